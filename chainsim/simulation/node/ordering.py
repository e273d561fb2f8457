"""The orders of a node group, from the policies of its lanes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.policies.base import Order, Outlook
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.outlooks import Outlooks
from chainsim.simulation.node.policy_group import PolicyGroup
from chainsim.simulation.node.stock import Stock
from chainsim.simulation.node.user_components import snapshot


class Decision(NamedTuple):
    """What some lanes knew at a review, and what they ordered."""

    group: PolicyGroup
    outlook: Outlook
    order: Order


class Ordering:
    """Asks each lane's policy for its order.

    `below` is the echelon stock of the nodes below, in runs that track it.

    Attributes:
        divided: What policies that divide their orders ask on each link in this period,
            `(links, runs)` in the node's units; NaN in other lanes, and None if there are none.
        decisions: Those of this period. They are kept only after `keep_decisions`.
    """

    def __init__(
        self,
        group: NodeGroup,
        policies: Sequence[PolicyGroup],
        *,
        outlooks: Outlooks,
        forecasts: Forecasts,
        stock: Stock,
    ) -> None:
        self._group = group
        self.policies = policies
        self.outlooks = outlooks
        self._forecasts = forecasts
        self._stock = stock
        self._with_old_forecasts = [each for each in policies if each.past_forecasts.maxlen]
        self._keeps_decisions = False
        self.decisions: list[Decision] = []
        self.divided: Array | None = None

    def keep_decisions(self) -> None:
        self._keeps_decisions = True
        for policy in self.policies:
            policy.is_traced = True

    def give_opening_stock(self, period: int, below: Array | None) -> None:
        """To the lanes that place their first order after this period."""
        for policy in self.policies:
            if policy.ready == period + 1:
                self._keep_forecast(policy)
                outlook = self.outlooks.of(policy.lanes, max(period, 0), policy.extras, below)
                outlook.opening = True
                units = np.zeros(self._group.lanes)
                units[policy.lanes] = np.maximum(policy.order(outlook).quantity, 0.0)
                self._stock.add_opening_stock(units)

    def order(self, period: int, below: Array | None, seen: Array | None = None) -> Array:
        """That of every lane. It must be asked in every period. `seen` stands in for demand."""
        self.decisions, self.divided = [], None
        self.outlooks.recent_demand.appendleft(self._stock.demand if seen is None else seen)
        for policy in self._with_old_forecasts:
            if period >= policy.ready:
                self._keep_forecast(policy)
        units = None
        for policy in self.policies:
            if period >= policy.ready and period % policy.review_period == 0:
                quantity = self._ask(policy, period, below)
                if len(self.policies) == 1:
                    return quantity
                units = np.zeros(self._group.lanes) if units is None else units
                units[policy.lanes] = quantity
        return np.zeros(self._group.lanes) if units is None else units

    def divide(self, lanes: Indices, by_link: Sequence[Array]) -> None:
        """Note what some lanes ask of their first link, their second, and so on."""
        group = self._group
        if self.divided is None:
            self.divided = np.full((len(group.links), group.runs.count), np.nan)
        nodes, runs = np.divmod(lanes, group.runs.count)
        first_links = np.searchsorted(group.node_of_link, nodes)
        for link, units in enumerate(by_link):
            self.divided[first_links + link, runs] = units

    def _ask(self, policy: PolicyGroup, period: int, below: Array | None) -> Array:
        outlook = self.outlooks.of(policy.lanes, period, policy.extras, below)
        order = policy.order(outlook)
        if order.by_supplier is not None:
            self.divide(policy.lane_numbers, [order.by_supplier[each] for each in policy.suppliers])
        if self._keeps_decisions:
            self.decisions.append(Decision(policy, snapshot(outlook), order))
        return order.quantity

    def _keep_forecast(self, policy: PolicyGroup) -> None:
        policy.past_forecasts.append(self._forecasts.forecast[policy.lanes].copy())
