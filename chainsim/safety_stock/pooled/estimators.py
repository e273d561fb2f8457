"""The two estimators that pool errors over items, and how they follow a node's forecasts."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array, sum_first_axis, sum_last_axis
from chainsim.base.pools import Pools
from chainsim.base.settings import Flag, Spec, setting
from chainsim.demand.known import with_gaps
from chainsim.forecasting.activity import Activity, patience_for
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask
from chainsim.safety_stock.bounded import bounded_levels
from chainsim.safety_stock.pooled.fill_rates import FillRates
from chainsim.safety_stock.pooled.quantiles import ErrorQuantiles, Prediction

STEERED = 40
"""A fill rate is steered from so many periods before the end of training."""
SAMPLE = 100
"""A fill rate is solved on so many equally likely errors."""


class Pooling(Spec):
    """What both estimators have. They can start from the pool's errors, or from none."""

    by_units: Flag = setting(
        False,
        "Steer towards a fill rate by all units of the pool, and not by the mean over its items",
        give="true or false",
    )
    pools_items: ClassVar[bool] = True
    needs_errors: ClassVar[bool] = False
    uses_steps: ClassVar[bool] = False
    needs: ClassVar[tuple[str, ...]] = ("demand", "forecaster")
    fit_seconds: ClassVar[float] = 2e-3


class PooledRegression(Pooling):
    """A quantile of the item's next error, from a regression over all items and alike nodes.

    Errors are divided by their item's usual error. The regression relates them to signs such as
    volatility, skew, age, the latest demand, the point of the season, a pause in sales, and how far
    a blend's members disagree. The level keeps to the limits of `bounded`.

    A young item borrows its usual error from its pool, so it needs no errors of its own. Steady,
    sparse and paused items have their own regressions. These start from Student's t with 7 degrees
    of freedom, and each period's errors move them by one Newton step.

    Seven quantiles from 20% to 99.8% are fitted and sorted, whatever the target. The target is read
    off between them, so a level never falls as its target rises. While the pool's levels are
    exceeded too often or too seldom, all keep shifting, by at most the usual error.

    Distrust it above 99.8%, where it extrapolates, and where all items share a shock, which counts
    as little more than one error.
    """

    kind: Literal["pooled_regression"] = "pooled_regression"

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _PooledEstimate(in_sample, task, uses_signs=True, by_units=self.by_units)


class PooledQuantile(Pooling):
    """`pooled_regression` without the signs: one multiple of the usual error for all like items."""

    kind: Literal["pooled_quantile"] = "pooled_quantile"

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _PooledEstimate(in_sample, task, uses_signs=False, by_units=self.by_units)


def _seasons(task: SafetyStockTask) -> tuple[int, int]:
    """The shortest and the longest that the forecaster may learn. Days have the week and year."""
    asked, answer = task.forecast_task, task.ask_model("learning_period")
    longest = 1 if answer is None else int(answer[0])
    of_dates = 1 if asked.calendar is None else asked.calendar.season_length
    shortest = asked.season_length if asked.season_length > 1 else of_dates
    return shortest if 1 < shortest < longest else longest, longest


