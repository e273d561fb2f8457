"""The rule of the textbooks, beside which a plan is judged."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.running import RunningMean
from chainsim.base.settings import Spec
from chainsim.demand.known import with_gaps
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask


class Textbook(Spec):
    """z × the root mean square of all one-step errors so far × √(protection interval).

    Unlike `regular`, it gives every error the same weight, passes over the gaps of a file with
    `skip_gaps`, and can start from no error at all. The level is never negative.
    """

    kind: Literal["textbook"] = "textbook"
    needs_errors: ClassVar[bool] = False
    needs: ClassVar[tuple[str, ...]] = ("demand", "forecaster")

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _OneStepErrors(in_sample, task)


class _OneStepErrors:
    def __init__(self, in_sample: Errors, task: SafetyStockTask) -> None:
        assert in_sample.forecasts is not None
        lanes, periods = in_sample.demand.shape
        self._task, self._period = task, task.forecast_task.first_period
        self._squares = RunningMean(lanes)
        self._has_begun = np.zeros(lanes, bool)
        if (first := task.ask_model("first_error")) is not None:
            self._squares.add(first**2)
        expected = np.full((periods, lanes), np.nan)
        made = in_sample.forecasts[:, :-1, 0].T
        expected[periods - len(made) :] = made
        for demand, forecast in zip(in_sample.demand.T, expected, strict=True):
            self._add(demand, demand - forecast)

    def update(self, errors: Errors) -> None:
        self._add(errors.demand, errors.by_step[:, 0])

    def safety_stock(self, forecast: Array) -> Array:
        variance = self._squares.value * self._task.interval.mean
        units = self._task.target.of_variance(variance, forecast)
        return np.asarray(np.maximum(np.maximum(forecast, 0) + units, 0) - forecast)

    def _add(self, demand: Array, error: Array) -> None:
        """A lane's first record had nothing to be forecast from."""
        is_recorded = ~np.isnan(with_gaps(demand, self._task.forecast_task.recorded, self._period))
        self._squares.add(np.where(is_recorded & self._has_begun, error**2, np.nan))
        self._has_begun |= is_recorded
        self._period += 1
