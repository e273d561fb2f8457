"""The (r, Q) policy."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.arrays import ROUNDING
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule
from chainsim.spec import REQUIRED, Number, Spec, setting


class ReorderPoint(Spec):
    """At or below the reorder level r, order as many batches Q as lift the position above it.

    The position is seen at reviews, so r covers the whole protection interval. A trace shows r as
    `order_up_to`.
    """

    kind: Literal["r_q"] = "r_q"
    quantity: Number = setting(REQUIRED, "Q", give="a positive number", ge=1e-100, le=1e100)
    reorder_level: Number | None = setting(
        None, "r; the forecast plus safety stock if absent", give="a number", ge=-1e100, le=1e100
    )
    uses_position_only: ClassVar[bool] = True

    @property
    def uses_forecast(self) -> bool:
        return self.reorder_level is None

    def start(self, task: OrderingTask) -> Rule:
        def order(outlook: Outlook) -> Order:
            level = outlook.forecast + outlook.safety_stock
            if self.reorder_level is not None:
                level = np.full(len(level), self.reorder_level)
            batches = np.floor((level - outlook.position) / self.quantity + ROUNDING) + 1
            return Order(np.maximum(batches, 0.0) * self.quantity, level)

        return order
