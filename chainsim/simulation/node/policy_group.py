"""One policy, for the lanes that order by the same rule and at the same times."""

from collections import deque
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, is_finite, or_else
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh, is_built_in, listed
from chainsim.forecasting.arima.differencing import choose_differencing
from chainsim.forecasting.base import FitCache, ForecasterTraits
from chainsim.policies.adjustments import round_up, within_limits
from chainsim.policies.base import Order, OrderingTask, Outlook, PolicyTraits, looks_ahead
from chainsim.scenario.keys.node import Node
from chainsim.simulation.lanes.components import joined, method_of
from chainsim.simulation.lanes.groups import NodeGroup, from_settings
from chainsim.simulation.lanes.indexing import ALL, as_selection, distinct, grouped
from chainsim.simulation.node.outlooks import extras_for
from chainsim.simulation.node.stock import Stock
from chainsim.simulation.node.terms import node_terms
from chainsim.simulation.node.user_components import (
    checked,
    is_trusted,
    likely_slip,
    require_finite,
    require_function,
    require_traceable,
    snapshot,
)
from chainsim.simulation.perishables.stock import PerishableStock


class PolicyGroup:
    """Starts the policy of some members, and asks it for their orders.

    Attributes:
        ready: The period of their first order.
        suppliers: Their names, link by link, if the policy divides its orders between them.
        past_forecasts: Those of the last periods, oldest first, if the policy uses an old one.
        is_traced: Whether all that a user's policy returns must be fit for a trace.
    """

    def __init__(
        self, group: NodeGroup, members: list[int], stock: Stock, history: Array, fits: FitCache
    ) -> None:
        first = group.members[members[0]]
        nodes = [group.members[at].node for at in members]
        node, traits = first.node, PolicyTraits(first.node.policy)
        self._group = group
        self._place = f"nodes.{first.name}.policy"
        self._is_trusted = group.per_member(_has_trusted_policy)[members[0]]
        self.lane_numbers = group.lanes_of(members)
        self.lanes = ALL if len(members) == len(group.members) else as_selection(self.lane_numbers)
        self.review_period = node.review_period
        self.ready = first.window.ready
        self.extras = group.per_member(extras_for)[members[0]]
        lead_times = group.per_member(_lead_times)[members[0]]
        self.suppliers = list(lead_times)
        age = traits.forecast_age
        self.past_forecasts: deque[Array] = deque(maxlen=age + 1 if age else 0)
        self.is_traced = False
        self._limits: Array | None = None
        if node.order_limits is not None:
            limits = np.array([each.order_limits for each in nodes])
            self._limits = limits.T.repeat(group.replications, axis=1)

        task = OrderingTask(
            horizon=np.array([each.interval.mean for each in nodes]).repeat(group.replications),
            streams=group.streams(members),
            demand_spread=partial(_demand_spread, group, members, history, fits),
            start=group.runs.periods.train,
            interval=None if looks_ahead(node.policy) is None else node.interval,
            lead_times=dict(lead_times),
            terms=node_terms(group, members) if traits.uses_terms else None,
        )
        if traits.uses_ages and isinstance(stock, PerishableStock):
            life, newest_first = (
                stock.life[self.lane_numbers],
                stock.newest_first[self.lane_numbers],
            )
            task = replace(task, shelf_life=life, newest_first=newest_first)
        policy = joined([each.policy for each in nodes], group.replications)
        policy = self._with_keys_of_items(policy, members)
        self._rule = fresh(policy).start(task)
        require_function(self._place, self._rule, "outlook")

    def order(self, outlook: Outlook) -> Order:
        if self.past_forecasts:
            outlook.forecast = self.past_forecasts[0]
        order = self._rule(outlook) if self._is_trusted else self._ask_users(outlook)
        if not is_finite(order.quantity):
            self._name_the_fault(outlook, order)
        if self._limits is not None and not outlook.opening:
            order = within_limits(order, outlook.position, *self._limits)
        return order

    def _with_keys_of_items(self, policy: Any, members: list[int]) -> Any:
        """With the numbers that an item table gives it. A minimum order goes into the limits."""
        group, numbers = self._group, {}
        for key in policy.per_lane if is_built_in(policy) else ():
            if (by_item := group.per_item(f"policy.{key}", members)) is not None:
                numbers[key] = or_else(by_item, getattr(policy, key))
        policy = policy.model_copy(update=numbers) if numbers else policy
        by_item = group.per_item("min_order", members)
        if by_item is not None or (numbers and self._limits is not None):
            nodes = [group.members[at].node for at in members]
            limits = [
                (n.min_order or 0.0, np.inf if n.max_order is None else n.max_order) for n in nodes
            ]
            least, most = np.array(limits).T.repeat(group.replications, axis=1)
            least = or_else(by_item, least)
            if (size := PolicyTraits(policy).batch_size) is not None:
                least, most = round_up(least, size), np.floor(most / size + ROUNDING) * size
            self._limits = np.array([least, most])
        return policy

    def _ask_users(self, outlook: Outlook) -> Order:
        try:
            order = self._rule(snapshot(outlook))
        except Exception as error:
            error.add_note(
                f"In {self._place}, period {outlook.period}. {likely_slip(error)}".strip()
            )
            raise
        if not isinstance(order, Order):
            mend = "return chainsim.Order(quantity)"
            raise InputError(f"{self._place} returned a {type(order).__name__}; {mend}")
        if self.is_traced:
            require_traceable(self._place, order, len(outlook.position))
        quantity = checked(self._place, order.quantity, outlook.position.shape)
        by_supplier = None if outlook.opening else self._checked_division(order, quantity)
        return replace(order, quantity=quantity, by_supplier=by_supplier)

    def _checked_division(self, order: Order, quantity: Array) -> dict[str, Array] | None:
        if order.by_supplier is None:
            return None
        if not self.suppliers:
            mend = "set divides_orders = True on it"
            raise InputError(f"{self._place} returned by_supplier; {mend}")
        if not hasattr(order.by_supplier, "keys") or set(order.by_supplier) != set(self.suppliers):
            mend = f"give a dict with an array for each of {listed(self.suppliers)}"
            raise InputError(f"{self._place} returned another by_supplier; {mend}")
        parts = {
            name: checked(f"{self._place}, for {name},", order.by_supplier[name], quantity.shape)
            for name in self.suppliers
        }
        table = np.array(list(parts.values()))
        if (table < 0).any() or not np.allclose(table.sum(axis=0), quantity, ROUNDING, ROUNDING):
            mend = "return parts of 0 or more that add up to the quantity"
            raise InputError(f"{self._place} divided its order wrongly; {mend}")
        return parts

    def _name_the_fault(self, outlook: Outlook, order: Order) -> None:
        row = np.flatnonzero(~np.isfinite(order.quantity))[:1]
        node = f"nodes.{self._group.name_in(int(self.lane_numbers[row[0]]))}"
        require_finite(f"{node}.forecaster", outlook.forecast[row])
        require_finite(f"{node}.safety_stock", outlook.safety_stock[row])
        require_finite(f"{node}.policy", order.quantity[row])


