"""The numbers that an item can be given, and the values that each may have."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Rule(NamedTuple):
    allows: Callable[[Any], Any]
    give: str


def _periods(least: int) -> Rule:
    return Rule(
        lambda n: (n >= least) & (n <= 1000) & (n == np.floor(n)),
        f"a whole number of the demand's periods, from {least} to 1,000",
    )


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
    "due_date": _UNITS,
    "order_cost": _UNITS,
    "reorder_point": _UNITS,
    "order_quantity": _POSITIVE,
    "min_stock": _UNITS,
    "max_stock": _POSITIVE,
}
SETTINGS = {
    "reorder_point": ("reorder_point", "order_quantity"),
    "min_max": ("min_stock", "max_stock"),
}
"""The two numbers that an ERP takes under each policy."""
