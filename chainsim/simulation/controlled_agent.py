"""An agent some of whose nodes take their orders from outside, as in an environment."""

from collections.abc import Mapping

import numpy as np

from chainsim.base.arrays import Array, is_finite
from chainsim.policies.adjustments import within_limits
from chainsim.policies.base import Order
from chainsim.simulation.agent import Agent

RECENT_PERIODS = 4
"""The periods of demand that it keeps, for whoever controls it to see."""


class ControlledAgent(Agent):
    """In the test, its policies propose an order, which waits until it is given the `actions`.

    Its suppliers wait for that order, so the period stands still meanwhile.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self.is_waiting = False
        self._actions: Mapping[int, Array] | None = None
        self._below: Array | None = None
        self._review_periods = self.group.per_member(lambda node: node.review_period)
        self._limits = self.group.per_member(lambda node: node.order_limits)

    def act(self, actions: Mapping[int, Array]) -> None:
        """Give this period's orders for some nodes, by their position in the group.

        Each is `(runs, 1)`, or `(runs, links)` to divide it. NaN leaves it to the node's policy.
        """
        self._actions = actions
        if self.is_waiting:
            self._place(self.clock.period, self._below)

    def _place(self, period: int, below: Array | None) -> None:
        self.is_waiting = period >= self._test_start and self._actions is None
        if self.is_waiting:
            self._below = below
            return
        for node, action in (self._actions or {}).items():
            if period % self._review_periods[node] == 0:
                self._replace_order(node, action)
        self._actions = None
        super()._place(period, below)

    def _replace_order(self, node: int, action: Array) -> None:
        limits = self._limits[node]
        is_whole_order = action.shape == (self.group.lanes, 1) and limits is None
        if is_whole_order and is_finite(quantity := action.ravel()):
            self.order = quantity
            return
        lanes = self.group.lanes_of_node(node)
        order = Order(action[:, 0])
        if action.shape[1] > 1:
            by_link = {str(link): units for link, units in enumerate(action.T)}
            order = Order(action.sum(axis=1), by_supplier=by_link)
        is_given = order.quantity == order.quantity
        if limits is not None:
            order = within_limits(order, self.stock.position[lanes], *np.array(limits))
        self.order = self.order.copy()
        np.copyto(self.order[lanes], order.quantity, where=is_given)
        if order.by_supplier is not None:
            given = np.flatnonzero(is_given)
            parts = [units[given] for units in order.by_supplier.values()]
            self.ordering.divide(lanes.start + given, parts)
