"""Forecasters: each is fitted on a training window, then told one period at a time."""

from chainsim.forecasting.arima.forecasters import AutoArima, GivenArima, StepwiseArma
from chainsim.forecasting.arima.known import TrueModel, TrueOrder, WrongOrder
from chainsim.forecasting.arima.pmdarima import Pmdarima
from chainsim.forecasting.base import Forecaster
from chainsim.forecasting.moving_average import MovingAverage
from chainsim.forecasting.smoothing import ExponentialSmoothing
from chainsim.spec import Role

FORECASTERS = Role[Forecaster](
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
)
