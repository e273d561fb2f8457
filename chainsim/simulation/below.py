"""What an agent can learn from the agents that it supplies."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Protocol

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, weighted_sum
from chainsim.scenario.structure.network import Edge
from chainsim.simulation.planner import Planner
from chainsim.simulation.transport import Inlet
from chainsim.simulation.view import Downstream


class Customer(Protocol):
    """An agent, after it has placed this period's order."""

    inlet: Inlet
    point_of_sale: Array
    customer_error: Array
    echelon: Array

    def project(self, lanes: Indices, steps: int) -> Array: ...


class Below:
    """Sums over a node's customers, in the node's own units.

    A node that has both its own customers and nodes below it also forecasts the former alone, in
    `at_counter`, because the ratio of forecast uncertainty needs those errors.
    """

    def __init__(
        self,
        name: str,
        customers: Sequence[tuple[Edge, Customer]],
        sales: Mapping[str, Array],
        at_counter: Planner | None,
    ) -> None:
        self._name, self._customers, self._sales = name, customers, sales
        self._is_store, self._at_counter = name in sales, at_counter
        weights = [edge.factor for edge, _ in customers] + [1.0] * self._is_store
        self._weights = None if set(weights) == {1.0} else np.array(weights)
        self._plans = [partial(self._plan, *customer) for customer in customers]
        self._period = -1

    def look(self, period: int, orders: Array, by_customer: Sequence[Array]) -> Downstream:
        self._period, sold = period, [agent.point_of_sale for _, agent in self._customers]
        if self._is_store:
            sold.append(own := self._sales[self._name])
            if self._at_counter is not None:
                self._at_counter.update(period, Downstream(own, own))
        point_of_sale = weighted_sum(sold, self._weights)
        return Downstream(orders, point_of_sale, by_customer, self._sales, self._plans)

    def errors(self, own: Array, is_scored: Mask | None) -> Array:
        """Of the customer-facing nodes."""
        if not self._customers:
            return own
        errors = [agent.customer_error for _, agent in self._customers]
        if self._at_counter is not None:
            errors.append(only_scored(self._at_counter.error(), is_scored))
        return weighted_sum(errors, self._weights)

    def echelon(self, demand: Array, lost: Array) -> Array:
        """Their echelon positions, less the orders that are not in this node's backlog.

        Those are still in the post, or are about to be cancelled.
        """
        total = np.zeros(len(demand))
        cancelled = np.divide(lost, demand, out=np.zeros(len(demand)), where=lost > 0)
        for edge, agent in self._customers:
            total += edge.factor * agent.echelon - cancelled * agent.inlet.asked[edge.link]
            for posted in self._posted(edge, agent):
                total -= posted
        return total

    def _plan(self, edge: Edge, agent: Customer, lanes: Indices, steps: int) -> Array:
        projected = edge.factor * agent.project(lanes, steps)
        if edge.order_delay:
            projected = np.column_stack([self._posted(edge, agent)[:, lanes].T, projected])
        return projected[:, :steps]

    def _posted(self, edge: Edge, agent: Customer) -> Array:
        if not edge.order_delay:
            return np.empty((0, 0))
        return agent.inlet.supply.mail.contents(self._period + 1)[: edge.order_delay, edge.link]


def only_scored(errors: Array, is_scored: Mask | None) -> Array:
    return errors if is_scored is None else np.where(is_scored, errors, np.nan)
