"""The record of the training periods, from which each tier learns about those below it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.simulation.customers.downstream import CustomerSums
from chainsim.simulation.customers.market import Market
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.links.flows import Flows, Rows
from chainsim.simulation.links.tables import Table
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.shared_data import Demand, DemandHistory


class TrainingRecord:
    """What each node ordered, and the customer demand that it served, as `(periods, nodes, runs)`.

    `flows` holds the tables of the period that was last replayed. Echelon stock is recorded only
    in runs that track it. It begins with period −1, and ends with what the run opens with.
    """

    def __init__(self, rows: Rows, runs: Runs) -> None:
        self._rows = rows
        self._train = runs.periods.train
        self.flows = Flows(rows, runs.count)
        self._orders = np.zeros((self._train, rows.nodes, runs.count))
        self._point_of_sale = np.zeros((self._train, rows.nodes, runs.count))
        self._echelon = np.zeros(((self._train + 1) * runs.tracks_echelons, rows.links, runs.count))
        self._off_shares: Array | None = None

    def orders_of(self, group: NodeGroup) -> Array:
        """The place for a group's orders, `(periods, lanes)`."""
        return _by_lane(self._orders, self._rows.nodes_of(group))

    def add_divided(self, group: NodeGroup, period: int, off_shares: Array) -> None:
        """Record by how much a group's orders on each link differed from the link's fixed share."""
        if self._off_shares is None:
            self._off_shares = np.zeros((self._train, self._rows.links, self._orders.shape[2]))
        self._off_shares[period, self._rows.links_of(group)] = off_shares

    def draw_sales(self, group: NodeGroup, market: Market) -> DemandHistory:
        """Draw the demand of a group's own customers, and return it as their whole history."""
        rows = self._rows.sales_of(group)
        sales = _by_lane(self._point_of_sale, rows)
        for period in sales:
            period[:] = market.next_demand()
        if rows != self._rows.nodes_of(group):  # They order from a node that also supplies others.
            self._orders[:, rows] = self._point_of_sale[:, rows]

        def replay(first: int) -> Iterator[Demand]:
            return (Demand(period, period, self.flows) for period in sales[first:])

        return DemandHistory(sales, sales, self._rows, replay, self._sales_at)

    def add_up_demand(self, group: NodeGroup, sums: CustomerSums) -> DemandHistory:
        """The history of a group that supplies others, once all its customers have trained."""
        point_of_sale = _by_lane(self._point_of_sale, self._rows.nodes_of(group))
        customers = sums.over_nodes.only_rows
        is_immediate = not self._rows.order_delay[sums.links].any() and self._off_shares is None
        if customers is not None and is_immediate:
            orders = _by_lane(self._orders, customers)
            if group.has_suppliers:
                point_of_sale[:] = _by_lane(self._point_of_sale, customers)
            else:
                point_of_sale = _by_lane(self._point_of_sale, customers)
        else:
            orders = np.empty((self._train, group.lanes))
            for period in range(self._train):
                self._restore(period, sums.links)
                orders[period] = sums.over_links.of(self.flows.asked)
                point_of_sale[period] = sums.over_nodes.of(self.flows.point_of_sale)

        def replay(first: int) -> Iterator[Demand]:
            for period in range(first, self._train):
                self._restore(period, sums.links)
                yield Demand(orders[period], point_of_sale[period], self.flows)

        return DemandHistory(orders, point_of_sale, self._rows, replay, self._sales_at)

    def add_plans(self, group: NodeGroup, forecasts: Forecasts, positions: Array) -> None:
        """Let suppliers project a group's orders, from its `positions` after each period's."""
        plans = _PlansInTraining(forecasts, positions, partial(self._in_the_post, group))
        self.flows.planning |= dict.fromkeys(group.names, (group, plans))

    def add_echelon(self, group: NodeGroup, on_links: Sequence[Array]) -> None:
        """From a group's echelon positions, in the units of each link."""
        for period, position in enumerate(on_links, start=-1):
            posted = self._in_the_post(group, period)
            self._echelon[period + 1, self._rows.links_of(group)] = position - sum(posted)

    def echelon_below(self, group: NodeGroup, sums: CustomerSums | None) -> Array:
        """The echelon stock of the nodes below each lane, `(periods + 1, lanes)`."""
        if sums is None:
            return np.zeros((self._train + 1, group.lanes))
        return np.array([sums.over_nodes_below.of(Table(each)) for each in self._echelon])

    def _in_the_post(self, group: NodeGroup, period: int) -> Array:
        """Of the orders up to a period, those that arrive in each later one.

        That is `(periods, links, runs)`.
        """
        links = np.arange(self._rows.links)[self._rows.links_of(group)]
        delays = self._rows.order_delay[links]
        posted = np.zeros((delays.max(), len(links), self._orders.shape[2]))
        for ahead, arriving in enumerate(posted):
            arriving[ahead < delays] = self._asked(period + 1 + ahead, links[ahead < delays])
        return posted

    def _restore(self, period: int, links: Indices) -> None:
        self.flows.period = period
        self.flows.point_of_sale = Table(self._point_of_sale[period])
        self.flows.asked.whole()[links] = self._asked(period, links)

    def _asked(self, period: int, links: Indices) -> Array:
        """The orders that reach the suppliers on some links in a period."""
        placed_in = period - self._rows.order_delay[links]
        if placed_in.max() < 0:
            return np.zeros((len(links), self._orders.shape[2]))
        was_placed, placed_in = placed_in >= 0, np.maximum(placed_in, 0)
        orders: Array = self._orders[placed_in, self._rows.customer[links]]
        orders *= (self._rows.factor[links] * was_placed)[:, None]
        if self._off_shares is not None:
            orders += self._off_shares[placed_in, links] * was_placed[:, None]
        return orders

    def _sales_at(self, store: str) -> Array:
        return self._point_of_sale[:, self._rows.of_sales[store]]


class _PlansInTraining:
    """A group as it stood in any period of training, for a supplier that projects its orders."""

    def __init__(
        self, forecasts: Forecasts, positions: Array, in_the_post: Callable[[int], Array]
    ) -> None:
        self._forecasts = forecasts
        self._positions = positions
        self._in_the_post = in_the_post

    def in_the_post(self, period: int) -> Array:
        return self._in_the_post(period)

    def project(self, period: int, lanes: Indices, steps: int) -> Array:
        self._forecasts.revisit(period)
        return self._forecasts.project(period, lanes, steps, self._positions[period])


def _by_lane(table: Array, rows: slice) -> Array:
    """A view of some nodes' rows, as `(periods, lanes)`."""
    periods, nodes, runs = table.shape
    return table.reshape(periods, nodes * runs)[:, rows.start * runs : rows.stop * runs]
