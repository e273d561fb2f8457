"""A node's orders, from the policies of its lanes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from chainsim.arrays import Array
from chainsim.errors import InputError
from chainsim.forecasting.arima.differencing import choose_differencing
from chainsim.forecasting.base import FitCache
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule
from chainsim.simulation.desk import checked
from chainsim.simulation.lanes import (
    Lanes,
    Selection,
    as_selection,
    distinct,
    grouped,
    identity,
    take,
)
from chainsim.simulation.planner import Planner
from chainsim.simulation.stock import Stock
from chainsim.spec import fresh


@dataclass(frozen=True)
class _Group:
    """Lanes with the same policy and timing. They order from period `ready` on."""

    lanes: Selection
    rule: Rule
    review_period: int
    ready: int


class Buyer:
    """`decisions` holds what each group of lanes that reviewed in this period decided."""

    def __init__(self, name: str, lanes: Lanes, demand_history: Array, fits: FitCache) -> None:
        nodes = lanes.nodes(name)

        def alike(at: int) -> Hashable:
            return identity(nodes[at].policy), nodes[at].review_period, lanes.windows[at][name]

        self._place = f"nodes.{name}.policy"
        self._groups = []
        self.decisions: list[tuple[Outlook, Order]] = []
        horizon = lanes.spread(name, lambda node: node.interval.mean)
        for members in grouped(lanes.positions, alike):
            node, selection = nodes[members[0]], as_selection(lanes.of(members))
            spread = _demand_spread(name, lanes, members, demand_history, fits)
            task = OrderingTask(horizon[selection], lanes.streams(name, len(members)), spread)
            ready = lanes.windows[members[0]][name].ready
            self._groups.append(
                _Group(selection, fresh(node.policy).start(task), node.review_period, ready)
            )

    def open(self, period: int, planner: Planner, stock: Stock) -> None:
        """Give opening stock to the lanes that place their first order after this period."""
        if groups := [group for group in self._groups if group.ready == period + 1]:
            units = self._decide(groups, max(period, 0), planner, stock)
            stock.add_opening_stock(np.maximum(units, 0.0))

    def order(self, period: int, planner: Planner, stock: Stock) -> Array:
        groups = [g for g in self._groups if period >= g.ready and period % g.review_period == 0]
        return self._decide(groups, period, planner, stock)

    def _decide(self, groups: list[_Group], period: int, planner: Planner, stock: Stock) -> Array:
        units = np.zeros(len(stock.position))
        self.decisions = []
        for group in groups:
            known = planner.forecast, planner.safety_stock, stock.position, stock.on_order
            outlook = Outlook(period, *(take(values, group.lanes) for values in known))
            decision = group.rule(outlook)
            if not isinstance(decision, Order):
                mend = "return chainsim.Order(quantity)"
                raise InputError(f"{self._place} returned a {type(decision).__name__}; {mend}")
            units[group.lanes] = checked(self._place, decision.quantity, outlook.position.shape)
            self.decisions.append((outlook, decision))
        return units


def _demand_spread(
    name: str, lanes: Lanes, members: list[int], history: Array, fits: FitCache
) -> Callable[[], Array]:
    def compute() -> Array:
        def season_length(at: int) -> int:
            nodes = lanes.cases[at].nodes
            own = getattr(nodes[name].forecaster, "season_length", None)
            return own or lanes.network.season_length(name, nodes)

        firsts, numbers = distinct(
            members, lambda at: (lanes.demand_of[name][at], season_length(at))
        )
        spreads = []
        for at in firsts:
            series = history[lanes.windows[at][name].first :, lanes.of([at])].T.copy()
            spreads += _stationary_spreads(series, season_length(at), fits)
        return np.array(spreads)[lanes.of(numbers)]

    return compute


def _stationary_spreads(history: Array, season_length: int, fits: FitCache) -> list[float]:
    def spread(series: Array) -> float:
        stationary = choose_differencing(series, season_length, "stl").apply(series)
        return float(stationary.std(ddof=1))

    return fits.each(("spread", season_length), history, spread)
