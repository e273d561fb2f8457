"""The orders of a node group, from the policies of its lanes."""

from collections import deque
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, is_finite
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh
from chainsim.forecasting.arima.differencing import choose_differencing
from chainsim.forecasting.base import FitCache, ForecasterTraits
from chainsim.policies.adjustments import within_limits
from chainsim.policies.base import Order, OrderingTask, Outlook, PolicyTraits, looks_ahead
from chainsim.scenario.keys.node import Node
from chainsim.simulation.lanes.components import joined, method_of
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.indexing import as_selection, distinct, grouped, take
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.stock import Stock
from chainsim.simulation.node.user_components import (
    checked,
    is_trusted,
    require_finite,
    require_function,
    require_traceable,
    snapshot,
)


class PolicyGroup:
    """One policy for the members that order by the same rule and at the same times.

    Attributes:
        ready: The period of their first order.
        limits: The least and the most that each lane can order, if they have such limits.
        steps: How many periods' forecasts the policy is shown.
        past_forecasts: Those of the last periods, oldest first, if the policy uses an old one.
    """

    def __init__(
        self, group: NodeGroup, members: list[int], history: Array, fits: FitCache
    ) -> None:
        first = group.members[members[0]]
        nodes = [group.members[at].node for at in members]
        node, ahead = first.node, looks_ahead(first.node.policy)
        self.place = f"nodes.{first.name}.policy"
        self.lane_numbers = group.lanes_of(members)
        self.lanes = as_selection(self.lane_numbers)
        self.review_period = node.review_period
        self.ready = first.window.ready
        self.steps = 0 if ahead is None else node.horizon + ahead
        self.uses_echelon = PolicyTraits(node.policy).uses_echelon
        age = PolicyTraits(node.policy).forecast_age
        self.past_forecasts: deque[Array] = deque(maxlen=age + 1 if age else 0)
        self.is_trusted = is_trusted(node.policy)
        self.limits: Array | None = None
        if node.order_limits is not None:
            limits = np.array([each.order_limits for each in nodes])
            self.limits = limits.T.repeat(group.replications, axis=1)

        task = OrderingTask(
            horizon=np.repeat([each.interval.mean for each in nodes], group.replications),
            streams=group.streams(members),
            demand_spread=partial(_demand_spread, group, members, history, fits),
            start=group.runs.periods.train,
            interval=None if ahead is None else node.interval,
        )
        policy = joined([each.policy for each in nodes], group.replications)
        self.rule = fresh(policy).start(task)
        require_function(self.place, self.rule, "outlook")


class Decision(NamedTuple):
    """What some lanes knew at a review, and what they ordered."""

    group: PolicyGroup
    outlook: Outlook
    order: Order


class Ordering:
    """Asks each lane's policy for its order.

    `below` is the echelon stock of the nodes below, in runs that track it.

    Attributes:
        decisions: Those of this period. They are kept only if `keeps_decisions` is set.
    """

    def __init__(
        self, group: NodeGroup, forecasts: Forecasts, stock: Stock, history: Array, fits: FitCache
    ) -> None:
        self._group = group
        self._forecasts = forecasts
        self._stock = stock
        self._policies = [PolicyGroup(group, each, history, fits) for each in _same_policy(group)]
        self._with_old_forecasts = [each for each in self._policies if each.past_forecasts.maxlen]
        self.keeps_decisions = False
        self.decisions: list[Decision] = []

    def give_opening_stock(self, period: int, below: Array | None) -> None:
        """To the lanes that place their first order after this period."""
        if opening := [policy for policy in self._policies if policy.ready == period + 1]:
            for policy in opening:
                self._keep_forecast(policy)
            units = self._decide(opening, max(period, 0), below, opening=True)
            self._stock.add_opening_stock(np.maximum(units, 0.0))

    def order(self, period: int, below: Array | None) -> Array:
        for policy in self._with_old_forecasts:
            if period >= policy.ready:
                self._keep_forecast(policy)
        reviewing = [
            policy
            for policy in self._policies
            if period >= policy.ready and period % policy.review_period == 0
        ]
        return self._decide(reviewing, period, below, opening=False)

    def _keep_forecast(self, policy: PolicyGroup) -> None:
        policy.past_forecasts.append(self._forecasts.forecast[policy.lanes].copy())

    def _decide(
        self, policies: list[PolicyGroup], period: int, below: Array | None, opening: bool
    ) -> Array:
        self.decisions = []
        if len(policies) == len(self._policies) == 1:
            return self._ask(policies[0], period, below, opening)
        units = np.zeros(self._group.lanes)
        for policy in policies:
            units[policy.lanes] = self._ask(policy, period, below, opening)
        return units

    def _ask(self, policy: PolicyGroup, period: int, below: Array | None, opening: bool) -> Array:
        lanes, forecasts, stock = policy.lanes, self._forecasts, self._stock
        outlook = Outlook(
            period=period,
            forecast=take(forecasts.forecast, lanes),
            safety_stock=take(forecasts.safety_stock, lanes),
            position=take(stock.position, lanes),
            on_order=take(stock.on_order, lanes),
            opening=opening,
        )
        if policy.past_forecasts:
            outlook.forecast = policy.past_forecasts[0]
        if policy.steps:
            outlook.forecasts = forecasts.paths(lanes, policy.steps)
        if policy.uses_echelon and below is not None:
            outlook.echelon_position = outlook.position + below[lanes]

        order = policy.rule(outlook) if policy.is_trusted else self._ask_users(policy, outlook)
        if not is_finite(order.quantity):
            self._name_the_fault(policy, outlook, order)
        if policy.limits is not None and not opening:
            order = within_limits(order, outlook.position, *policy.limits)
        if self.keeps_decisions:
            self.decisions.append(Decision(policy, snapshot(outlook), order))
        return order.quantity

    def _ask_users(self, policy: PolicyGroup, outlook: Outlook) -> Order:
        order = policy.rule(snapshot(outlook))
        if not isinstance(order, Order):
            mend = "return chainsim.Order(quantity)"
            raise InputError(f"{policy.place} returned a {type(order).__name__}; {mend}")
        if self.keeps_decisions:
            require_traceable(policy.place, order, len(outlook.position))
        quantity = checked(policy.place, order.quantity, outlook.position.shape)
        return replace(order, quantity=quantity)

    def _name_the_fault(self, policy: PolicyGroup, outlook: Outlook, order: Order) -> None:
        row = np.flatnonzero(~np.isfinite(order.quantity))[:1]
        node = f"nodes.{self._group.name_in(int(policy.lane_numbers[row[0]]))}"
        require_finite(f"{node}.forecaster", outlook.forecast[row])
        require_finite(f"{node}.safety_stock", outlook.safety_stock[row])
        require_finite(f"{node}.policy", order.quantity[row])


def _same_policy(group: NodeGroup) -> list[list[int]]:
    """The members of each policy group. A user's own policy sees only one node."""

    def rule(node: Node) -> Hashable:
        timing = node.review_period if looks_ahead(node.policy) is None else node.interval.signature
        return method_of(node.policy), node.order_limits is None, timing

    rules = group.per_member(rule)
    is_built_in = group.per_member(lambda node: is_trusted(node.policy))

    def key(at: int) -> Hashable:
        member = group.members[at]
        return rules[at], member.window, None if is_built_in[at] else member.name

    return grouped(range(len(group.members)), key)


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
