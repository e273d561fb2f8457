"""Normal errors whose variance changes: section 4.1 of Trapero, Cardós and Kourentzes (2019)."""

import warnings
from collections.abc import Callable
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import SettingError
from chainsim.base.settings import Flag, Whole, setting
from chainsim.base.system.threads import one_thread
from chainsim.forecasting.base import FitCache, ForecastTask
from chainsim.forecasting.smoothing import ExponentialSmoothing
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask
from chainsim.safety_stock.errors.recent import root_mean_square
from chainsim.safety_stock.windowed import FAILED, Learning, Windowed


class Filter(NamedTuple):
    """A fitted recursion: its variance now, and how to take the next squared error.

    Both are in units of the window's mean square, so that no fit depends on the unit of demand.
    """

    variance: Array
    update: Callable[[Array], Array]
    failed: Mask


class Volatility(Windowed):
    """A recursion for the variance, whose parameters are fitted to the window now and then."""

    kind: str
    refit_every: Whole = setting(
        100,
        "Periods between fits. It is also fitted when fixed_after is reached, and never later",
        give="a whole number of periods, 1 or more",
        ge=1,
        le=10**8,
    )

    @model_validator(mode="after")
    def _can_refit(self) -> Self:
        if self.fixed_after == 0 and "refit_every" in self.model_fields_set:
            raise SettingError("refit_every", "has no effect with fixed_after = 0; remove one")
        return self

    def fitted(self, errors: Array, usable: Mask, fits: FitCache, horizon: int) -> Filter:
        """From `(lanes, count)` errors with a mean square of 1 in each `usable` lane."""
        raise NotImplementedError

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _Tracked(self, in_sample, task)


class SmoothedErrors(Volatility):
    """The squared errors of whole lead-time forecasts, exponentially smoothed.

    The smoothing constant and the start minimise the squared errors of that forecast of the
    variance (eq. 7 of Trapero and others, 2019). Fewer than 10 errors, or flat ones, get a constant
    variance, with a note.

    Between fits, the variance follows each new error. After flat errors it resumes at its next fit.

    It misses its target when H is above 1, by 5 to 6 points at H = 4 in our replication.
    Overlapping errors resemble their neighbours, so the fitted constant follows an error that is
    already H periods old.
    """

    kind: Literal["smoothed"] = "smoothed"

    def fitted(self, errors: Array, usable: Mask, fits: FitCache, horizon: int) -> Filter:
        squares = errors * errors
        model = ExponentialSmoothing().fit(squares, ForecastTask(steps=1))

        def update(square: Array) -> Array:
            return np.maximum(model.update(square)[:, 0], 0.0)  # The best start can be negative.

        for column in squares.T:
            variance = update(column)
        return Filter(variance, update, np.zeros_like(usable))


class GarchErrors(Volatility):
    """A GARCH(1,1) model of the errors of whole lead-time forecasts.

    The variance is ω + a × the last squared error + b × the last variance (eq. 10 of Trapero and
    others, 2019), fitted by maximum likelihood with `arch`. Fewer than 20 errors, flat ones or a
    failed fit get a constant variance, with a note.

    The mean is taken to be zero. A fit takes about 20 ms for each replication, and between fits the
    variance follows each new error. After flat errors or a failed fit, it resumes at its next fit.
    """

    kind: Literal["garch"] = "garch"
    project: Flag = setting(
        True,
        "Whether to forecast the variance H steps on, as the last complete error is H periods old",
        give="true, or false for the one step of eq. 10",
    )
    fewest_errors: ClassVar[int] = 20
    fit_seconds: ClassVar[float] = 0.02

    def fitted(self, errors: Array, usable: Mask, fits: FitCache, horizon: int) -> Filter:
        table = np.zeros((len(errors), 4))
        table[usable] = np.reshape(fits.each("garch", errors[usable], _fit_garch), (-1, 4))
        failed = np.asarray(~np.isfinite(table).all(axis=1))
        table[failed] = 0.0
        omega, a, b, state = table.T
        constant, weight = np.zeros(len(errors)), np.ones(len(errors))
        for _ in range(horizon - 1 if self.project else 0):
            constant, weight = omega + (a + b) * constant, (a + b) * weight

        def update(square: Array) -> Array:
            nonlocal state
            state = omega + a * square + b * state
            return np.asarray(constant + weight * state)

        return Filter(update(errors[:, -1] * errors[:, -1]), update, failed)


def _fit_garch(errors: Array) -> Array:
    """ω, a, b and the variance of the last error; NaN if the optimiser gives up."""
    from arch import arch_model

    with one_thread(), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            model = arch_model(errors.copy(), mean="Zero", p=1, q=1, rescale=False)
            fit = model.fit(disp="off", show_warning=False)
        except (ValueError, ArithmeticError):
            return np.full(4, np.nan)
    if fit.convergence_flag:
        return np.full(4, np.nan)
    return np.maximum([*fit.params, fit.conditional_volatility[-1] ** 2], 0.0)


class _Tracked:
    _variance: Array
    _filter: Callable[[Array], Array]

    def __init__(self, spec: Volatility, in_sample: Errors, task: SafetyStockTask) -> None:
        self._spec, self._task = spec, task
        self._learning = Learning(spec.kind, spec, in_sample, task)
        self._fit(task.forecast_task.fits)

    @property
    def notes(self) -> list[str]:
        return self._learning.notes()

    def update(self, errors: Errors) -> None:
        learning = self._learning
        had_enough = learning.has_enough
        taken = learning.take(errors)
        if taken and learning.periods == self._spec.fixed_after:
            self._fit(self._task.forecast_task.fits)
        elif taken and (learning.periods % self._spec.refit_every == 0 or not had_enough):
            self._fit(FitCache())  # The batch's cache would grow with the length of the run.
        elif errors.cumulative is not None:
            scaled = np.where(learning.fallen, 0.0, errors.cumulative / self._scale)
            self._variance = self._filter(scaled * scaled)

    def safety_stock(self, forecast: Array) -> Array:
        stocks = self._task.target.of_normal(self._scale * np.sqrt(self._variance), forecast)
        return self._learning.or_fallback(stocks, forecast)

    def _fit(self, fits: FitCache) -> None:
        errors = self._learning.screen()
        usable = ~self._learning.fallen
        self._scale = np.where(usable, root_mean_square(errors), 1.0)
        scaled = errors / self._scale[:, None] * usable[:, None]
        fitted = self._spec.fitted(scaled, usable, fits, self._task.interval.longest)
        self._variance, self._filter = fitted.variance, fitted.update
        self._learning.fall_back(fitted.failed, FAILED)