@from_settings
def same_policy(group: NodeGroup) -> list[list[int]]:
    """The members of each policy group. A user's own policy sees only one node."""

    def rule(node: Node) -> Hashable:
        timing = node.review_period if looks_ahead(node.policy) is None else node.interval.signature
        shown = extras_for(node), tuple(_lead_times(node).items())
        return method_of(node.policy), node.order_limits is None, timing, shown

    rules = group.per_member(rule)
    trusted = group.per_member(_has_trusted_policy)

    def key(at: int) -> Hashable:
        member = group.members[at]
        return rules[at], member.window, None if trusted[at] else member.name

    return grouped(range(len(group.members)), key)


def _has_trusted_policy(node: Node) -> bool:
    return is_trusted(node.policy)


def _lead_times(node: Node) -> dict[str, float]:
    if not PolicyTraits(node.policy).divides_orders:
        return {}
    return {link.name: link.interval(1).mean - 1 + link.service_time for link in node.links}


def _demand_spread(group: NodeGroup, members: list[int], history: Array, fits: FitCache) -> Array:
    """Each lane's standard deviation of demand in training, once that is made stationary."""

    def season_of(at: int) -> int:
        member = group.members[at]
        assumed = ForecasterTraits(member.node.forecaster).season_length
        return assumed or member.placement.season_length

    firsts, numbers = distinct(members, lambda at: (group.members[at].demand, season_of(at)))
    spreads: list[float] = []
    for at in firsts:
        series = history[group.members[at].window.first :, group.lanes_of([at])].T.copy()
        season = season_of(at)
        spreads += fits.each(("spread", season), series, partial(_stationary_spread, season))
    return np.array(spreads)[group.lanes_of(numbers)]


def _stationary_spread(season_length: int, series: Array) -> float:
    stationary = choose_differencing(series, season_length, "stl").apply(series)
    return float(stationary.std(ddof=1))
