"""The orders that a node has accepted, and need not ship until its service time has passed."""

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.simulation.lanes.groups import NodeGroup


class OrderBook:
    """Holds each lane's orders for its service time. It begins the run empty."""

    def __init__(self, service_times: Indices, customers: int) -> None:
        self._service_times = service_times
        self._lanes = np.arange(len(service_times))
        self._by_period = np.zeros((customers, service_times.max() + 1, len(service_times)))

    @classmethod
    def of(cls, group: NodeGroup, customers: int = 1) -> "OrderBook | None":
        """None if no node of the group quotes a service time."""
        if not any(group.per_member(lambda node: node.service_time)):
            return None
        return cls(group.per_lane(lambda node: node.service_time), customers)

    def falling_due(self, period: int, orders: Array) -> Array:
        """Enter this period's orders, `(lanes,)` or `(customers, lanes)`, and return those due."""
        length = self._by_period.shape[1]
        self._by_period[:, period % length] = orders
        due = self._by_period[:, (period - self._service_times) % length, self._lanes]
        return np.ascontiguousarray(due).reshape(orders.shape)
