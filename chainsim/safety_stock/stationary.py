"""The approaches of Prak, Teunter and Syntetos (2017), for i.i.d. demand with an estimated mean.

They start from the variance σ² of demand, and v, the variance of the forecast ÷ σ². `sma` and
`ses` know their v. For another forecaster it is the in-sample one-step MSE ÷ σ², less 1.
"""

from collections import deque
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.errors import SettingError
from chainsim.base.settings import Number, Whole, setting
from chainsim.forecasting.moving_average import MovingAverage
from chainsim.safety_stock.base import Errors, SafetyStockTask
from chainsim.safety_stock.variance import NormalErrors, Variance
from chainsim.theory.stationary import Approach, lead_time_factor


class EstimatedSigma(NormalErrors):
    """σ is the sample standard deviation of demand."""

    window: Whole | None = setting(
        None,
        "Periods that σ is estimated from; if absent, the window of an sma, or else all",
        give="a whole number from 2 to 100,000",
        ge=2,
        le=10**5,
    )
    approach: ClassVar[Approach]
    needs: ClassVar[tuple[str, ...]] = ("demand", "forecaster")

    def variance(self, in_sample: Errors, task: SafetyStockTask) -> Variance:
        return _FromDemand(self, in_sample, task)


class MaybeKnownSigma(EstimatedSigma):
    """σ is estimated unless it is given."""

    sigma: Number | None = setting(
        None,
        "The standard deviation of demand, if known",
        give="a number, 0 or more",
        ge=0,
        le=1e100,
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.sigma is not None and self.window is not None:
            raise SettingError("window", "has no effect, because sigma is given; remove one")
        return self


class DemandVariance(MaybeKnownSigma):
    """H·σ², as if the mean of demand were known."""

    kind: Literal["demand_variance"] = "demand_variance"
    approach: ClassVar[Approach] = "demand_variance"
    needs: ClassVar[tuple[str, ...]] = ("demand",)


class PerPeriodMse(MaybeKnownSigma):
    """H·σ²(1 + v), where v·σ² is the variance of the forecast. It ignores that errors share it."""

    kind: Literal["per_period_mse"] = "per_period_mse"
    approach: ClassVar[Approach] = "mse"


class Corrected(MaybeKnownSigma):
    """H·σ² + H²·v·σ², the true error variance when demand is i.i.d."""

    kind: Literal["corrected"] = "corrected"
    approach: ClassVar[Approach] = "corrected"


class StudentT(EstimatedSigma):
    """`corrected` with Student's quantile, because σ is estimated too. It is exact for `sma`."""

    kind: Literal["student_t"] = "student_t"
    approach: ClassVar[Approach] = "corrected"


class _FromDemand:
    def __init__(self, spec: EstimatedSigma, in_sample: Errors, task: SafetyStockTask) -> None:
        self._spec, self._task = spec, task
        self._sigma = spec.sigma if isinstance(spec, MaybeKnownSigma) else None
        window, forecaster = spec.window, task.forecaster
        if window is None and isinstance(forecaster, MovingAverage) and forecaster.window > 1:
            window = forecaster.window
        self._demand = _SampleVariance(in_sample.demand, window)
        self._lengths = float(task.interval.squared_cover.sum()), task.interval.mean_square
        mse = sum_last_axis(in_sample.by_step[..., 0] ** 2) / in_sample.by_step.shape[1]
        whole = _SampleVariance(in_sample.demand, None).value()
        self._measured = np.maximum(np.divide(mse, whole, out=0 * mse, where=whole > 0) - 1, 0)

    @property
    def degrees_of_freedom(self) -> int | None:
        return max(1, self._demand.count - 1) if isinstance(self._spec, StudentT) else None

    def update(self, errors: Errors) -> None:
        if self._sigma is None:
            self._demand.add(errors.demand)

    def value(self) -> Array:
        known = self._task.ask_model("level_variance")
        level_variance = self._measured if known is None else known
        factor = lead_time_factor(self._spec.approach, level_variance, *self._lengths)
        return factor * (self._demand.value() if self._sigma is None else self._sigma**2)


class _SampleVariance:
    """Of the last `window` values, or of all, by Welford's updates."""

    def __init__(self, history: Array, window: int | None) -> None:
        self._window, self.count = window, 0
        self._recent: deque[Array] = deque()
        self._mean, self._squares = np.zeros((2, len(history)))
        for values in history[:, -(window or 0) :].T:
            self.add(values)

    def add(self, values: Array) -> None:
        self._count_in(values, 1)
        if self._window is not None:
            self._recent.append(values)
            if self.count > self._window:
                self._count_in(self._recent.popleft(), -1)

    def _count_in(self, values: Array, sign: int) -> None:
        self.count += sign
        step = sign * (values - self._mean)
        self._mean = self._mean + step / self.count
        self._squares = self._squares + step * (values - self._mean)

    def value(self) -> Array:
        return np.maximum(self._squares, 0.0) / max(1, self.count - 1)
