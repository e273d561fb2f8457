"""The best (s, S) policy of one node, by the algorithm of Zheng and Federgruen (1991).

Demand is independent between periods, and what cannot be met waits. An order is placed when the
position is at or below s. Inside this file, levels count steps of the demand's grid.
"""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.theory.optimal.grid import GridDemand


class MinMaxLevels(NamedTuple):
    """s and S, and the expected cost of a period under them."""

    reorder_level: float
    level: float
    cost: float


class MinMaxCosts:
    """What any (s, S) costs, over a protection interval of `periods`."""

    def __init__(
        self, demand: GridDemand, periods: int, *, holding: float, shortage: float, order: float
    ) -> None:
        self.step, self._chances = demand.step, demand.chances
        self._holding, self._shortage, self._order = holding, shortage, order
        self.mean_demand, total = demand.mean, demand.over(periods)
        self._mean = total.mean / self.step
        self._left_over = np.concatenate([[0.0], np.cumsum(np.cumsum(total.chances))])
        self._visits = np.array([1 / (1 - self._chances[0])])

    @property
    def newsvendor_level(self) -> int:
        return int(self.of_period(np.arange(len(self._left_over))).argmin())

    def of_period(self, position: Indices | int) -> Array:
        """G(y): the expected holding and shortage cost that follows from a position."""
        last = len(self._left_over) - 1
        left_over = self._left_over[np.clip(position, 0, last)] + np.maximum(position - last, 0)
        short = left_over - position + self._mean
        return np.asarray(self.step * (self._holding * left_over + self._shortage * short))

    def of_policy(self, reorder_level: int, level: int) -> float:
        """c(s, S): the cost of an order cycle ÷ its length."""
        visits = self._visits_to(level - reorder_level)
        in_cycle = visits @ self.of_period(np.arange(level, reorder_level, -1))
        return float((self._order + in_cycle) / visits.sum())

    def _visits_to(self, count: int) -> Array:
        """m(j): the expected periods of a cycle in which the position is j below S."""
        from scipy.signal import lfilter

        if count > len(self._visits):
            impulse = np.eye(1, 2 * count)[0]
            renewal = np.concatenate([[1 - self._chances[0]], -self._chances[1 : 2 * count]])
            self._visits = np.asarray(lfilter([1.0], renewal, impulse))
        return self._visits[:count]


def solve_s_s(costs: MinMaxCosts) -> MinMaxLevels:
    """Lower s for the newsvendor's S; then raise S, and s with it, while any S can do better."""
    level = costs.newsvendor_level
    low = level - 1
    while costs.of_policy(low, level) > costs.of_period(low):
        low -= 1
    least, candidate = costs.of_policy(low, level), level + 1
    while costs.of_period(candidate) <= least:
        if costs.of_policy(low, candidate) < least:
            level = candidate
            while low + 1 < level and costs.of_policy(low, level) <= costs.of_period(low + 1):
                low += 1
            least = costs.of_policy(low, level)
        candidate += 1
    return MinMaxLevels(low * costs.step, level * costs.step, least)
