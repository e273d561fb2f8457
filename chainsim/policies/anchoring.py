"""How people order in the beer game."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from chainsim.base.settings import REQUIRED, Number, Spec, setting
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule, weighted_forecast


class Anchoring(Spec):
    """Sterman's (1989) rule: max(0, forecast + alpha × (target − net stock − beta × on order)).

    The forecast is that of the next review period. The node opens with `target` on hand.
    """

    kind: Literal["sterman"] = "sterman"
    target: Number = setting(REQUIRED, "S′", give="a number, 0 or more", ge=0, le=1e100)
    alpha: Number = setting(
        1.0, "The share of the gap that it closes", give="a fraction from 0 to 1", ge=0, le=1
    )
    beta: Number = setting(
        1.0, "The share of open orders that it counts", give="a number from 0 to 2", ge=0, le=2
    )
    forecast: Number | None = setting(
        None, "A constant forecast; the node's own if absent", give="a number", ge=0, le=1e100
    )
    first_orders: tuple[Annotated[Number, Field(ge=0, le=1e100)], ...] = setting(
        (), "Fixed orders for the first periods after training", give="a list, such as [4, 4]"
    )
    uses_safety_stock: ClassVar[bool] = False
    looks_ahead: ClassVar[int] = 0
    per_lane: ClassVar[tuple[str, ...]] = ("target", "alpha", "beta", "forecast")
    tunable: ClassVar[dict[str, str]] = {"target": "level"}

    @property
    def uses_forecast(self) -> bool:
        return self.forecast is None

    def start(self, task: OrderingTask) -> Rule:
        ones = np.ones(len(task.horizon))
        review = np.ones(task.interval.review_period if task.interval else 0)

        def order(now: Outlook) -> Order:
            if now.opening:
                return Order(self.target * ones)
            if 0 <= (played := now.period - task.start) < len(self.first_orders):
                return Order(self.first_orders[played] * ones)
            anchor = (
                weighted_forecast(now, review) if self.forecast is None else self.forecast * ones
            )
            counted = now.position - (1 - self.beta) * now.on_order
            adjustment = self.alpha * (self.target - counted)
            workings = {"anchor": anchor, "adjustment": adjustment}
            return Order(np.maximum(anchor + adjustment, 0.0), None, workings)

        return order
