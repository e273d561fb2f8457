"""The proportional order-up-to policy."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.settings import REQUIRED, Number, setting
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule, weighted_forecast
from chainsim.policies.order_up_to import UpToLevel


class Proportional(UpToLevel):
    """Order the forecast, and close only a share of the remaining gap (Disney and Towill).

    The forecast is that of the review period which the order will serve. A gain of 1 is
    `order_up_to`; a lower one smooths orders, and makes stock vary more than the safety stock
    allows for.
    """

    kind: Literal["proportional"] = "proportional"
    gain: Number = setting(
        REQUIRED, "The share of the gap, 1 / T", give="a number above 0 and below 2", gt=0, lt=2
    )
    looks_ahead: ClassVar[int] = 0
    per_lane: ClassVar[tuple[str, ...]] = ("batch_size", "gain")

    def aim(self, task: OrderingTask) -> Rule:
        assert task.interval is not None
        cover, review_period = task.interval.cover, task.interval.review_period
        served = cover - np.pad(cover[review_period:], (0, review_period))

        def order(now: Outlook) -> Order:
            level, gain = now.forecast + now.safety_stock, 1.0 if now.opening else self.gain
            left = (1 - gain) * (level - now.position - weighted_forecast(now, served))
            return Order(
                self.up_to(level - left, now.position).quantity, level, {"smoothing": -left}
            )

        return order
