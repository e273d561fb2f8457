"""Forecasts and safety stocks for the lanes of a node that use the same methods."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from chainsim.arrays import Array, Indices, read_only
from chainsim.errors import InputError
from chainsim.forecasting.base import FitCache, ForecastTask
from chainsim.policies.base import uses_forecast
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask
from chainsim.safety_stock.targets import Target
from chainsim.safety_stock.tracking import ErrorTracker
from chainsim.scenario.settings import Node
from chainsim.sharing.base import SharingTask, Signals, accounting, sees_plans
from chainsim.simulation.lanes import Lanes, Selection, as_selection, distinct, take
from chainsim.simulation.market import Market
from chainsim.spec import fresh


@dataclass(frozen=True)
class Downstream:
    """The chain below a node: in one period as `(lanes,)`, or in training as `(periods, lanes)`.

    `project(lanes, steps)` gives the customer's projected orders, with steps as a last axis.
    """

    orders: Array
    point_of_sale: Array
    project: Callable[[Indices, int], Array] | None = None


class Desk:
    """Works on one row for each distinct demand, however many lanes have that demand.

    Safety stock has one row for each demand and service level. `row` and `level_row` give the two
    rows of each of the desk's lanes.
    """

    def __init__(
        self,
        name: str,
        lanes: Lanes,
        members: list[int],
        history: Downstream,
        market: Market,
        fits: FitCache,
    ) -> None:
        nodes, demand_of = lanes.nodes(name), lanes.demand_of[name]
        self._name, node = name, nodes[members[0]]
        self._sees_plans = sees_plans(node.sharing)
        self._follows_forecast = node.interval.is_random or node.service_measure == "fill_rate"
        self._scored_on_orders = accounting(node.sharing) == "orders"
        self.steps = max(lanes.steps(member, name) for member in members)
        self.window = lanes.windows[members[0]][name]

        demands = distinct(members, demand_of.__getitem__)
        levels = distinct(members, lambda at: (demand_of[at], nodes[at].service_level))
        number = dict(zip(members, demands.numbers, strict=True))
        self.row, self.level_row = lanes.of(demands.numbers), lanes.of(levels.numbers)
        self._lanes = lanes.of(demands.firsts)
        self._selection = as_selection(self._lanes)
        self._row_of_level = as_selection(lanes.of([number[first] for first in levels.firsts]))

        on_sales = _forecast_task(name, lanes, demands.firsts, self.steps, market, fits)
        on_orders = replace(on_sales, true_models=None) if node.demand is None else on_sales
        signals = self._history(history)
        task = SharingTask(node.forecaster, node.horizon, on_orders, on_sales)
        self.model = fresh(node.sharing).fit(signals, task)
        self.in_training = self._replay(signals)
        """The forecasts that were made in training, `(periods from window.first, rows, steps)`."""

        self.estimate: Estimate | None = None
        self._levels = len(levels.firsts) * len(lanes.replications)
        self.tracker = ErrorTracker(node.interval, lanes.streams(name, len(demands.firsts)))
        if uses_forecast(node.policy):
            asked = on_orders if self._scored_on_orders else on_sales
            wanted = self._stock_task([nodes[first] for first in levels.firsts], asked)
            self.estimate = fresh(node.safety_stock).start(self._in_sample(signals), wanted)
        self.error = np.full(len(self._lanes), np.nan)
        self._publish(self.in_training[-1].copy())

    def update(self, period: int, downstream: Downstream) -> None:
        """Score the open forecasts, revise the safety stock, and forecast again."""
        orders = take(downstream.orders, self._selection)
        sales = take(downstream.point_of_sale, self._selection)
        signals = Signals(orders, sales, self._projected(downstream))
        errors = self.tracker.score(period, self._scored_against(signals))
        if errors.cumulative is not None:
            self.error = errors.cumulative
        if self.estimate is not None:
            self.estimate.update(_rows(errors, self._row_of_level))
        self._publish(self._forecast(signals))

    def revisit(self, period: int) -> None:
        """Show a period of training. Safety stock changes only if it follows the forecast."""
        self.forecasts = self.in_training[max(0, period - self.window.first)]
        self.total = self.tracker.over_interval(self.forecasts)
        if self._follows_forecast:
            self._set_safety_stock()

    def _publish(self, forecasts: Array) -> None:
        self.forecasts = forecasts
        self.total = self.tracker.over_interval(forecasts)
        self.tracker.add(forecasts)
        self._set_safety_stock()

    def _set_safety_stock(self) -> None:
        if self.estimate is None:
            self.safety_stock = np.full(self._levels, np.nan)
        else:
            place = f"nodes.{self._name}.safety_stock"
            units = self.estimate.safety_stock(take(self.total, self._row_of_level))
            self.safety_stock = checked(place, units, (self._levels,))

    def _forecast(self, signals: Signals) -> Array:
        place, shape = f"nodes.{self._name}.forecaster", (len(self._lanes), self.steps)
        return checked(place, self.model.update(signals), shape)

    def _projected(self, downstream: Downstream) -> Array | None:
        if downstream.project is None or not self._sees_plans:
            return None
        return downstream.project(self._lanes, self.steps)

    def _scored_against(self, signals: Signals) -> Array:
        return signals.orders if self._scored_on_orders else signals.point_of_sale

    def _history(self, history: Downstream) -> Signals:
        first, projected = self.window.first, self._projected(history)
        return Signals(
            read_only(history.orders[first:, self._selection].T.copy()),
            read_only(history.point_of_sale[first:, self._selection].T.copy()),
            None if projected is None else projected[first:].swapaxes(0, 1),
        )

    def _replay(self, history: Signals) -> Array:
        periods = range(history.orders.shape[1])
        return np.array([self._forecast(history.in_period(period)) for period in periods])

    def _in_sample(self, history: Signals) -> Errors:
        origin = self.window.ready - 1
        forecasts = self.in_training[origin - self.window.first :].swapaxes(0, 1)
        errors = self.tracker.in_sample(self._scored_against(history), forecasts, origin)
        return _rows(errors, self._row_of_level)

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
    name: str, lanes: Lanes, firsts: list[int], steps: int, market: Market, fits: FitCache
) -> ForecastTask:
    """For the replications of some cases, on the customer demand that they serve."""
    case, replications = lanes.cases[firsts[0]], list(lanes.replications) * len(firsts)
    items = case.items
    return ForecastTask(
        steps=steps,
        season_length=lanes.network.season_length(name, case.nodes),
        true_models=market.true_models(firsts),
        fits=fits,
        first_period=lanes.windows[firsts[0]][name].first,
        replications=replications,
        items=items and [items[each] for each in replications],
        calendar=lanes.network.calendar(name, case.nodes),
    )


def _rows(errors: Errors, rows: Selection) -> Errors:
    cumulative, by_length = (
        None if each is None else take(each, rows) for each in (errors.cumulative, errors.by_length)
    )
    return Errors(take(errors.by_step, rows), cumulative, by_length, take(errors.demand, rows))


def checked(place: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """A copy of what a component returned, so that it is free to reuse its own array."""
    array = np.array(values, dtype=float, order="C")
    if array.shape != shape:
        raise InputError(
            f"{place} returned shape {array.shape}; return {shape}, a row for each lane"
        )
    if not np.isfinite(array).all():
        raise InputError(f"{place} returned a missing or infinite value; return finite numbers")
    return array
