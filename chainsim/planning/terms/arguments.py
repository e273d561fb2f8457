"""Checking the numbers that a plan is asked for, whether as arguments or in the item table."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from chainsim.base.errors import InputError
from chainsim.data.keys import argument
from chainsim.planning.terms.durations import DURATIONS, unit_in


class Rule(NamedTuple):
    allows: Callable[[Any], Any]
    give: str


def _periods(least: int) -> Rule:
    return Rule(
        lambda n: (n >= least) & (n <= 1000) & (n == np.floor(n)),
        f"a whole number of the demand's periods, from {least} to 1,000",
    )


class Usual(float):
    """A default, which can be told from the same number when the user gives it."""


USUAL_TARGET = Usual(0.95)
_A_SPAN = 'a number of the demand\'s periods, from 0 to {}, or a time such as "10 days"'
_POSITIVE = Rule(lambda n: (n > 0) & (n < 1e100), "a number above 0")
_UNITS = Rule(lambda n: (n >= 0) & (n < 1e100), "0 or more")
RULES = {
    "lead_time": Rule(lambda n: (n >= 0) & (n <= 1000), _A_SPAN.format("1,000")),
    "lead_time_sd": Rule(lambda n: (n >= 0) & (n <= 100), _A_SPAN.format(100)),
    "shelf_life": _periods(1),
    "review_period": _periods(1),
    "season_length": _periods(1),
    "service_level": Rule(lambda n: (n > 0) & (n < 1), "a fraction, such as 0.95"),
    "unit_cost": _UNITS,
    "holding_cost": _POSITIVE,
    "shortage_cost": _POSITIVE,
    "pack_size": _POSITIVE,
    "min_order": _UNITS,
    "on_hand": Rule(np.isfinite, "a number"),
    "on_order": _UNITS,
    "backlog": _UNITS,
    "due_date": _POSITIVE,
    "order_cost": _UNITS,
    "reorder_point": _UNITS,
    "order_quantity": _POSITIVE,
    "min_stock": _UNITS,
    "max_stock": _POSITIVE,
}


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
