"""Safety stock for a fill rate, steered by the fill rate that the pool has lately achieved."""

from collections import deque

import numpy as np

from chainsim.base.arrays import Array, divided, or_zero
from chainsim.base.pools import Pools
from chainsim.base.running import RunningMean
from chainsim.safety_stock.targets import Target
from chainsim.theory.interval import Interval

GAIN = 0.3
"""How far the logarithm of the allowed shortage moves in one horizon in which nothing was short."""
FURTHEST = np.log(2.5)
"""The allowed shortage is never more than two and a half times the target's, or so much less."""
FEW_ITEMS = 20
"""The shortages of a pool of so many items count half, because they tell mostly of chance."""


class FillRates:
    """A fill rate rests on the far tail of the errors, which is the least well known part.

    So the shortage that is allowed rises while a pool has less of it than its targets ask, and
    falls while it has more. Each item counts alike, or each unit if `by_units`.
    """

    def __init__(self, target: Target, interval: Interval, pools: Pools, by_units: bool) -> None:
        self._by_units = by_units
        self._target, self._interval, self._pools = target, interval, pools
        self._steering = np.zeros(pools.count)
        self._mean_demand = RunningMean(len(pools.number), 0.03)
        self._levels: deque[Array] = deque(maxlen=interval.longest)

    def safety_stock(self, errors: Array, forecast: Array) -> Array:
        """From equally likely errors, `(lanes, count)`."""
        return self._target.of_sample(
            errors, forecast, self._pools.to_lanes(np.exp(self._steering))
        )

    def keep(self, levels: Array) -> None:
        """Those that were set in the period before the coming demand."""
        self._levels.append(levels)

    def learn(self, actual: Array, latest: Array) -> None:
        """From the demand of the oldest level's horizon, and that of its last review period."""
        if len(self._levels) < self._interval.longest:
            return
        asked = np.where(np.isnan(actual) | (self._levels[0] <= 0), np.nan, np.maximum(latest, 0.0))
        self._mean_demand.add(asked)
        unmet = np.clip(actual - self._levels[0], 0.0, asked)
        sizes = np.array([unmet, asked * (1 - self._target.level)])
        if not self._by_units:
            sizes = divided(sizes, self._mean_demand.value)
        short, allowed = self._pools.sums(or_zero(sizes))
        crowd = self._pools.sums(asked > 0)
        gap = np.maximum(1 - divided(short, allowed, otherwise=1.0), -6.0)
        step = GAIN / max(self._interval.mean, 3) * crowd / (crowd + FEW_ITEMS)
        self._steering = np.clip(self._steering + step * gap, -FURTHEST, FURTHEST)
