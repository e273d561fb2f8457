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
    SEASON_OPTIONS,
    Adapter,
    LibraryFit,
    check_options,
    fixed_or_not,
    refused,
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

TRIAL_PERIODS = 2000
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
            return self._new(100 + np.sin(np.arange(TRIAL_PERIODS) ** 2))

    def own_season(self) -> int:
        return season_in(self.options or getattr(self.model, "__dict__", {}))

    def _estimate(self, model: Any) -> Any:
        quiet = {"disp": False} if "disp" in inspect.signature(model.fit).parameters else {}
        return model.fit(**quiet | self.fit_options)

    def fit_one(self, series: Array) -> LibraryFit:
        from statsmodels.tsa.exponential_smoothing.ets import ETSModel
        from statsmodels.tsa.holtwinters import ExponentialSmoothing

        model = self._new(series)
        results = self._estimate(model)

        def applied(seen: Array, steps: int) -> Any:
            return results.apply(seen).forecast(steps)

        def smoothed(seen: Array, steps: int) -> Any:
            return self._new(seen).smooth(results.params).forecast(steps)

        def predicted(seen: Array, steps: int) -> Any:
            return self._new(seen).predict(results.params, len(seen), len(seen) + steps - 1)

        def estimated(seen: Array, steps: int) -> Any:
            return self._estimate(self._new(seen)).forecast(steps)

        if hasattr(results, "apply"):
            forecast = applied
        elif isinstance(model, ETSModel):
            forecast = smoothed
        elif isinstance(model, ExponentialSmoothing) and results.params["use_boxcox"] is not True:
            forecast = predicted
        else:
            forecast = estimated
        name = f"statsmodels' {type(model).__name__}"
        return LibraryFit(forecast, fixed_or_not(name, forecast is not estimated))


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
