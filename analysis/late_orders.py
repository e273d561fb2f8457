"""Policies for other readings of when, in a period, the thesis places its orders."""

from collections import deque
from dataclasses import dataclass, replace

import chainsim
from chainsim.base.arrays import Array
from chainsim.policies.base import OrderingTask, Outlook, Rule
from chainsim.policies.order_up_to import OrderUpTo


@dataclass(frozen=True)
class LateOrders:
    """The orders of `policy`, each placed `delay` periods after it was decided.

    The manufacturer then sees sales before the orders that they cause.
    """

    policy: OrderUpTo
    delay: int
    uses_position_only = True

    def start(self, task: OrderingTask) -> Rule:
        decide = self.policy.start(task)
        held: deque[Array] = deque()

        def order(now: Outlook) -> chainsim.Order:
            if not held:
                # Open as if the last few periods had ordered their forecast.
                held.extend([now.forecast / task.horizon] * self.delay)
                return chainsim.Order(decide(now).quantity - sum(held))
            held.append(decide(replace(now, position=now.position + sum(held))).quantity)
            return chainsim.Order(held.popleft())

        return order


class StaleForecast:
    """Order up to the previous period's forecast, as if it were made before today's demand."""

    uses_position_only = True

    def start(self, task: OrderingTask) -> Rule:
        decide = OrderUpTo().start(task)
        forecasts: deque[Array] = deque(maxlen=2)

        def order(now: Outlook) -> chainsim.Order:
            forecasts.append(now.forecast)
            return decide(replace(now, forecast=forecasts[0]))

        return order
