"""What a plan assumes of customers, what it aims at, and the policy that follows from those."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.base.settings import listed, shown
from chainsim.data.keys import argument
from chainsim.data.side_tables.terms import SETTINGS

CHOICES = {
    "shortage": ("backorder", "lost_sales"),
    "service_measure": ("cycle_service_level", "fill_rate"),
    "service_scope": ("item", "range"),
    "policy": ("order_up_to", "min_max", "reorder_point"),
}
OTHER_NAMES = {"s_s": "min_max", "r_q": "reorder_point"}


@dataclass(frozen=True)
class Rules:
    """The options of `plan` that hold for all items."""

    shortage: str = "backorder"
    service_measure: str = "cycle_service_level"
    service_scope: str = "item"
    policy: str = "order_up_to"

    @classmethod
    def checked(cls, **given: Any) -> "Rules":
        for key, value in given.items():
            name = value.replace("-", "_") if isinstance(value, str) else ""
            given[key] = OTHER_NAMES.get(name, name) or None
            if given[key] not in CHOICES[key]:
                raise InputError(
                    f"{argument(key)} is {shown(value)}; give one of {listed(CHOICES[key])}"
                )
        rules = cls(**given)
        if rules.service_scope == "range" and not rules.is_fill_rate:
            raise InputError(
                f"{argument('service_scope')} is range, but {argument('service_measure')} is "
                "cycle_service_level; only a fill_rate can be set for the whole range"
            )
        return rules

    @property
    def loses_sales(self) -> bool:
        return self.shortage == "lost_sales"

    @property
    def is_fill_rate(self) -> bool:
        return self.service_measure == "fill_rate"

    @property
    def has_settings(self) -> bool:
        """Whether the plan gives two numbers for an ERP, in place of one level."""
        return self.policy in SETTINGS

    @property
    def node_keys(self) -> dict[str, Any]:
        """Those that are not a node's defaults."""
        keys = {"shortage": self.shortage} if self.loses_sales else {}
        return keys | ({"service_measure": "fill_rate"} if self.is_fill_rate else {})

    def policy_for(self, expires: bool) -> Any:
        """As a node's key."""
        if self.has_settings:
            fixed = self.policy == "reorder_point"
            return {"kind": "min_max", "fixed_quantity": fixed, "batch_size": 1}
        if self.loses_sales:
            return {"kind": "projected_stock", "expiry": True} if expires else "projected_stock"
        return "ewa" if expires else "order_up_to"


def lead_time_key(mean: float, sd: float) -> Any:
    """A node's `lead_time`.

    Whole periods vary by at least so much if their mean is not whole. Where that is far more than
    the real spread, the lead time is taken as fixed, and longer by one standard deviation.
    """
    least_variance = (mean % 1) * (1 - mean % 1)
    if mean > 0 and sd > 0 and sd**2 >= least_variance / 2:
        return {"kind": "gamma", "mean": mean, "sigma": sd}
    fixed = round(mean + (sd if sd > 0 else 0.0), 9)
    return int(fixed) if fixed % 1 == 0 else fixed


def lead_time_keys(terms: pd.DataFrame) -> pd.Series:
    """That of each item. Equal ones are the same object."""
    pairs = terms["lead_time"].to_numpy() + 1j * terms["lead_time_sd"].fillna(0).to_numpy()
    distinct, numbers = np.unique(pairs, return_inverse=True)
    keys = np.empty(len(distinct), object)
    keys[:] = [lead_time_key(pair.real, pair.imag) for pair in distinct.tolist()]
    return pd.Series(keys[numbers], terms.index, dtype=object)