class _PooledEstimate:
    """It goes through the training window one period at a time, just as it goes through the run."""

    def __init__(
        self, in_sample: Errors, task: SafetyStockTask, *, uses_signs: bool, by_units: bool
    ) -> None:
        asked, lanes = task.forecast_task, len(in_sample.demand)
        self._task, self._period = task, asked.first_period
        pools = Pools.labelled(asked.pools, lanes)
        self._activity = Activity(pools, patience_for(asked.frequency))
        self._quantiles = ErrorQuantiles(
            self._activity,
            pools,
            task.interval,
            seasons=_seasons(task),
            uses_signs=uses_signs,
        )
        self._demand = np.zeros((task.interval.longest, lanes))
        self._latest: Prediction | None = None
        self._weights = self._weights_of_target()
        self._fill_rates = (
            FillRates(task.target, task.interval, pools, by_units)
            if task.target.is_fill_rate
            else None
        )
        self._levels: Array | None = None
        self._replay(in_sample)

    def update(self, errors: Errors) -> None:
        self._observe(errors.demand, errors.cumulative)

    def safety_stock(self, forecast: Array) -> Array:
        spreads = self._task.ask_model("spreads", 1)
        spread = np.zeros(len(forecast)) if spreads is None else spreads[:, 0]
        self._latest = self._quantiles.predict(np.array(forecast), spread)
        return self._set_levels(self._latest) - forecast

    def _set_levels(self, made: Prediction) -> Array:
        if self._fill_rates is not None:
            sample = sum_last_axis(made.errors.T[:, None] * self._weights.T)
            units = self._fill_rates.safety_stock(sample, made.forecast)
        else:
            units = sum_first_axis(made.errors * self._weights)
        self._levels = bounded_levels(made.forecast, units, self._activity, self._task.interval)
        return self._levels

    def _weights_of_target(self) -> Array:
        """A column of weights on the fitted quantiles, for each lane or each error of the sample.

        Quantiles are linear in their normal scores, between the fitted ones and beyond them.
        """
        from scipy.special import ndtri

        if self._task.target.is_fill_rate:
            edges = np.exp(-(ndtri(np.linspace(0, 1, SAMPLE + 1)) ** 2) / 2) / np.sqrt(2 * np.pi)
            wanted = -np.diff(edges) * SAMPLE  # The mean score of each slice of the distribution.
        else:
            wanted = ndtri(self._task.target.level)
        scores = self._quantiles.regression.scores
        below = np.clip(np.searchsorted(scores, wanted) - 1, 0, len(scores) - 2)
        share = (wanted - scores[below]) / (scores[below + 1] - scores[below])
        weights, columns = np.zeros((len(scores), len(wanted))), np.arange(len(wanted))
        weights[below, columns], weights[below + 1, columns] = 1 - share, share
        return weights

    def _replay(self, in_sample: Errors) -> None:
        assert in_sample.forecasts is not None
        assert in_sample.cumulative is not None
        interval, made = self._task.interval, in_sample.forecasts.shape[1]
        totals = sum_last_axis(in_sample.forecasts * interval.cover).T.copy()
        spreads = self._task.ask_model("spreads", made)
        spreads = np.zeros_like(totals) if spreads is None else spreads.T.copy()
        first = made - in_sample.demand.shape[1]
        for origin, demand in enumerate(in_sample.demand.T.copy(), first):
            ended = origin - interval.longest
            has_ended = 0 <= ended < in_sample.cumulative.shape[1]
            self._observe(demand, in_sample.cumulative[:, ended] if has_ended else None)
            if origin >= 0:
                self._latest = self._quantiles.predict(totals[origin], spreads[origin])
                if self._fill_rates is not None and origin >= made - STEERED:
                    self._set_levels(self._latest)

    def _observe(self, demand: Array, error: Array | None) -> None:
        """`error` is needed only where the interval is not a fixed number of periods."""
        if self._latest is not None:
            self._quantiles.keep(self._latest)
        if self._fill_rates is not None and self._levels is not None:
            self._fill_rates.keep(self._levels)
        demand = with_gaps(demand, self._task.forecast_task.recorded, self._period)
        self._demand[self._period % len(self._demand)] = demand
        self._period += 1
        self._quantiles.add_demand(demand, self._activity.update(demand))
        if (made := self._quantiles.due) is None:
            return
        actual, interval = sum_first_axis(self._demand), self._task.interval
        if interval.is_random or interval.portions:
            if error is None:
                return
            actual = np.where(np.isnan(actual), np.nan, made.forecast + error)
        self._quantiles.learn(made, actual)
        if self._fill_rates is not None:
            cycle = self._period - 1 - np.arange(interval.review_period)
            self._fill_rates.learn(actual, sum_first_axis(self._demand[cycle % len(self._demand)]))
