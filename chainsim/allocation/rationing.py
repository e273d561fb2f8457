"""Rules that look only at what each customer is owed."""

from typing import Literal

import numpy as np
from pydantic import field_validator

from chainsim.allocation.base import AllocationTask, Claims, Ration
from chainsim.base.arrays import Array, Indices, sum_by_group
from chainsim.base.settings import REQUIRED, Spec, setting


class InProportion(Spec):
    """Every customer gets the same share of what it is owed, however old that is."""

    kind: Literal["proportional"] = "proportional"

    def start(self, task: AllocationTask) -> Ration:
        return _by_rank(np.zeros(len(task.customers), dtype=np.int64))


class ByPriority(Spec):
    """Customers are served in full, one after another. Those of one rank share in proportion."""

    kind: Literal["priority"] = "priority"
    order: tuple[str, ...] = setting(
        REQUIRED,
        "Nodes or groups, best first; its own name for its own customers. The rest come last",
        give='a list of names, such as ["hospital", "store"]',
        min_length=1,
    )

    @field_validator("order")
    @classmethod
    def _each_once(cls, order: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(order)) < len(order):
            raise ValueError("a name is repeated")
        return order

    def start(self, task: AllocationTask) -> Ration:
        ranks: dict[str | None, int] = {name: rank for rank, name in enumerate(self.order)}
        customers = zip(task.customers, task.groups, strict=True)
        return _by_rank(np.array([ranks.get(c, ranks.get(g, len(ranks))) for c, g in customers]))


def _by_rank(ranks: Indices) -> Ration:
    count, ones = int(ranks.max()) + 1, np.ones(len(ranks))

    def ration(claims: Claims) -> Array:
        totals, left = sum_by_group(claims.owed, ones, ranks, count), claims.short
        shares = np.zeros_like(totals)
        for share, total in zip(shares[::-1], totals[::-1], strict=True):
            unfilled = np.minimum(left, total)
            np.divide(unfilled, total, out=share, where=total > 0)
            left = left - unfilled
        return claims.owed * shares[ranks]

    return ration
