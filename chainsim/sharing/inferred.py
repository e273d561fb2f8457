"""Forecasting a customer's orders from its inventory position, which orders and sales reveal."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import Spec, is_built_in
from chainsim.forecasting.base import Forecaster, ForecasterTraits, describe, fitted, warm_up
from chainsim.forecasting.refit import unwrapped
from chainsim.sharing.base import SharedModel, SharingTask, Signals, notes_of
from chainsim.sharing.following import RuleFollower
from chainsim.sharing.ordering_rule import FORECAST, LONGEST_COVER, OrderingRules, find_rules
from chainsim.sharing.track_record import TrackRecord


class InferredOrders(Spec):
    """The orders that follow from the customers' inventory position, seen in orders and sales.

    Cumulative orders less cumulative sales is that position, up to a constant. Training shows how
    often the customers order, and what their order-up-to level follows. That rule is run forward on
    the node's own forecast of sales. The result is weighed against the forecast from orders alone,
    by the record of the two.

    1. The review period is the longest cycle that all orders in training keep to.
    2. The position at those reviews is regressed on each thing that a level might follow: the
       node's own forecast of 1 to 12 periods of sales, their mean over 1 to 26 periods, or their
       exponential smoothing. Each is tried with orders that are 0 to 5 periods late. A fixed level
       is kept unless another is clearly better.
    3. In the run, the position strays from that level. Part of the difference lasts, such as lost
       sales or a new safety stock. Part comes off the next order, such as a batch's rounding.
       Exponential smoothing tells them apart, with the one of four constants that has lately done
       best.

    It treats all that is below the node as one customer, so it gains less where customers order in
    different cycles, or where sales are reported late. If the node itself loses sales, and these
    are ordered again, it can do worse than `nis`.
    """

    kind: Literal["inferred_orders"] = "inferred_orders"

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        return _Inferred(history, task)


class _Inferred:
    def __init__(self, history: Signals, task: SharingTask) -> None:
        lanes, periods = history.orders.shape
        start = warm_up(task.forecaster, periods, task.on_orders.season_length)
        rules = _rules(history, task, start)
        cover = int(rules.parameter[rules.basis == FORECAST].max(initial=0))
        on_sales = replace(task.on_sales, steps=task.on_orders.steps + cover)
        self._rules = rules
        self._of_orders = fitted(task.forecaster, history.orders, task.on_orders)
        self._of_sales = fitted(task.forecaster, history.point_of_sale, on_sales)
        self._follower = RuleFollower(rules, steps=task.on_orders.steps, warm_up=start)
        self._record = TrackRecord(lanes, task.horizon, warm_up=start, first_weight=0.0)

    @property
    def notes(self) -> Sequence[str] | None:
        return notes_of(self._of_orders, self._of_sales)

    def update(self, signals: Signals) -> Array:
        orders, sales = signals.orders, signals.point_of_sale
        alone = self._of_orders.update(orders)
        coming_sales = np.ascontiguousarray(self._of_sales.update(sales), dtype=float)
        inferred = self._follower.update(orders, sales.copy(), coming_sales)
        if not (has_started := self._follower.has_started).all():
            inferred = np.where(has_started[:, None], inferred, alone)
        return self._record.combine(orders, alone=alone, shared=inferred)

    def describe(self, lane: int) -> str:
        rule = f"{self._rules.describe(lane)}, with sales by {describe(self._of_sales, lane)}"
        return self._record.describe(lane, alone=describe(self._of_orders, lane), shared=rule)


def _rules(history: Signals, task: SharingTask, start: int) -> OrderingRules:
    """They do not depend on the node's lead time, so cases that differ only in that share them."""
    lanes, periods = history.orders.shape
    on_sales = replace(task.on_sales, steps=LONGEST_COVER + task.delay)

    def find(_: Array) -> OrderingRules:
        model = fitted(task.forecaster, history.point_of_sale, on_sales)
        forecasts = np.empty((lanes, periods, on_sales.steps))
        for period in range(periods):
            forecasts[:, period] = model.update(history.point_of_sale[:, period].copy())
        return find_rules(history.orders, history.point_of_sale, forecasts, start)

    all_lanes = np.concatenate([history.orders, history.point_of_sale]).reshape(1, -1)
    if not _goes_by_sales_alone(task.forecaster):
        return find(all_lanes)
    timing = on_sales.season_length, on_sales.first_period, periods
    method: Any = "ordering rules", task.forecaster, timing
    return on_sales.fits.each(method, all_lanes, find)[0]


def _goes_by_sales_alone(forecaster: Forecaster) -> bool:
    """Whether its settings and the sales settle its forecasts, whatever else the case says."""
    forecaster = unwrapped(forecaster)
    traits = ForecasterTraits(forecaster)
    knows_more = traits.uses_known or traits.pools_items or traits.needs_true_model
    return is_built_in(forecaster) and not knows_more
