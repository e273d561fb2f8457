"""Forecasters: each is fitted on a training window, then told one period at a time."""

from typing import Any

from chainsim.base.settings import Role
from chainsim.forecasting.arima.forecasters import AutoArima, GivenArima, StepwiseArma
from chainsim.forecasting.arima.known import TrueModel, TrueOrder, WrongOrder
from chainsim.forecasting.arima.pmdarima import Pmdarima
from chainsim.forecasting.base import Forecaster
from chainsim.forecasting.blend.forecasters import Blend, InformedBlend, LevelBlend
from chainsim.forecasting.ets.forecaster import AutoEts
from chainsim.forecasting.intermittent import Croston, Sba, Tsb
from chainsim.forecasting.libraries.statsforecast import Statsforecast
from chainsim.forecasting.libraries.statsmodels import Statsmodels
from chainsim.forecasting.moving_average import MovingAverage
from chainsim.forecasting.naive import Naive, SeasonalNaive
from chainsim.forecasting.refit import Refit
from chainsim.forecasting.smoothing import ExponentialSmoothing
from chainsim.forecasting.supplied.forecaster import Supplied


class _Forecasters(Role[Forecaster]):
    def resolve(self, value: Any) -> Forecaster:
        """A library's model has a `fit` of its own kind, so it is put in its adapter."""
        library = type(value).__module__.partition(".")[0]
        if library in ("statsforecast", "statsmodels"):
            value = {"kind": library, "model": value}
        return super().resolve(value)


FORECASTERS: Role[Forecaster] = _Forecasters(
    "fit",
    AutoArima,
    StepwiseArma,
    GivenArima,
    TrueModel,
    TrueOrder,
    WrongOrder,
    Pmdarima,
    MovingAverage,
    ExponentialSmoothing,
    AutoEts,
    Blend,
    InformedBlend,
    LevelBlend,
    Naive,
    SeasonalNaive,
    Croston,
    Sba,
    Tsb,
    Refit,
    Supplied,
    Statsmodels,
    Statsforecast,
)
