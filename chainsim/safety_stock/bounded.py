"""The limits within which a planner expects a level to stay."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import PlainValidator

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.pools import Pools
from chainsim.base.settings import fresh, setting
from chainsim.demand.known import with_gaps
from chainsim.forecasting.activity import Activity, patience_for
from chainsim.forecasting.base import Forecaster, notes
from chainsim.forecasting.wrapping import Wrapping
from chainsim.safety_stock.base import (
    Errors,
    Estimate,
    SafetyStock,
    SafetyStockTask,
    SafetyStockTraits,
)
from chainsim.safety_stock.variance import CumulativeErrors
from chainsim.theory.interval import Interval


def bounded_levels(
    forecast: Array, safety_stock: Array, activity: Activity, interval: Interval
) -> Array:
    """Forecast plus safety stock, within the limits that `Bounded` describes."""
    most = np.maximum(interval.longest * activity.most_per_period, 2 * forecast)
    levels = np.maximum(np.minimum(forecast + safety_stock, most * ~activity.discontinued), 0)
    return np.asarray(np.where(activity.whole, np.floor(levels + 0.5), levels))


def _inner(value: Any) -> SafetyStock:
    from chainsim.safety_stock import SAFETY_STOCKS

    if isinstance(estimator := SAFETY_STOCKS.resolve(value), Bounded):
        raise SettingError("", "is bounded again; give the estimator that is to be bounded")
    return estimator


class Bounded(Wrapping):
    """Another estimator, whose level is kept within the limits that a planner expects.

    The level is never negative, is a whole number if demand always was, and is 0 for an item that
    looks discontinued. It is at most five times the protection interval times the item's largest
    demand, and twice that product after a single sale, unless twice the forecast is more.
    """

    kind: Literal["bounded"] = "bounded"
    estimator: Annotated[SafetyStock, PlainValidator(_inner)] = setting(
        CumulativeErrors(),
        "The safety stock to bound",
        give="a kind's name, or a table with kind and its parameters",
    )
    pools_items: ClassVar[bool] = True

    @property
    def learns(self) -> bool:
        return SafetyStockTraits(self.estimator).learns

    @property
    def needs_errors(self) -> bool:
        return SafetyStockTraits(self.estimator).needs_errors

    @property
    def pools(self) -> bool:
        return SafetyStockTraits(self.estimator).pools

    @property
    def uses_steps(self) -> bool:
        return SafetyStockTraits(self.estimator).uses_steps

    @property
    def needs(self) -> Sequence[str]:
        return ("demand", *SafetyStockTraits(self.estimator).needs)

    @property
    def forecaster(self) -> Forecaster | None:
        return SafetyStockTraits(self.estimator).forecaster

    @property
    def fit_seconds(self) -> float:
        return SafetyStockTraits(self.estimator).fit_seconds

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        estimate = fresh(self.estimator).start(in_sample, task)
        return _BoundedEstimate(estimate, in_sample.demand, task)


class _BoundedEstimate:
    def __init__(self, estimate: Estimate, history: Array, task: SafetyStockTask) -> None:
        asked = task.forecast_task
        self._estimate, self._task, self._period = estimate, task, asked.first_period
        pools = Pools.labelled(asked.pools, len(history))
        self._activity = Activity(pools, patience_for(asked.frequency))
        for demand in history.T.copy():
            self._observe(demand)

    @property
    def notes(self) -> Sequence[str] | None:
        return notes(self._estimate)

    def update(self, errors: Errors) -> None:
        self._estimate.update(errors)
        self._observe(errors.demand)

    def safety_stock(self, forecast: Array) -> Array:
        units = np.asarray(self._estimate.safety_stock(forecast))
        return bounded_levels(forecast, units, self._activity, self._task.interval) - forecast

    def _observe(self, demand: Array) -> None:
        self._activity.update(with_gaps(demand, self._task.forecast_task.recorded, self._period))
        self._period += 1
