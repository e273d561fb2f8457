"""Demand forecasts and safety stock, for lanes that use the same methods."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import fresh
from chainsim.forecasting.base import FitCache, Forecaster, ForecastTask, ask_model
from chainsim.policies.base import uses_safety_stock
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask, SafetyStockTraits
from chainsim.safety_stock.errors.tracking import error_tracker
from chainsim.safety_stock.targets import Target
from chainsim.sharing.base import SharedModelTraits, SharingTask, SharingTraits, Signals
from chainsim.simulation.lanes.components import joined
from chainsim.simulation.lanes.groups import Member, NodeGroup
from chainsim.simulation.lanes.indexing import as_selection, take
from chainsim.simulation.lanes.shared_rows import SharedRows
from chainsim.simulation.node.known import known_of_orders, known_of_sales, recorded_periods
from chainsim.simulation.node.shared_data import Demand, DemandHistory, SharedData
from chainsim.simulation.node.terms import service_levels
from chainsim.simulation.node.user_components import checked, is_trusted, read_only_copy, snapshot
from chainsim.theory.arima import ArimaParameters


class Training(NamedTuple):
    """What a group learns from. `true_models` gives the process of a member's customer demand."""

    history: DemandHistory
    true_models: Callable[[Member], Sequence[ArimaParameters] | None]
    fits: FitCache


