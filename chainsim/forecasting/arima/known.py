"""Forecasters that know more or less of the process behind demand (section 2.5 of the thesis)."""

from collections.abc import Sequence
from typing import ClassVar, Literal

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import Spec
from chainsim.forecasting.arima.differencing import MAX_DIFFERENCES
from chainsim.forecasting.arima.fitting import auto_arima, fit_arima
from chainsim.forecasting.arima.forecasters import SETTLING
from chainsim.forecasting.arima.model import ArimaModel
from chainsim.forecasting.arima.rolling import RollingArima
from chainsim.forecasting.base import ForecastTask, Model
from chainsim.theory.arima import ArimaParameters


class KnowsProcess(Spec):
    """Only for synthetic customer demand, whose process is known."""

    needs_true_model: ClassVar[bool] = True

    def warm_up(self, periods: int, season_length: int) -> int:
        return MAX_DIFFERENCES + SETTLING + (season_length if season_length > 1 else 0)

    def _truths(self, task: ForecastTask) -> Sequence[ArimaParameters]:
        if task.true_models is None:
            raise InputError(
                f"{self.given()['kind']} got a series with no known process; use auto_arima"
            )
        return task.true_models


class TrueModel(KnowsProcess):
    """The process that generates the customer demand, with its true coefficients and mean."""

    kind: Literal["true_model"] = "true_model"

    def fit(self, history: Array, task: ForecastTask) -> Model:
        return RollingArima(self._truths(task), task.steps)


class KnowsOrder(KnowsProcess):
    """Fits each history in the light of its process's order."""

    fit_seconds: ClassVar[float] = 2e-3
    forecasts_totals: ClassVar[bool] = False

    def fit_one(self, series: Array, truth: ArimaParameters) -> ArimaModel:
        raise NotImplementedError

    def fit(self, history: Array, task: ForecastTask) -> Model:
        def one(lane: int, truth: ArimaParameters) -> ArimaModel:
            method = self, truth.orders, truth.differencing
            return task.fits.each(
                method, history[lane : lane + 1], lambda y: self.fit_one(y, truth)
            )[0]

        models = [one(lane, truth) for lane, truth in enumerate(self._truths(task))]
        return RollingArima([m.parameters for m in models], task.steps, [m.note for m in models])


class TrueOrder(KnowsOrder):
    """The true order, with its coefficients estimated: the thesis's parameter uncertainty."""

    kind: Literal["true_order"] = "true_order"

    def fit_one(self, series: Array, truth: ArimaParameters) -> ArimaModel:
        p, _, q, seasonal_p, _, seasonal_q = truth.orders
        differencing = truth.differencing
        constant = int(not differencing.span)
        shape = p, q, seasonal_p, seasonal_q, constant, differencing.season_length
        return fit_arima(series, shape, differencing)


class WrongOrder(KnowsOrder):
    """`auto_arima`, barred from the true order: the thesis's model uncertainty."""

    kind: Literal["wrong_order"] = "wrong_order"

    def fit_one(self, series: Array, truth: ArimaParameters) -> ArimaModel:
        return auto_arima(series, truth.differencing.season_length, exclude=truth.orders)
