"""A reading of Chapter 4 in which the manufacturer sees sales before the orders that they cause."""

from collections import deque
from dataclasses import dataclass, replace

import chainsim
from chainsim.arrays import Array
from chainsim.policies.base import OrderingTask, Outlook, Rule
from chainsim.policies.order_up_to import OrderUpTo


@dataclass(frozen=True)
class LateOrders:
    """The orders of `policy`, each placed `delay` periods after it was decided."""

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
