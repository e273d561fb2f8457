"""A model of statsmodels as a forecaster."""

import inspect
import warnings
from importlib import import_module
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, choose_from, setting, shown
from chainsim.forecasting.libraries.adapter import (
    CHECKED_STEPS,
    SEASON_OPTIONS,
    Adapter,
    Forecast,
    LibraryFit,
    check_options,
    fixed_or_not,
    refused,
    reproduces,
    season_in,
)

MODULES = {
    "ARIMA": "arima.model",
    "AutoReg": "ar_model",
    "ETSModel": "exponential_smoothing.ets",
    "ExponentialSmoothing": "holtwinters",
    "Holt": "holtwinters",
    "SARIMAX": "statespace.sarimax",
    "SimpleExpSmoothing": "holtwinters",
    "ThetaModel": "forecasting.theta",
    "UnobservedComponents": "statespace.structural",
}
"""The classes of statsmodels.tsa that forecast one series. A scenario can name no other code."""

TRIAL_SERIES = 100 + np.sin(np.arange(2000) ** 2)
LAG_OPTIONS = (
    *SEASON_OPTIONS,
    "order",
    "seasonal_order",
    "lags",
    "autoregressive",
    "freq_seasonal",
)
MOST_LAGS = 2000
"""A model's memory grows with their square, and it is made once when the scenario is loaded."""


class Statsmodels(Adapter):
    """A time-series model of statsmodels.

    Its parameters stay fixed after training where the library allows. Otherwise it is estimated
    again in every period. Where it fails, the last value is forecast, with a note.

    A scenario file can name `ARIMA`, `SARIMAX`, `UnobservedComponents`, `AutoReg`, `ETSModel`,
    `ExponentialSmoothing`, `Holt`, `SimpleExpSmoothing` and `ThetaModel`. The last, and smoothing
    with `use_boxcox = true`, are estimated in every period. From Python, a model that has `clone`
    can be the `forecaster` itself.

    With `simple_differencing`, the forecasts of differences are added up into forecasts of demand.
    A function that returns a model of other values than its series, such as their logarithms, is
    refused. The following holds for `statsforecast` too.

    - The first 10 periods, or two seasons and a period, warm the model up, but never more than half
      of training. Failures there leave no note.
    - If the fit fails, the last value is forecast throughout. It also replaces a forecast that is
      not finite, or exceeds a million times the largest demand.
    - After each fit, the model with fixed parameters must give the library's own forecasts from the
      end of training and, for statsmodels, two of its fitted values. If it does not, it is
      estimated again in every period, and a trace says so.
    - Regressors are not supported. A model that draws random numbers is not tied to the scenario's
      seed.
    """

    kind: Literal["statsmodels"] = "statsmodels"
    model: Any = setting(
        REQUIRED,
        "A class of statsmodels.tsa; from Python, also a function from a series to a model",
        give='a name, such as "SARIMAX"',
    )
    options: dict[str, Any] = setting(
        {}, "The arguments of that class", give="a table, such as { order = [1, 0, 1] }"
    )
    fit_options: dict[str, Any] = setting(
        {}, "The arguments of its fit method", give="a table, such as { maxiter = 200 }"
    )

    @model_validator(mode="after")
    def _can_be_made(self) -> Self:
        """Made once on a plain series, so that a wrong option is not taken for a failed fit."""
        if isinstance(self.model, str):
            if self.model not in MODULES:
                mend = choose_from(self.model, MODULES)
                raise SettingError("model", f"is {shown(self.model)}; {mend}")
            check_options("options", self.options, self._factory())
            check_options("fit_options", self.fit_options, self._factory().fit)
            _check_lags(self.options)
        elif not callable(self._factory()):
            mend = f"{self.mend('model')}, or a function that makes a model from a series"
            raise SettingError("model", f"is {shown(self.model)}; give {mend}")
        try:
            model = self._trial()
        except Exception as error:
            if isinstance(self.model, str) or self.options:
                raise refused(error) from None
            problem = f"fails on a plain series ({error}); make it return a model of that series"
            raise SettingError("model", problem) from None
        if not hasattr(model, "fit"):
            problem = f"returns a {type(model).__name__}; return a model that is not yet fitted"
            raise SettingError("model", problem)
        if not (isinstance(self.model, str) or _is_model_of(model, TRIAL_SERIES)):
            problem = "returns a model of other values, whose forecasts would not be of demand"
            raise SettingError("model", f"{problem}; model the series as it is given")
        return self

    def _factory(self) -> Any:
        if isinstance(self.model, str):
            return getattr(import_module(f"statsmodels.tsa.{MODULES[self.model]}"), self.model)
        return self.model if callable(self.model) else getattr(self.model, "clone", None)

    def _new(self, series: Array) -> Any:
        # statsmodels 0.15 refuses its own default for these two.
        unset = self.model in ("Holt", "SimpleExpSmoothing")
        start = {"initialization_method": "estimated"} if unset else {}
        return self._factory()(series, **start | self.options)

    def _trial(self) -> Any:
        with warnings.catch_warnings(action="ignore"):
            return self._new(TRIAL_SERIES.copy())

    def own_season(self) -> int:
        return season_in(self.options or getattr(self.model, "__dict__", {}))

    def _estimate(self, model: Any) -> Any:
        quiet = {"disp": False} if "disp" in inspect.signature(model.fit).parameters else {}
        return model.fit(**quiet | self.fit_options)

    def fit_one(self, series: Array) -> LibraryFit:
        model = self._new(series)
        results = self._estimate(model)

        def estimated(seen: Array, steps: int) -> Any:
            return _own_forecast(self._estimate(self._new(seen)), steps)

        forecast = self._with_fixed_parameters(model, results)
        if forecast is not None:
            ahead = _own_forecast(results, CHECKED_STEPS)
            if not reproduces(forecast, series, ahead, getattr(results, "fittedvalues", ())):
                forecast = None
        description = fixed_or_not(f"statsmodels' {type(model).__name__}", forecast is not None)
        forecast = forecast or estimated
        if getattr(model, "simple_differencing", False):
            forecast = _undifferenced(forecast, model)
        return LibraryFit(forecast, description)

    def _with_fixed_parameters(self, model: Any, results: Any) -> Forecast | None:
        """None where the library has no way to continue a fitted model."""
        from statsmodels.tsa.exponential_smoothing.ets import ETSModel
        from statsmodels.tsa.holtwinters import ExponentialSmoothing

        def applied(seen: Array, steps: int) -> Any:
            return results.apply(seen).forecast(steps)

        def smoothed(seen: Array, steps: int) -> Any:
            return self._new(seen).smooth(results.params).forecast(steps)

        def predicted(seen: Array, steps: int) -> Any:
            parameters = _smoothing_parameters(results)
            return self._new(seen).predict(parameters, len(seen), len(seen) + steps - 1)

        if hasattr(results, "apply"):
            return applied
        if isinstance(model, ETSModel):
            return smoothed
        if isinstance(model, ExponentialSmoothing) and results.params["use_boxcox"] is not True:
            return predicted
        return None


