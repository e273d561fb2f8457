"""The pmdarima library as a forecaster."""

import warnings
from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.forecasting.arima.fitting import auto_arima
from chainsim.forecasting.arima.forecasters import FittedArima
from chainsim.forecasting.arima.model import ArimaModel
from chainsim.theory.arima import ArimaParameters, Differencing


class Pmdarima(FittedArima):
    """The model that pmdarima's `auto_arima` chooses and fits, by AICc. It takes seconds a fit.

    chainsim's filter makes the rolling forecasts from pmdarima's coefficients. A series that
    pmdarima cannot fit goes to `auto_arima`, with a note.
    """

    kind: Literal["pmdarima"] = "pmdarima"
    fit_seconds: ClassVar[float] = 2.0

    def fit_one(self, series: Array, season_length: int) -> ArimaModel:
        import pmdarima

        if np.ptp(series) == 0:  # pmdarima forecasts zero for a constant series.
            return auto_arima(series, season_length)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                fitted = pmdarima.auto_arima(
                    series,
                    m=season_length,
                    seasonal=season_length > 1,
                    information_criterion="aicc",
                    error_action="ignore",
                    suppress_warnings=True,
                )
            model = _as_model(fitted, series, season_length)
            if np.isfinite(model.sigma):
                return model
        except (ValueError, IndexError, ArithmeticError):
            pass
        note = "pmdarima could not fit the series, so auto_arima was used"
        return replace(auto_arima(series, season_length), note=note)


def _as_model(fitted: Any, series: Array, season_length: int) -> ArimaModel:
    estimates = dict(zip(fitted.arima_res_.param_names, fitted.params(), strict=True))
    ar, ma, seasonal_ar, seasonal_ma = (
        np.array([value for name, value in estimates.items() if name.startswith(prefix)])
        for prefix in ("ar.L", "ma.L", "ar.S.", "ma.S.")
    )
    mean = estimates.get("intercept", 0.0) / ((1 - ar.sum()) * (1 - seasonal_ar.sum()))
    differencing = Differencing(int(fitted.order[1]), int(fitted.seasonal_order[1]), season_length)
    parameters = ArimaParameters(ar, ma, seasonal_ar, seasonal_ma, differencing, float(mean))
    return ArimaModel(parameters, "intercept" in estimates, series)
