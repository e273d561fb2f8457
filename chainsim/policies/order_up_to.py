"""Policies that order the gap between a level and the inventory position."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel
from chainsim.base.settings import REQUIRED, Flag, Number, Spec, Whole, setting
from chainsim.policies.adjustments import OverOrdering, round_up
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule


@kernel
def _gap(level: Array, position: Array, floor: float) -> Array:
    gap = np.empty(len(level))
    for lane in range(len(level)):
        units = level[lane] - position[lane]
        gap[lane] = floor if units < floor else units
    return gap


class UpToLevel(Spec):
    """The gap, then the manager's addition, then rounding up to whole batches."""

    returns: Flag = setting(False, "Whether an order may be negative", give="true or false")
    batch_size: Number | None = setting(
        None,
        "Orders are rounded up to a multiple of this",
        give="a positive number, such as 10",
        ge=1e-100,
        le=1e100,
    )
    over_ordering: OverOrdering | None = setting(
        None, "Random additions to orders", give="a table, such as { probability = 0.3 }"
    )
    uses_position_only: ClassVar[bool] = True
    per_lane: ClassVar[tuple[str, ...]] = ("batch_size",)

    def aim(self, task: OrderingTask) -> Rule:
        """The rule before any adjustment."""
        raise NotImplementedError

    def up_to(self, level: Array, position: Array) -> Order:
        return Order(_gap(level, position, -np.inf if self.returns else 0.0), level)

    def start(self, task: OrderingTask) -> Rule:
        aim = self.aim(task)
        addition = self.over_ordering.start(task) if self.over_ordering else None
        if addition is None and self.batch_size is None:
            return aim

        def order(outlook: Outlook) -> Order:
            aimed = aim(outlook)
            quantity, workings = aimed.quantity, dict(aimed.workings)
            if addition is not None:
                workings["over_order"] = addition(outlook.period)
                quantity = quantity + workings["over_order"]
            if self.batch_size is not None:
                rounded = round_up(quantity, self.batch_size)
                quantity, workings["batch_rounding"] = rounded, rounded - quantity
            return Order(quantity, aimed.order_up_to, workings)

        return order


class OrderUpTo(UpToLevel):
    """Order up to the forecast of the protection interval plus the safety stock.

    With `forecast_age`, it uses its oldest forecast until it has one that is old enough. A trace
    still shows today's forecast, and so does the plan that `projected_orders` is given.
    """

    kind: Literal["order_up_to"] = "order_up_to"
    forecast_age: Whole = setting(
        0,
        "Use the forecast made so many periods ago, with today's safety stock and position",
        give="a whole number of periods up to 1,000",
        ge=0,
        le=1000,
    )

    def aim(self, task: OrderingTask) -> Rule:
        return lambda now: self.up_to(now.forecast + now.safety_stock, now.position)


class BaseStock(UpToLevel):
    """Order up to a fixed level. It needs no forecaster or training."""

    kind: Literal["base_stock"] = "base_stock"
    level: Number = setting(
        REQUIRED, "The base-stock level", give="a number, 0 or more", ge=0, le=1e100
    )
    uses_forecast: ClassVar[bool] = False
    per_lane: ClassVar[tuple[str, ...]] = ("batch_size", "level")
    tunable: ClassVar[dict[str, str]] = {"level": "level"}

    def aim(self, task: OrderingTask) -> Rule:
        level = np.full(len(task.horizon), self.level)
        return lambda now: self.up_to(level, now.position)


class EchelonBaseStock(UpToLevel):
    """Order up to a fixed level of echelon stock (Clark and Scarf). It needs no forecaster.

    The echelon position counts the node's own stock and orders, and all stock at or on its way to
    the nodes below it, less their customers' backlog. A trace shows it as `position`.

    Under lost sales, it takes the period's losses to fall on all customers in proportion.
    """

    kind: Literal["echelon_base_stock"] = "echelon_base_stock"
    level: Number = setting(
        REQUIRED, "The level, in the node's own units", give="a number, 0 or more", ge=0, le=1e100
    )
    uses_forecast: ClassVar[bool] = False
    per_lane: ClassVar[tuple[str, ...]] = ("batch_size", "level")
    tunable: ClassVar[dict[str, str]] = {"level": "level"}
    uses_echelon: ClassVar[bool] = True

    def aim(self, task: OrderingTask) -> Rule:
        level = np.full(len(task.horizon), self.level)

        def order(now: Outlook) -> Order:
            assert now.echelon_position is not None
            return self.up_to(level, now.echelon_position)

        return order
