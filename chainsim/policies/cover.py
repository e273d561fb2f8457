"""Stock that is set in periods of forecast demand."""

import math
from typing import ClassVar, Literal

import numpy as np

from chainsim.base.settings import REQUIRED, Number, setting
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule, weighted_forecast
from chainsim.policies.order_up_to import UpToLevel


class DaysOfCover(UpToLevel):
    """Order up to the forecast of the protection interval and of `days` periods beyond it.

    That cover takes the place of a safety stock.
    """

    kind: Literal["days_of_cover"] = "days_of_cover"
    days: Number = setting(
        REQUIRED, "Periods of cover", give="a number from 0 to 1,000, such as 2.5", ge=0, le=1000
    )
    uses_safety_stock: ClassVar[bool] = False
    tunable: ClassVar[dict[str, str]] = {"days": "cover"}

    @property
    def looks_ahead(self) -> int:
        return math.ceil(self.days)

    def aim(self, task: OrderingTask) -> Rule:
        assert task.interval is not None
        cover = np.concatenate([[1.0], task.interval.cover, [0.0]])
        steps = np.arange(1, task.interval.longest + self.looks_ahead + 1)
        weights = np.interp(steps - self.days, np.arange(len(cover)), cover)

        def order(now: Outlook) -> Order:
            return self.up_to(weighted_forecast(now, weights), now.position)

        return order