def _is_model_of(model: Any, series: Array) -> bool:
    """False if a user's function has made a model of, say, the logarithms."""
    if getattr(model, "simple_differencing", False):
        return True
    modelled = np.ravel(getattr(model, "endog", series))
    return 0 < len(modelled) <= len(series) and np.allclose(modelled, series[-len(modelled) :])


def _has_damped_growth(results: Any) -> bool:
    """Whether it is Holt-Winters with a damped multiplicative trend."""
    is_holt_winters = isinstance(getattr(results, "params", None), dict)
    return is_holt_winters and results.model.damped_trend and results.model.trend == "mul"


def _smoothing_parameters(results: Any) -> Any:
    """For a damped growth factor b, statsmodels reports b^φ / φ as the initial trend."""
    reported = results.params
    if not _has_damped_growth(results):
        return reported
    damping = reported["damping_trend"]
    return reported | {"initial_trend": (reported["initial_trend"] * damping) ** (1 / damping)}


def _own_forecast(results: Any, steps: int) -> Any:
    """The library's `forecast` starts from that wrong trend too, unlike its fitted values."""
    if not _has_damped_growth(results):
        return results.forecast(steps)
    first = results.model.nobs
    return results.model.predict(_smoothing_parameters(results), first, first + steps - 1)


def _undifferenced(forecast: Forecast, model: Any) -> Forecast:
    """With `simple_differencing`, SARIMAX forecasts the differences. This adds them up again."""
    lags = [1] * model.orig_k_diff + [model.seasonal_periods] * model.orig_k_seasonal_diff
    polynomial = np.ones(1)
    for lag in lags:
        polynomial = np.convolve(polynomial, [1, *[0] * (lag - 1), -1])

    def of_levels(seen: Array, steps: int) -> Array:
        levels = list(seen)
        for difference in np.asarray(forecast(seen, steps)):
            latest_first = levels[: -len(polynomial) : -1]
            levels.append(difference - polynomial[1:] @ latest_first)
        return np.array(levels[len(seen) :])

    return of_levels


def _check_lags(options: dict[str, Any]) -> None:
    for key in sorted(options.keys() & LAG_OPTIONS):
        lags = _largest(value := options[key])
        if key == "seasonal_order" and isinstance(value, list | tuple):
            lags = max(lags, _largest(value[:3]) * _largest(value[3:]))
        if lags > MOST_LAGS:
            problem = f"is {shown(value)}; give one that looks back {MOST_LAGS:,} periods at most"
            raise SettingError(f"options.{key}", problem)


def _largest(value: Any) -> float:
    value = list(value.values()) if isinstance(value, dict) else value
    if isinstance(value, list | tuple):
        return max(map(_largest, value), default=0)
    return abs(value) if isinstance(value, int | float) else 0
