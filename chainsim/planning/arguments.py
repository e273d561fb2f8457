"""Checking the numbers that a plan is asked for, whether as arguments or in the item table."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from chainsim.base.errors import InputError
from chainsim.data.keys import argument


class Rule(NamedTuple):
    allows: Callable[[Any], Any]
    give: str


def _periods(least: int) -> Rule:
    return Rule(
        lambda n: (n >= least) & (n <= 1000) & (n == np.floor(n)),
        f"a whole number of the demand's periods, from {least} to 1,000",
    )


_POSITIVE = Rule(lambda n: n > 0, "a number above 0")
_UNITS = Rule(lambda n: n >= 0, "0 or more")
RULES = {
    "lead_time": _periods(0),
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
}


def checked(name: str, value: Any) -> float:
    is_number = isinstance(value, int | float | np.integer | np.floating)
    if not is_number or isinstance(value, bool) or not RULES[name].allows(value):
        text = f"{value:g}" if isinstance(value, float) else repr(value)
        raise InputError(f"{argument(name)} is {text}; give {RULES[name].give}")
    return float(value)
