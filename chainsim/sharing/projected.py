"""Forecasting a customer's orders from its own forecast and inventory position."""

from collections.abc import Sequence
from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.settings import Spec
from chainsim.forecasting.arima.forecasters import AutoArima
from chainsim.forecasting.base import ForecasterTraits, Model, describe, fitted, notes, warm_up
from chainsim.forecasting.refit import unwrapped
from chainsim.sharing.base import SharedModel, SharingTask, Signals, notes_of
from chainsim.sharing.track_record import TrackRecord


class ProjectedOrders(Spec):
    """The orders that follow from each customer's forecast and inventory position.

    An order-up-to customer's next k orders add up to its forecast of the next k + h periods, where
    h is its protection interval, plus its safety stock, less its position. Each step is corrected
    by its mean error in training, which covers the customer's batching and over-ordering. The
    result is weighed against the forecast from orders alone, by the record of the two.

    The orders of customers that share no plan, and the node's own customer demand, are forecast
    together by its forecaster.

    It adds up the plans of the node's direct customers, or of those in `shared_by`, with any orders
    that are still in the post. A planned order is never below zero, and a plan is only as good as
    the customer's forecast, which includes its promotions.

    The node does not wait for its forecaster. If training is too short for that, it uses the plans
    alone. If the forecaster needs the true model, which orders do not have, `auto_arima` stands in.
    """

    kind: Literal["projected_orders"] = "projected_orders"
    sees_plans: ClassVar[bool] = True
    needs_forecaster: ClassVar[bool] = False

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        plans, forecaster = _Plans(history, task), task.forecaster
        if ForecasterTraits(unwrapped(forecaster)).needs_true_model:  # Orders have none.
            forecaster = AutoArima()
        lanes, periods = history.orders.shape
        start = warm_up(forecaster, periods, task.on_orders.season_length)
        if start + task.horizon > periods:
            return plans
        of_orders = fitted(forecaster, history.orders, task.on_orders)
        record = TrackRecord(lanes, task.horizon, warm_up=start, first_weight=1.0)
        return _Weighed(plans, of_orders, record)


class _Plans:
    """The customers' plans, corrected for their mean error, plus a forecast of other demand."""

    def __init__(self, history: Signals, task: SharingTask) -> None:
        assert history.projected is not None
        planned, self._horizon = history.orders, task.horizon
        self._of_the_rest: Model | None = None
        if history.unplanned is not None:
            planned = history.orders - history.unplanned
            self._of_the_rest = fitted(task.forecaster, history.unplanned, task.on_orders)
        lanes, periods, steps = history.projected.shape
        self._bias = np.zeros((lanes, steps))
        for ahead in range(1, min(steps + 1, periods)):
            errors = planned[:, ahead:] - history.projected[:, :-ahead, ahead - 1]
            self._bias[:, ahead - 1] = sum_last_axis(errors) / (periods - ahead)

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
            text += f", with other demand by {describe(self._of_the_rest, lane)}"
        return text


class _Weighed:
    def __init__(self, plans: _Plans, of_orders: Model, record: TrackRecord) -> None:
        self._plans, self._of_orders, self._record = plans, of_orders, record

    @property
    def notes(self) -> Sequence[str] | None:
        return notes_of(self._plans, self._of_orders)

    def update(self, signals: Signals) -> Array:
        alone, projected = self._of_orders.update(signals.orders), self._plans.update(signals)
        return self._record.combine(signals.orders, alone=alone, shared=projected)

    def describe(self, lane: int) -> str:
        alone = describe(self._of_orders, lane)
        return self._record.describe(lane, alone=alone, shared=self._plans.describe(lane))
