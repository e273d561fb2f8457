"""Seasonal indices: how much more than its level an item sells at each point of a season."""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, divided, sum_first_axis
from chainsim.base.pools import Pools

OWN_SEASONS = (1.5, 0.1)
"""For how many seasons of an item's own record the pattern of its pool counts."""
OWN_PATTERN = 1
"""The pattern that suits most items."""
WEEKS, NEIGHBOURS = 52, 0.2
"""A feast can fall in another week next year, so a week's index takes this share from each side."""
DOUBT_OF_SIZE, DOUBT_OF_TIME = 0.2, 0.5
"""Standard errors, as shares of a peak that was seen once, and of the change if it moves a week."""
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
        if self.length != WEEKS:
            return self._at(np.arange(steps))
        around = self._at(np.arange(-1, steps + 1))
        indices, bend = around[1:-1].copy(), around[:-2] + around[2:] - 2 * around[1:-1]
        indices[:, :-1] += NEIGHBOURS * bend[:, :-1]  # The last pattern stays sharp.
        return indices

    def doubt(self, horizon: int) -> Array:
        """The variance of the coming horizon's total index, from a peak's size and time."""
        if self.length <= 7 or not self.is_known:
            return np.zeros(len(self.mean))
        around = self._at(np.arange(-1, horizon + 1))[:, OWN_PATTERN]
        peak = np.maximum(sum_first_axis(around[1:-1].copy()) - horizon, 0)
        variance = (DOUBT_OF_SIZE * peak) ** 2 / (self._seen // self.length)
        if self.length == WEEKS:
            if_early, if_late = around[-1] - around[1], around[0] - around[-2]
            variance += (DOUBT_OF_TIME * np.maximum(np.maximum(if_early, if_late), 0)) ** 2
        return np.asarray(variance)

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

    def _at(self, steps: Indices) -> Array:
        return self._indices.take(self._seen + steps, axis=0, mode="wrap")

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
