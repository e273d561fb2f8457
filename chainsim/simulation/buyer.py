"""A node's orders, from the policies of its lanes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from chainsim.base.arrays import Array, is_finite
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh
from chainsim.forecasting.arima.differencing import choose_differencing
from chainsim.forecasting.base import FitCache
from chainsim.policies.adjustments import within_limits
from chainsim.policies.base import (
    Order,
    OrderingTask,
    Outlook,
    PolicyTraits,
    Rule,
    looks_ahead,
)
from chainsim.simulation.guard import (
    checked,
    is_trusted,
    require_finite,
    require_function,
    require_traceable,
    snapshot,
)
from chainsim.simulation.lanes import (
    Lanes,
    Selection,
    as_selection,
    distinct,
    grouped,
    identity,
)
from chainsim.simulation.planner import Planner
from chainsim.simulation.stock import Stock


@dataclass(frozen=True)
class _Group:
    """Lanes with the same policy, limits and timing. They order from period `ready` on."""

    lanes: Selection
    rule: Rule
    review_period: int
    ready: int
    limits: tuple[float, float] | None
    steps: int
    uses_echelon: bool
    is_trusted: bool


class Buyer:
    """`decisions` holds what each group of lanes that reviewed in this period decided.

    A decision's outlook shows the live stock, unless `keeps_outlooks` is set.

    `below` is the echelon stock of the nodes below, in batches that track it.
    """

    def __init__(self, name: str, lanes: Lanes, demand_history: Array, fits: FitCache) -> None:
        nodes = lanes.nodes(name)

        def alike(at: int) -> Hashable:
            node = nodes[at]
            timing = node.review_period if looks_ahead(node.policy) is None else node.interval_key
            return identity(node.policy), node.order_limits, timing, lanes.windows[at][name]

        self._node, self._count = f"nodes.{name}", lanes.count
        self._groups, self.keeps_outlooks = [], False
        self.decisions: list[tuple[Outlook, Order]] = []
        horizon = lanes.spread(name, lambda node: node.interval.mean)
        for members in grouped(lanes.positions, alike):
            node, selection = nodes[members[0]], as_selection(lanes.of(members))
            ahead = looks_ahead(node.policy)
            task = OrderingTask(
                horizon[selection],
                lanes.streams(name, len(members)),
                _demand_spread(name, lanes, members, demand_history, fits),
                lanes.periods.train,
                None if ahead is None else node.interval,
            )
            timing = node.review_period, lanes.windows[members[0]][name].ready
            needs = (
                0 if ahead is None else node.horizon + ahead,
                PolicyTraits(node.policy).uses_echelon,
            )
            rule = fresh(node.policy).start(task)
            require_function(f"{self._node}.policy", rule, "outlook")
            self._groups.append(
                _Group(selection, rule, *timing, node.order_limits, *needs, is_trusted(node.policy))
            )

    def open(self, period: int, planner: Planner, stock: Stock, below: Array | None) -> None:
        """Give opening stock to the lanes that place their first order after this period."""
        if groups := [group for group in self._groups if group.ready == period + 1]:
            units = self._decide(groups, max(period, 0), planner, stock, below, opening=True)
            stock.add_opening_stock(np.maximum(units, 0.0))

    def order(self, period: int, planner: Planner, stock: Stock, below: Array | None) -> Array:
        groups = [g for g in self._groups if period >= g.ready and period % g.review_period == 0]
        return self._decide(groups, period, planner, stock, below, opening=False)

    def _decide(
        self,
        groups: list[_Group],
        period: int,
        planner: Planner,
        stock: Stock,
        below: Array | None,
        opening: bool,
    ) -> Array:
        self.decisions = []
        for group in groups:
            outlook = _outlook(group, period, planner, stock, below, opening)
            decision = group.rule(outlook) if group.is_trusted else self._guarded(group, outlook)
            if not is_finite(decision.quantity):
                self._name_the_fault(outlook, decision)
            if group.limits is not None and not opening:
                decision = within_limits(decision, outlook.position, *group.limits)
            self.decisions.append((snapshot(outlook) if self.keeps_outlooks else outlook, decision))
        if len(groups) == len(self._groups) == 1:
            return decision.quantity
        units = np.zeros(self._count)
        for group, (_, decision) in zip(groups, self.decisions, strict=True):
            units[group.lanes] = decision.quantity
        return units

    def _guarded(self, group: _Group, outlook: Outlook) -> Order:
        place, decision = f"{self._node}.policy", group.rule(snapshot(outlook))
        if not isinstance(decision, Order):
            mend = "return chainsim.Order(quantity)"
            raise InputError(f"{place} returned a {type(decision).__name__}; {mend}")
        if self.keeps_outlooks:
            require_traceable(place, decision, len(outlook.position))
        return replace(decision, quantity=checked(place, decision.quantity, outlook.position.shape))

    def _name_the_fault(self, outlook: Outlook, decision: Order) -> None:
        require_finite(f"{self._node}.forecaster", outlook.forecast)
        require_finite(f"{self._node}.safety_stock", outlook.safety_stock)
        require_finite(f"{self._node}.policy", decision.quantity)


def _outlook(
    group: _Group, period: int, planner: Planner, stock: Stock, below: Array | None, opening: bool
) -> Outlook:
    lanes = group.lanes
    forecast, safety_stock = planner.forecast[lanes], planner.safety_stock[lanes]
    position = stock.position[lanes]
    outlook = Outlook(period, forecast, safety_stock, position, stock.on_order[lanes], opening)
    if group.steps:
        outlook.forecasts = planner.paths(lanes, group.steps)
    if group.uses_echelon and below is not None:
        outlook.echelon_position = position + below[lanes]
    return outlook


def _demand_spread(
    name: str, lanes: Lanes, members: list[int], history: Array, fits: FitCache
) -> Callable[[], Array]:
    def compute() -> Array:
        def season_length(at: int) -> int:
            site = lanes.cases[at].placements[name]
            return getattr(site.node.forecaster, "season_length", None) or site.season_length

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
