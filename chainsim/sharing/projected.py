"""Forecasting a customer's orders from its own forecast and inventory position."""

from collections.abc import Sequence
from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.settings import Spec
from chainsim.forecasting.base import Model, describe, fitted, notes
from chainsim.sharing.base import SharedModel, SharingTask, Signals


class ProjectedOrders(Spec):
    """The orders that follow from each customer's forecast and inventory position.

    An order-up-to customer's next k orders add up to its forecast of the next k + h periods, where
    h is its protection interval, plus its safety stock, less its position. Each step is corrected
    by its mean error in training, which covers the customer's batching and over-ordering.

    The orders of customers that share no plan, and the node's own customer demand, are forecast
    together by its forecaster.
    """

    kind: Literal["projected_orders"] = "projected_orders"
    sees_plans: ClassVar[bool] = True
    uses_forecaster: ClassVar[bool] = False

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        assert history.projected is not None
        planned, model = history.orders, None
        if history.unplanned is not None:
            planned = history.orders - history.unplanned
            model = fitted(task.forecaster, history.unplanned, task.on_orders)
        lanes, periods, steps = history.projected.shape
        bias = np.zeros((lanes, steps))
        for ahead in range(1, min(steps + 1, periods)):
            errors = planned[:, ahead:] - history.projected[:, :-ahead, ahead - 1]
            bias[:, ahead - 1] = sum_last_axis(errors) / (periods - ahead)
        return _Corrected(bias, task.horizon, model)


class _Corrected:
    def __init__(self, bias: Array, horizon: int, of_the_rest: Model | None) -> None:
        self._bias, self._horizon, self._of_the_rest = bias, horizon, of_the_rest

    @property
    def notes(self) -> Sequence[str] | None:
        return notes(self._of_the_rest)

    def update(self, signals: Signals) -> Array:
        assert signals.projected is not None
        forecasts = signals.projected + self._bias
        if self._of_the_rest is not None and signals.unplanned is not None:
            forecasts += self._of_the_rest.update(signals.unplanned)
        return forecasts

    def describe(self, lane: int) -> str:
        bias = self._bias[lane, : self._horizon].sum()
        text = f"the customer's projected orders, {bias:+.4g} for their mean error in training"
        if self._of_the_rest is not None:
            text += f"; other demand by {describe(self._of_the_rest, lane)}"
        return text
