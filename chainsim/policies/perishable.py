"""Ordering stock that expires."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.settings import Number, setting
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule
from chainsim.policies.coming_demand import demand_within_shelf_life
from chainsim.policies.order_up_to import UpToLevel
from chainsim.theory.shelf_life import expected_waste


class EstimatedWaste(UpToLevel):
    """Order up to a level, and replace what will expire before the order has done its work.

    This is the EWA policy of Broekmeulen and van Donselaar (2009). It plays the forecast against
    the stock by age, up to the last period of the protection interval. No order is larger than
    the forecast of one shelf life from its arrival, plus the safety stock and any backlog.
    """

    kind: Literal["ewa"] = "ewa"
    level: Number | None = setting(
        None, "The forecast plus safety stock if absent", give="a number, 0 or more", ge=0, le=1e100
    )
    weight: Number = setting(
        1.0, "The share of that waste which it replaces", give="a number from 0 to 2", ge=0, le=2
    )
    looks_ahead: ClassVar[int] = 0
    uses_position_only: ClassVar[bool] = False
    uses_due: ClassVar[bool] = True
    uses_ages: ClassVar[bool] = True
    per_lane: ClassVar[tuple[str, ...]] = ("batch_size", "level", "weight")
    tunable: ClassVar[dict[str, str]] = {"level": "level", "weight": "other"}

    @property
    def uses_safety_stock(self) -> bool:
        return self.level is None

    def aim(self, task: OrderingTask) -> Rule:
        life, newest_first, interval = task.shelf_life, task.newest_first, task.interval
        assert interval is not None and life is not None and newest_first is not None
        periods = round(interval.mean) - 1

        def order(now: Outlook) -> Order:
            assert now.forecasts is not None and now.by_age is not None and now.due is not None
            level = now.forecast + now.safety_stock
            if self.level is not None:
                level = np.full(len(level), self.level)
            demand = np.ascontiguousarray(now.forecasts[:, :periods])
            waste = self.weight * expected_waste(now.by_age, now.due, demand, life, newest_first)
            wanted = self.up_to(level + waste, now.position).quantity

            safety_stock = np.maximum(level - now.forecast, 0.0)
            backlog = np.maximum(now.on_order - now.position, 0.0)
            saleable = demand_within_shelf_life(now, interval, life) + safety_stock + backlog
            quantity = np.minimum(wanted, saleable)
            return Order(quantity, level, {"expiring": waste, "unsaleable": quantity - wanted})

        return order
