"""Seasonal indices: how much more than its level an item sells at each point of a season."""

import numpy as np

from chainsim.base.arrays import Array, Mask, divided
from chainsim.base.pools import Pools

OWN_SEASONS = (1.5, 0.1)
"""For how many seasons of an item's own record the pattern of its pool counts."""
FLAT_WORTH = 0.1
"""For how many seasons of the pool's record the guess of no pattern counts."""
LARGEST_INDEX = 20.0
KEEP_SHORT, KEEP_LONG = 0.95, 0.8
"""The weight that a season keeps with each later one, if it is a week at most, and if longer."""


class Season:
    """Three patterns: the pool's, and the item's own, shrunk towards that by much and by little.

    An index is the mean, over past seasons, of demand ÷ the mean of the season around it. That mean
    is centred as far as it can be and still be known when the index is next needed.

    Attributes:
        mean: Each lane's mean over the last season.
    """

    PATTERNS = 1 + len(OWN_SEASONS)

    def __init__(self, length: int, horizon: int, pools: Pools) -> None:
        lanes = len(pools.number)
        self.length, self._pools, self._seen = length, pools, 0
        self._lag = min(length // 2, max(length - horizon, 0))
        self._keep = KEEP_LONG if length > 7 else KEEP_SHORT
        self._recent = np.zeros((length, 3, lanes))  # Units, exposure and periods with a sale.
        self._totals = np.zeros((3, lanes))
        self._own = np.zeros((length, 2, lanes))  # Discounted sums of ratios and of their weights.
        self._shared = np.zeros((length, 2, pools.count))
        self._indices = np.ones((length, self.PATTERNS, lanes))
        self.mean = np.zeros(lanes)

    @property
    def is_new(self) -> bool:
        """The first whole season has just been seen. Until then every index was 1."""
        return self._seen == self.length

    @property
    def is_known(self) -> bool:
        return self._seen >= self.length

    def indices(self, steps: int) -> Array:
        """Of the coming periods, `(steps, patterns, lanes)`."""
        return self._indices.take(self._seen + np.arange(steps), axis=0, mode="wrap")

    def update(self, demand: Array, exposure: Array) -> None:
        """`exposure` is the index that other causes, such as a promotion, gave this period."""
        units = np.fmax(demand, 0.0)
        latest = np.array([units, exposure * ~np.isnan(demand), units > 0])
        slot = self._seen % self.length
        self._totals += latest - self._recent[slot]
        self._recent[slot] = latest
        self._seen += 1
        if not self.is_known:
            return
        units, exposure, sales = self._totals
        self.mean = divided(units, exposure) * (sales > 0)
        usable = (exposure >= 0.75 * self.length) & (sales > 0)
        centre = self._seen - 1 - self._lag
        for period in range(0 if self.is_new else centre, centre + 1):
            self._learn(period % self.length, usable, sales / self.length)

    def _learn(self, slot: int, usable: Mask, share_selling: Array) -> None:
        """An item weighs in its pool by the share of periods in which it sells."""
        units, exposure, _ = self._recent[slot]
        weight = np.minimum(exposure, 1.0) * usable
        observed = np.minimum(divided(units, self.mean * exposure), LARGEST_INDEX)
        evidence = np.array([observed * weight, weight])
        self._own[slot] = self._keep * self._own[slot] + evidence

        total, count = self._pools.sums(evidence * share_selling)
        trust = count / (count + 1)
        pooled = np.array([divided(total, count) * trust, trust])
        self._shared[slot] = self._keep * self._shared[slot] + pooled
        total, count = self._shared[slot]
        shared = self._pools.to_lanes((total + FLAT_WORTH) / (count + FLAT_WORTH))

        total, count = self._own[slot]
        own = [(total + worth * shared) / (count + worth) for worth in OWN_SEASONS]
        self._indices[slot] = shared, *own
