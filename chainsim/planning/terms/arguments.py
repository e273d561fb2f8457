"""Checking the numbers that a plan is asked for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chainsim.base.errors import InputError
from chainsim.data.keys import argument
from chainsim.data.side_tables.terms import RULES
from chainsim.data.values.durations import DURATIONS, unit_in


class Usual(float):
    """A default, which can be told from the same number when the user gives it."""


USUAL_TARGET = Usual(0.95)


def checked(name: str, value: Any) -> float:
    is_number = isinstance(value, int | float | np.integer | np.floating)
    if not is_number or isinstance(value, bool) or not RULES[name].allows(value):
        text = f"{value:g}" if isinstance(value, float) else repr(value)
        raise InputError(f"{argument(name)} is {text}; give {RULES[name].give}")
    return float(value)


def check_arguments(given: Mapping[str, Any], has_receipts: bool) -> None:
    """Before the sales are read. A time with a unit has to wait for their calendar."""
    with_unit = {
        name for name in DURATIONS if isinstance(given.get(name), str) and unit_in(given[name])
    }
    for name in (name for name in given if name not in with_unit):
        checked(name, given[name])
    if "lead_time" in with_unit and "lead_time_sd" in given.keys() - with_unit:
        raise InputError(
            f"{argument('lead_time')} has a unit, but {argument('lead_time_sd')} has none; give it "
            'one, as in "2 days"'
        )
    if has_receipts and "lead_time_sd" in given:
        both = f"{argument('receipts')} and {argument('lead_time_sd')}"
        raise InputError(f"{both} both say how the lead time varies; remove one of the two")
