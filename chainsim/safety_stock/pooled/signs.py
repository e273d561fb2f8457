"""The size of error to expect of each item, and signs that the next may be larger or smaller."""

import math

import numpy as np

from chainsim.base.arrays import Array, divided, or_zero
from chainsim.base.pools import Pools
from chainsim.base.running import RunningMean
from chainsim.forecasting.activity import Activity
from chainsim.safety_stock.pooled.seasons import SeasonOfErrors
from chainsim.theory.interval import Interval

SLOW, FAST = 0.03, 0.12
FREAK = 2.5
"""An error counts towards an item's scale as at most so many times the usual."""
SHARED_FREAK = 1.4
"""The same for the mean error of a large pool in one period."""
ONE_STEP_WORTH, POOL_WORTH = 3, 4
"""For how many errors over the horizon two first guesses at the scale count."""
CROWD = 5
"""In a pool of so many items, the scale follows recent errors and the forecast half as closely as
in a large one. Few items cannot show whether it should."""
ELASTICITY = 0.6
"""The power of the forecast with which the scale grows."""
ABSOLUTE_TO_SIGMA = math.sqrt(math.pi / 2)
LARGEST_SIGN = 5.0
SIGNS = 12


class ErrorSizes:
    """Running sizes of an item's demand and errors. They stand still while the item has paused.

    Attributes:
        rate: The recent mean of demand, while it was selling.
    """

    def __init__(self, activity: Activity, pools: Pools, interval: Interval, season: int) -> None:
        lanes = len(pools.number)
        self._activity, self._pools, self._horizon = activity, pools, interval.mean
        self._period, self._longest = 0, interval.longest
        self._lead_time_sigma = math.sqrt(max(interval.variance, 0.0))
        self._season = SeasonOfErrors(season, pools)
        self.rate, self._quick_rate = RunningMean(lanes, 0.05), RunningMean(lanes, 0.3)
        self._sale_size = RunningMean(lanes, 0.1)
        self._usual_step, self._usual_error = RunningMean(lanes, 0.1), RunningMean(lanes, 0.1)
        self._step_square, self._step_size = RunningMean(lanes, SLOW), RunningMean(lanes, FAST)
        self._square, self._size = RunningMean(lanes, SLOW), RunningMean(lanes, FAST)
        self._shortfall_square = RunningMean(lanes, SLOW)
        self._errors_seen, self._latest_surprise = np.zeros((2, lanes))

    def add_demand(self, demand: Array) -> None:
        """A step is demand less its quickly smoothed level. It stands in for errors at first."""
        if len(self._activity.launched):
            for rate in (self.rate, self._quick_rate):
                rate.begin_with(0.0, self._activity.head_start, self._activity.launched)
        selling = np.where(self._activity.paused, np.nan, demand)
        step = np.where(self._activity.records > 1, selling - self._quick_rate.value, np.nan)
        step = np.abs(self._capped(step, self._usual_step))
        self._step_square.add(step**2)
        self._step_size.add(step)
        self._quick_rate.add(selling)
        self.rate.add(np.abs(selling))
        self._sale_size.add(np.where(demand > 0, demand, np.nan))
        self._latest_surprise = or_zero(selling - self.rate.value)
        self._period += 1

    def add_error(self, error: Array) -> None:
        """Of the horizon that has just ended; NaN where it says nothing about a selling item."""
        self._season.add(self._period, divided(error, np.sqrt(self._square.value), np.nan))
        error = self._capped(np.where(self._activity.paused, np.nan, error), self._usual_error)
        self._square.add(error**2)
        self._size.add(np.abs(error))
        self._shortfall_square.add(np.maximum(error, 0) ** 2)
        self._errors_seen += ~np.isnan(error)

    def scale_and_signs(self, forecast: Array, spread: Array) -> tuple[Array, Array]:
        """The scale is the error to expect. `spread` is the forecaster's own doubt, if it has any.

        The signs are `(SIGNS, lanes)`, in units of the scale, and the first is a constant.
        """
        activity, seen = self._activity, self._errors_seen
        level = self.rate.value * self._horizon
        slow, fast = self._own_sizes(level)
        judged = (seen > 0) & (level > 0) & ~activity.paused
        others = np.maximum(self._pools.size(judged) - 1, 0)
        boldness = others / (others + CROWD)
        expected = np.where(activity.paused, level, np.maximum(forecast, 0))
        rise = divided(expected + 0.2 * level, 1.2 * level, 1.0) ** (ELASTICITY * boldness)
        own = (slow + boldness * (fast - slow) / 2) * rise

        # A young item borrows the ratio of error to demand from the like items of its pool.
        like_items, variation = self._pools.split(activity.sparse, 2), divided(slow, level)
        typical = np.exp(like_items.mean(np.log(variation + 1e-12), judged))
        variation = np.where(like_items.size(judged) > 0, typical, variation)
        share = (seen + 1) / (seen + 1 + POOL_WORTH)
        scale = share * own + (1 - share) * variation * (expected + level) / 2
        scale = np.sqrt(scale**2 + (spread * (1 + boldness) / 2) ** 2)
        scale = np.maximum(scale, self._lead_time_noise)
        scale = np.where(activity.paused, np.maximum(level, scale), scale)

        other_scales = [
            slow,
            ABSOLUTE_TO_SIGMA * self._step_size.value * math.sqrt(self._horizon),
            np.sqrt(2 * self._shortfall_square.value),
            variation * forecast,
        ]
        poisson_noise = np.sqrt(np.maximum(forecast, 0)) * activity.whole
        one_sale = self._sale_size.value * activity.sparse
        youth = scale / np.sqrt(seen + 1)
        recent_pause = scale * activity.paused * np.sqrt(8 / np.maximum(activity.zeros, 8))
        season = scale * 2 * self._season.excess(self._period + self._longest)
        further = spread, self._latest_surprise, season, poisson_noise, one_sale, youth
        signs = np.array([scale, *other_scales, *further, recent_pause])
        signs *= divided(np.ones(1), scale)
        signs[1 : 1 + len(other_scales)] -= 1
        return scale, signs.clip(-LARGEST_SIGN, LARGEST_SIGN)

    @property
    def _lead_time_noise(self) -> Array:
        """The standard deviation of errors that a varying lead time would cause by itself."""
        return self._lead_time_sigma * self.rate.value

    def _own_sizes(self, level: Array) -> tuple[Array, Array]:
        """The standard deviation of each item's errors: over a long past, and lately."""
        records, seen = self._activity.records, self._errors_seen
        growth = self._horizon * (1 + self._horizon / np.maximum(records, 1))
        guess = np.where(records > 1, np.sqrt(self._step_square.value * growth), level / 2)
        # A single sale among zeros is a step of its own size.
        single_sale = np.sqrt(level * self._sale_size.value) * self._activity.sparse
        guess = np.maximum(guess, single_sale / (seen + 1))
        share = seen / (seen + ONE_STEP_WORTH)
        slow = np.sqrt(share * self._square.value + (1 - share) * guess**2)
        return slow, share * ABSOLUTE_TO_SIGMA * self._size.value + (1 - share) * guess

    def _capped(self, values: Array, usual: RunningMean) -> Array:
        """One sale of the usual size is no freak, however quiet the item has been. Nor is a late
        delivery, however steady its demand."""
        least = self._sale_size.value * self._activity.sparse / 2 + 0.02 * self.rate.value
        least += 2 * self._lead_time_noise
        limit = np.where(usual.count > 3, FREAK * np.maximum(usual.value, least), np.inf)
        capped = np.maximum(np.minimum(values, limit), -limit)
        capped /= self._shared_excess(capped, usual)
        usual.add(np.abs(capped))
        return np.asarray(capped)

    def _shared_excess(self, values: Array, usual: RunningMean) -> Array:
        """By what factor the pool's steady items together were beyond a freak period; else 1.

        A shock that they all share is one event. It says little about the size of each item's
        next error, and would otherwise raise every scale for months.
        """
        judged = ~np.isnan(values) & (usual.count > 3) & (usual.value > 0) & ~self._activity.sparse
        size = np.maximum(usual.value, self._lead_time_noise)
        ratios = np.where(judged, divided(np.abs(values), size), 0.0)
        by_chance = 2 / np.sqrt(np.maximum(self._pools.size(judged), 1))
        excess = self._pools.mean(ratios, judged) / (SHARED_FREAK + by_chance)
        return np.where(judged, np.maximum(excess, 1.0), 1.0)