class ForecastGroup:
    """One model and one estimator for some members of a node group. Fitted on creation.

    Attributes:
        forecasts: Of each coming period, `(forecast rows, steps)`.
        total: Of the protection interval.
        error: Demand less forecast, over the interval that has just ended; NaN at first.
        safety_stock: `(stock rows,)`; NaN if the policy uses none.
    """

    def __init__(self, group: NodeGroup, members: list[int], training: Training) -> None:
        self._group = group
        self._member = member = group.members[members[0]]
        node = member.node
        self.rows = rows = SharedRows(group, members)
        self._forecast_of_stock = as_selection(rows.forecast_of_stock)
        self._has_more_stocks = len(rows.stocking) > len(rows.forecasting)
        self._steps = max(group.members[at].placement.steps for at in members)
        self._scored_on_orders = SharingTraits(node.sharing).accounting == "orders"
        self._trusts_forecaster = is_trusted(node.sharing) and is_trusted(node.forecaster)
        self._trusts_estimator = self._trusts_forecaster and is_trusted(node.safety_stock)

        lanes = group.lanes_of(rows.forecasting)
        self._shape = len(lanes), self._steps
        self._shared_data = SharedData(group, member, lanes, self._steps, training.history)
        history = self._shared_data.history(training.history)
        task = self._sharing_task(training)
        self.model = fresh(node.sharing).fit(history, task)
        self._in_training = self._replay(history)

        has_stock = uses_safety_stock(node.policy)
        by_step = has_stock and SafetyStockTraits(node.safety_stock).uses_steps
        self._tracker = error_tracker(node.interval, group.streams(rows.forecasting), by_step)
        self.estimate = self._start_estimator(history, task) if has_stock else None
        self.safety_stock = np.full(len(rows.forecast_of_stock), np.nan)
        self.error = np.full(len(lanes), np.nan)
        self._publish(self._in_training[-1].copy(order="K"))

    def update(self, period: int, demand: Demand) -> None:
        """Score the open forecasts, revise the safety stock, and forecast again."""
        signals = self._shared_data.now(demand)
        errors = self._tracker.score(period, self._scored_against(signals))
        if errors.cumulative is not None:
            self.error = errors.cumulative
        if self.estimate is not None:
            self.estimate.update(self._for_each_stock(errors))
        self._publish(self._forecast(signals))

    def revisit(self, period: int) -> None:
        """Show a period of training. Safety stock changes only if it follows the forecast."""
        node = self._member.node
        self.forecasts = self._in_training[max(0, period - self._member.window.first)]
        self.total = self._tracker.over_interval(self.forecasts)
        if node.interval.is_random or node.service_measure == "fill_rate":
            self._set_safety_stock()

    def forget_training(self) -> None:
        self._in_training = np.empty(0)
        self.forecasts = self.forecasts.copy()  # A view would keep all of training alive.

    def _forecast(self, signals: Signals) -> Array:
        if self._trusts_forecaster:
            return self.model.update(signals)
        forecasts = self.model.update(snapshot(signals))
        return checked(f"nodes.{self._member.name}.forecaster", forecasts, self._shape)

    def _publish(self, forecasts: Array) -> None:
        self.forecasts = forecasts
        self.total = self._tracker.add(forecasts)
        self._set_safety_stock()

    def _set_safety_stock(self) -> None:
        if self.estimate is None:
            return
        forecast = self._of_each_stock(self.total)
        if self._trusts_estimator:
            self.safety_stock = self.estimate.safety_stock(forecast)
        else:
            place = f"nodes.{self._member.name}.safety_stock"
            units = self.estimate.safety_stock(read_only_copy(forecast))
            self.safety_stock = checked(place, units, forecast.shape)

    def _for_each_stock(self, errors: Errors) -> Errors:
        if self._has_more_stocks:
            parts = [getattr(errors, part.name) for part in fields(errors)]
            rows: list[Any] = [p if p is None else self._of_each_stock(p) for p in parts]
            errors = Errors(*rows)
        return errors if self._trusts_estimator else snapshot(errors)

    def _of_each_stock(self, by_forecast: Array) -> Array:
        return take(by_forecast, self._forecast_of_stock, self._group.replications)

    def _scored_against(self, signals: Signals) -> Array:
        return signals.orders if self._scored_on_orders else signals.point_of_sale

    def _replay(self, history: Signals) -> Array:
        """The forecasts that were made in the training window, `(periods, rows, steps)`."""
        rows, periods = history.orders.shape
        forecasts = np.empty((periods, self._steps, rows)).swapaxes(1, 2)
        for period in range(periods):
            forecasts[period] = self._forecast(history.in_period(period))
        return forecasts

    def _forecaster_of(self, members: list[int]) -> Forecaster:
        forecasters = [self._group.members[at].node.forecaster for at in members]
        return joined(forecasters, self._group.replications)

    def _sharing_task(self, training: Training) -> SharingTask:
        runs, member = self._group.runs, self._member
        forecasting = [self._group.members[at] for at in self.rows.forecasting]
        replications = list(runs.replications) * len(forecasting)
        items = runs.cases[member.case].items
        true_models = [model for each in forecasting for model in training.true_models(each) or ()]
        delay = member.node.delay_in_sharing
        on_sales = ForecastTask(
            steps=self._steps,
            season_length=member.placement.season_length,
            true_models=true_models or None,
            fits=training.fits,
            first_period=member.window.first - delay,
            replications=replications,
            items=items and [items[each] for each in replications],
            calendar=member.placement.calendar,
            horizon=max(round(member.node.interval.mean), 1),
            known=known_of_sales(runs, forecasting),
            recorded=recorded_periods(runs, forecasting),
            pools=self.rows.forecast_pools,
        )
        on_orders = replace(on_sales, first_period=member.window.first)
        if training.history.has_orders_of_nodes:  # Those have no known process.
            known = known_of_orders(runs, forecasting)
            on_orders = replace(on_orders, true_models=None, known=known)
        forecaster = self._forecaster_of(self.rows.forecasting)
        return SharingTask(forecaster, member.node.horizon, on_orders, on_sales, delay)

    def _start_estimator(self, history: Signals, task: SharingTask) -> Estimate:
        group, node, window = self._group, self._member.node, self._member.window
        origin = window.ready - 1
        forecasts = self._in_training[origin - window.first :].swapaxes(0, 1)
        in_sample = self._tracker.in_sample(self._scored_against(history), forecasts, origin)

        nodes = [group.members[at].node for at in self.rows.stocking]
        levels = service_levels(group, self.rows.stocking)
        asked = task.on_orders if self._scored_on_orders else task.on_sales
        if self._has_more_stocks:
            asked = asked.of_lanes(self.rows.forecast_of_stock.tolist())
        stock_task = SafetyStockTask(
            target=Target(levels, node.interval, node.service_measure == "fill_rate"),
            interval=node.interval,
            forecaster=self._forecaster_of(self.rows.stocking),
            forecast_task=replace(asked, pools=self.rows.stock_pools),
            ask_model=self._ask_model,
            pool=group.replications,
        )
        estimator = joined([each.safety_stock for each in nodes], group.replications)
        return fresh(estimator).start(self._for_each_stock(in_sample), stock_task)

    def _ask_model(self, method: str, *arguments: int) -> Array | None:
        answer = ask_model(SharedModelTraits(self.model).model, method, *arguments)
        return None if answer is None else self._of_each_stock(answer)
