"""Quantiles of each lane's next error over the horizon, learnt from the errors of its pool."""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Mask, divided, or_zero
from chainsim.base.pools import Pools, worth_of_one
from chainsim.base.running import RunningMean
from chainsim.forecasting.activity import Activity
from chainsim.safety_stock.bounded import bounded_levels
from chainsim.safety_stock.pooled.regression import QUANTILES, QuantileRegression
from chainsim.safety_stock.pooled.signs import SIGNS, ErrorSizes
from chainsim.safety_stock.pooled.steering import Steering
from chainsim.theory.interval import Interval

KINDS = 3
"""Steady, sparse and paused items have a regression each."""
HEAVIEST = 3.0
"""The most that an error weighs, where 1 is for a scale as large as the item's mean demand."""
FEW_ITEMS = 8
"""The errors of a pool of so many items count half, because they tell mostly of chance."""
FORGOTTEN = 0.8
"""The most that is forgotten of the first season's errors, where the second's are far smaller."""


class Prediction(NamedTuple):
    """What was expected of one horizon. `errors` and `levels` are `(quantiles, lanes)`."""

    forecast: Array
    errors: Array
    levels: Array
    scale: Array
    signs: Array
    like_items: Pools
    is_stocked: Mask
    was_paused: Mask
    plain_forecast: Array


class ErrorQuantiles:
    """Errors are divided by their item's scale, so that a pool can share them.

    Between them the regressions give a whole distribution. Each of its quantiles is also steered
    by how often the pool's levels at that quantile have lately been exceeded.

    Args:
        seasons: The shortest and the longest that the forecaster may learn; 1 for none.
        uses_signs: If not, a quantile is the same multiple of the scale for all like items.
    """

    def __init__(
        self,
        activity: Activity,
        pools: Pools,
        interval: Interval,
        *,
        seasons: tuple[int, int],
        uses_signs: bool,
    ) -> None:
        self._activity, self._pools, self._interval = activity, pools, interval
        self._season, self._signs = seasons[1], SIGNS if uses_signs else 1
        self._sizes = ErrorSizes(activity, pools, interval, season=seasons[0])
        self._mean_demand = RunningMean(len(pools.number))
        self.regression = QuantileRegression(KINDS * pools.count, self._signs)
        self._steering = Steering(
            QUANTILES, self.regression.densities, pools=KINDS * pools.count, horizon=interval.mean
        )
        self._open: deque[Prediction] = deque(maxlen=interval.longest)
        self._scored = np.zeros(pools.count)
        self._second_season = np.zeros((2, pools.count))
        self._first_season_kept = np.ones(pools.count)

    def predict(self, forecast: Array, spread: Array) -> Prediction:
        """Nothing is changed until the prediction is passed to `keep`."""
        activity = self._activity
        scale, signs = self._sizes.scale_and_signs(forecast, spread)
        signs = signs[: self._signs]
        like_items = self._pools.split(np.where(activity.paused, 2, activity.sparse), KINDS)
        is_stocked = (activity.sales > 0) & ~activity.discontinued
        scaled = self.regression.predict(signs, like_items, counted=is_stocked)
        steered = _in_order(scaled) + like_items.to_lanes(self._steering.shifts)
        errors = scale * _never_falling(steered)
        return Prediction(
            forecast=forecast,
            errors=errors,
            levels=bounded_levels(forecast, errors, activity, self._interval),
            scale=scale,
            signs=signs,
            like_items=like_items,
            is_stocked=is_stocked,
            was_paused=activity.paused,
            plain_forecast=self._sizes.rate.value * self._interval.mean,
        )

    def keep(self, prediction: Prediction) -> None:
        self._open.append(prediction)

    @property
    def due(self) -> Prediction | None:
        """The prediction whose horizon ends with the coming period's demand."""
        return self._open[0] if len(self._open) == self._open.maxlen else None

    def add_demand(self, demand: Array, since_launch: Array) -> None:
        self._mean_demand.add(np.abs(demand))
        self._sizes.add_demand(since_launch)

    def learn(self, made: Prediction, actual: Array) -> None:
        """`actual` is the demand of the horizon, and NaN where part of it has no record."""
        error = np.where(made.is_stocked, actual - made.forecast, np.nan)
        self._sizes.add_error(np.where(made.was_paused, np.nan, error))
        self._weigh_first_season(made, error)

        # An item weighs by what an error of one scale costs, relative to its mean demand.
        cost = divided(made.scale, self._mean_demand.value * self._interval.mean)
        usable = (cost > 1e-9) & ~np.isnan(error)
        weights, pools = np.minimum(cost, HEAVIEST) * usable, made.like_items
        crowd, total = pools.sums(np.array([usable, weights]))
        worth = worth_of_one(crowd, self._interval.mean) * crowd / (crowd + FEW_ITEMS)
        weights *= pools.to_lanes(worth * divided(crowd, total))
        self.regression.update(made.signs, or_zero(divided(error, made.scale)), weights, pools)

        missed = divided(pools.sums((actual > made.levels) & usable), crowd)
        self._steering.learn(missed, crowd)

    def _weigh_first_season(self, made: Prediction, error: Array) -> None:
        """Errors from before the forecaster knew the season say little, if knowing it has helped.

        That is judged over the next half season, beside a forecast that knows no season.
        """
        self._scored += self._pools.sums(~np.isnan(error)) > 0
        since = self._scored - self._season
        judging = (since > 0) & (since < self._season / 2)
        if not judging.any():
            return
        errors = np.array([error, error + made.forecast - made.plain_forecast])
        sizes = or_zero(divided(np.abs(errors), self._mean_demand.value))
        self._second_season += self._pools.sums(sizes) * judging
        with_season, without = self._second_season
        gain = 1 - divided(with_season, without, otherwise=1.0)
        trust = np.maximum(since, 0) / (np.maximum(since, 0) + 5)
        kept = np.minimum(1 - FORGOTTEN * (5 * gain * trust).clip(0, 1), self._first_season_kept)
        kept = np.where(judging, kept, self._first_season_kept)
        kept_now = np.repeat(kept / self._first_season_kept, KINDS)
        self.regression.forget(kept_now)
        self._steering.forget(kept_now)
        self._first_season_kept = kept


def _in_order(quantiles: Array) -> Array:
    """Separate regressions can cross. Sorted, a level never falls as its target rises."""
    crossed = (quantiles[1:] < quantiles[:-1]).any(axis=0)
    quantiles[:, crossed] = np.sort(quantiles[:, crossed], axis=0)
    return quantiles


def _never_falling(quantiles: Array) -> Array:
    """Shifts can make them cross again. Sorting would hand each one's shift to another quantile,
    whose misses would then steer it further the wrong way."""
    for lower, higher in pairwise(quantiles):
        np.maximum(lower, higher, out=higher)
    return quantiles
