"""At which points of a season a pool's errors have been larger or smaller than usual."""

import numpy as np

from chainsim.base.arrays import Array, divided, sum_first_axis
from chainsim.base.pools import Pools

RATE = 0.1
LARGEST_RATIO = 4.0
SURE_AFTER = 3
"""The seasons after which a point's record counts in full."""


class SeasonOfErrors:
    """Some horizons are always harder to forecast, such as those that reach into a new week."""

    def __init__(self, length: int, pools: Pools) -> None:
        self._pools = pools
        self._sizes, self._counts = np.zeros((2, length, pools.count))

    def add(self, period: int, ratios: Array) -> None:
        """Each lane's error ÷ its usual one, for the horizon that ends in `period`; NaN if none."""
        point, known = period % len(self._sizes), ~np.isnan(ratios)
        sizes = np.where(known, np.minimum(np.abs(ratios), LARGEST_RATIO), 0.0)
        total, items = self._pools.sums(np.array([sizes, known]))
        self._counts[point] += items > 0
        rate = np.maximum(RATE, divided(np.ones(1), self._counts[point])) * (items > 0)
        self._sizes[point] += rate * (divided(total, items) - self._sizes[point])

    def excess(self, period: int) -> Array:
        """For each lane, the mean ratio at that period's point less the mean over all points."""
        point = period % len(self._sizes)
        usual = divided(sum_first_axis(self._sizes), sum_first_axis(np.sign(self._counts)))
        trust = np.minimum(self._counts[point] / SURE_AFTER, 1)
        return self._pools.to_lanes(trust * (self._sizes[point] - usual))
