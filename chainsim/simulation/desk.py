"""Forecasts and safety stocks for the lanes of a node that use the same methods."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import fresh
from chainsim.forecasting.base import FitCache, ForecastTask
from chainsim.policies.base import uses_safety_stock
from chainsim.safety_stock.base import (
    Errors,
    Estimate,
    SafetyStockTask,
    SafetyStockTraits,
)
from chainsim.safety_stock.errors.tracking import error_tracker
from chainsim.safety_stock.targets import Target
from chainsim.scenario.keys.node import Node
from chainsim.sharing.base import SharingTask, SharingTraits, Signals
from chainsim.simulation.guard import checked, is_trusted, read_only_copy, snapshot
from chainsim.simulation.lanes import Lanes, Seat, as_selection, distinct, take
from chainsim.simulation.view import Downstream, View
from chainsim.theory.arima import ArimaParameters


class Training(NamedTuple):
    """What a node learns from. `true_models(cases)` is the process of its customer demand."""

    history: Downstream
    true_models: Callable[[list[int]], list[ArimaParameters] | None]
    fits: FitCache


class Desk:
    """Works on one row for each distinct demand, however many lanes have that demand.

    Safety stock has one row for each demand and service level. `row` and `level_row` give the two
    rows of each of the desk's lanes.
    """

    def __init__(self, seat: Seat, lanes: Lanes, members: list[int], training: Training) -> None:
        nodes, demand_of = [site.node for site in seat.placements], seat.demand_of
        self._name, site, node = seat.name, seat.placements[members[0]], nodes[members[0]]
        self._follows_forecast = node.interval.is_random or node.service_measure == "fill_rate"
        self._scored_on_orders = SharingTraits(node.sharing).accounting == "orders"
        self._trusts_forecaster = is_trusted(node.sharing) and is_trusted(node.forecaster)
        self._trusts_estimator = self._trusts_forecaster and is_trusted(node.safety_stock)
        self.steps = max(seat.placements[member].steps for member in members)
        self.window = seat.windows[members[0]]

        demands = distinct(members, demand_of.__getitem__)
        levels = distinct(members, lambda at: (demand_of[at], nodes[at].service_level))
        number = dict(zip(members, demands.numbers, strict=True))
        self.row, self.level_row = lanes.of(demands.numbers), lanes.of(levels.numbers)
        self._lanes = lanes.of(demands.firsts)
        self._row_of_level = as_selection(lanes.of([number[first] for first in levels.firsts]))

        place = seat.name, site, lanes.network, self._lanes, self.steps
        self._view = View(*place, training.history, self.window.first)
        signals = self._view.history
        del self._view.history
        on_orders = _forecast_task(seat, lanes, demands.firsts, self.steps, training)
        on_sales = replace(on_orders, first_period=self.window.first - node.delay_in_sharing)
        if training.history.plans:  # Orders from other nodes have no known process.
            on_orders = replace(on_orders, true_models=None)
        task = SharingTask(
            node.forecaster, node.horizon, on_orders, on_sales, node.delay_in_sharing
        )
        self.model = fresh(node.sharing).fit(signals, task)
        self.in_training = self._replay(signals)
        """The forecasts that were made in training, `(periods from window.first, rows, steps)`."""

        self.estimate: Estimate | None = None
        self._levels = len(levels.firsts) * len(lanes.replications)
        self.safety_stock = np.full(self._levels, np.nan)
        by_step = uses_safety_stock(node.policy) and SafetyStockTraits(node.safety_stock).uses_steps
        streams = lanes.streams(seat.name, len(demands.firsts))
        self.tracker = error_tracker(node.interval, streams, by_step)
        if uses_safety_stock(node.policy):
            asked = on_orders if self._scored_on_orders else on_sales
            wanted = self._stock_task([nodes[first] for first in levels.firsts], asked)
            self.estimate = fresh(node.safety_stock).start(self._in_sample(signals), wanted)
        self.error = np.full(len(self._lanes), np.nan)
        self._publish(self.in_training[-1].copy(order="K"))

    def update(self, period: int, downstream: Downstream) -> None:
        """Score the open forecasts, revise the safety stock, and forecast again."""
        signals = self._view.now(downstream)
        errors = self.tracker.score(period, self._scored_against(signals))
        if errors.cumulative is not None:
            self.error = errors.cumulative
        if self.estimate is not None:
            self.estimate.update(self._by_level(errors))
        self._publish(self._forecast(signals))

    def revisit(self, period: int) -> None:
        """Show a period of training. Safety stock changes only if it follows the forecast."""
        self.forecasts = self.in_training[max(0, period - self.window.first)]
        self.total = self.tracker.over_interval(self.forecasts)
        if self._follows_forecast:
            self._set_safety_stock()

    def _publish(self, forecasts: Array) -> None:
        self.forecasts = forecasts
        self.total = self.tracker.add(forecasts)
        self._set_safety_stock()

    def _set_safety_stock(self) -> None:
        if self.estimate is None:
            return
        forecast = take(self.total, self._row_of_level)
        if self._trusts_estimator:
            self.safety_stock = self.estimate.safety_stock(forecast)
        else:
            place = f"nodes.{self._name}.safety_stock"
            units = self.estimate.safety_stock(read_only_copy(forecast))
            self.safety_stock = checked(place, units, (self._levels,))

    def _forecast(self, signals: Signals) -> Array:
        if self._trusts_forecaster:
            return self.model.update(signals)
        place, shape = f"nodes.{self._name}.forecaster", (len(self._lanes), self.steps)
        return checked(place, self.model.update(snapshot(signals)), shape)

    def _by_level(self, errors: Errors) -> Errors:
        if self._levels > len(self._lanes):
            parts = errors.by_step, errors.cumulative, errors.by_length, errors.demand
            rows: list[Any] = [p if p is None else take(p, self._row_of_level) for p in parts]
            errors = Errors(*rows)
        return errors if self._trusts_estimator else snapshot(errors)

    def _scored_against(self, signals: Signals) -> Array:
        return signals.orders if self._scored_on_orders else signals.point_of_sale

    def _replay(self, history: Signals) -> Array:
        rows, periods = history.orders.shape
        forecasts = np.empty((periods, self.steps, rows)).swapaxes(1, 2)
        for period in range(periods):
            forecasts[period] = self._forecast(history.in_period(period))
        return forecasts

    def _in_sample(self, history: Signals) -> Errors:
        origin = self.window.ready - 1
        forecasts = self.in_training[origin - self.window.first :].swapaxes(0, 1)
        errors = self.tracker.in_sample(self._scored_against(history), forecasts, origin)
        return self._by_level(errors)

    def _stock_task(self, nodes: list[Node], asked: ForecastTask) -> SafetyStockTask:
        """For one node of each demand and service level."""
        node, pool = nodes[0], self._levels // len(nodes)
        levels = np.repeat([each.service_level for each in nodes], pool)
        target = Target(levels, node.interval, node.service_measure == "fill_rate")
        asked = asked.of_lanes(np.arange(len(self._lanes))[self._row_of_level].tolist())
        return SafetyStockTask(target, node.interval, node.forecaster, asked, self._ask_model, pool)

    def _ask_model(self, method: str, *arguments: int) -> Array | None:
        own = getattr(getattr(self.model, "model", None), method, None)
        return None if own is None else take(np.asarray(own(*arguments)), self._row_of_level)


def _forecast_task(
    seat: Seat, lanes: Lanes, firsts: list[int], steps: int, training: Training
) -> ForecastTask:
    """For the replications of some cases, on the customer demand that they serve."""
    site, items = seat.placements[firsts[0]], lanes.cases[firsts[0]].items
    replications = list(lanes.replications) * len(firsts)
    return ForecastTask(
        steps=steps,
        season_length=site.season_length,
        true_models=training.true_models(firsts),
        fits=training.fits,
        first_period=seat.windows[firsts[0]].first,
        replications=replications,
        items=items and [items[each] for each in replications],
        calendar=site.calendar,
    )
