"""A node's customers: taking their orders, and shipping to them."""

from collections.abc import Generator, Sequence

import numpy as np
import simpy

from chainsim.base.arrays import Array, Mask, sum_first_axis
from chainsim.sharing.base import SharingTraits
from chainsim.simulation.clock import Clock, Delayed, Phase, Tag
from chainsim.simulation.customers.allocating import Allocator
from chainsim.simulation.customers.downstream import CustomerSums
from chainsim.simulation.customers.market import Market
from chainsim.simulation.customers.order_book import OrderBook
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.indexing import as_selection, take
from chainsim.simulation.links.flows import Flows
from chainsim.simulation.links.suppliers import Suppliers
from chainsim.simulation.links.tables import Table
from chainsim.simulation.node.stock import Stock

CUSTOMERS = "(customers)"


class OwnCustomers:
    """The customers of a group of stores, who take their goods at once.

    `late` is for `Closing`: with a single customer, the backlog tells what was late.
    """

    late: Array | None = None

    def __init__(self, group: NodeGroup, clock: Clock, flows: Flows, market: Market) -> None:
        self._clock = clock
        self._market = market
        self._tag = Tag(Phase.DEMAND, "demand", group.names, [CUSTOMERS] * len(group.names))
        self._point_of_sale = flows.point_of_sale
        self._rows = flows.rows.sales_of(group)
        self._in_full = _shipping_in_full(group)

    def take_orders(self) -> Generator[simpy.Event, Array, Array]:
        """Wait for this period's demand, and return it."""
        demand = self._market.next_demand()
        self._point_of_sale.write(self._rows, demand)
        return (yield Delayed(self._clock, self._tag, 0, demand))

    def ship(self, period: int, stock: Stock, issued: Array, asked: Array) -> Array:
        """Return all that was shipped, given what was `issued` from stock."""
        return issued if self._in_full is None else np.where(self._in_full, asked, issued)


class Customers:
    """The customers of a group that supplies other nodes. It may have its `own` too.

    Attributes:
        links: The rows of each node's links to its customers, `(customers, nodes)`.
        owed: Each customer's backlog, `(customers, lanes)`.
        late: With several customers, the part of this period's demand that was not shipped.
    """

    def __init__(
        self,
        group: NodeGroup,
        *,
        flows: Flows,
        sums: CustomerSums,
        below: Sequence[Suppliers],
        own: OwnCustomers | None,
    ) -> None:
        self._flows = flows
        self._below = below
        self._own = own
        if own is not None:
            self._own_links = flows.rows.market_links_of(group)
        self.links = sums.table
        self._all_links = as_selection(self.links.ravel())
        self._total = sums.over_links
        self._allocator = Allocator(group) if len(self.links) > 1 else None
        self._order_book = OrderBook.of(group, len(self.links)) if self._allocator else None
        self._in_full = _shipping_in_full(group)
        self.owed = np.zeros((len(self.links), group.lanes))
        self.late: Array | None = None

    def take_orders(self) -> Generator[simpy.Event, Array, Array]:
        """Wait for this period's order of every customer, and return their total."""
        if self._own is not None:
            demand = yield from self._own.take_orders()
            self._flows.asked.write(self._own_links, demand)
        for ordering in self._below:
            yield ordering.orders_placed
        return self._total.of(self._flows.asked)

    def ship(self, period: int, stock: Stock, issued: Array, asked: Array) -> Array:
        """Pass on what was `issued` from stock, and return all that was shipped."""
        backlog, lost = stock.backlog, stock.lost
        if self._in_full is not None:
            issued = np.where(self._in_full, asked, issued)
            backlog = np.where(self._in_full, 0.0, backlog)
            lost = np.where(self._in_full, 0.0, lost)
        cancelled = None if stock.loses_sales is None else lost
        if self._allocator is None:
            self._ship_to_one(issued, backlog, cancelled)
            return issued
        self.late = self._divide(self._allocator, period, backlog + lost, cancelled)
        if self._in_full is not None:
            self.late = np.where(self._in_full, stock.backlog + stock.lost, self.late)
        return issued

    def _ship_to_one(self, shipped: Array, backlog: Array, cancelled: Array | None) -> None:
        self._send(self._flows.shipped, shipped)
        if cancelled is not None:
            self._send(self._flows.cancelled, cancelled)
        self.owed = backlog[None]

    def _send(self, table: Table, units: Array) -> None:
        """Write the units for each customer, `(customers, lanes)`, in the row of its link."""
        if isinstance(self._all_links, slice):
            table.write(self._all_links, units.ravel())
        else:
            table.whole()[self._all_links] = units.reshape(self.links.size, -1)

    def _divide(
        self, allocator: Allocator, period: int, short: Array, cancelled: Array | None
    ) -> Array:
        """Ship all but what the node is `short` of, and return what is late of the new orders."""
        flows = self._flows
        orders = take(flows.asked.whole(), self._all_links).reshape(self.owed.shape)
        if self._order_book is not None:
            orders = self._order_book.falling_due(period, orders)
        claimed = self.owed + orders
        asked = np.maximum(orders, 0.0)
        self.owed = unfilled = allocator.unfilled(period, np.maximum(claimed, 0.0), asked, short)
        self._send(flows.shipped, claimed - unfilled)
        if cancelled is not None:
            share = np.divide(cancelled, short, out=np.zeros_like(short), where=short > 0)
            of_each = unfilled * share
            self._send(flows.cancelled, of_each)
            self.owed = unfilled - of_each
        return sum_first_axis(np.minimum(unfilled, asked))


def _shipping_in_full(group: NodeGroup) -> Mask | None:
    """The lanes that ship every order whatever their stock; None if there are none.

    They expedite, or else their stock is drawn down by customer demand and not by orders.
    """
    return group.lanes_where(
        lambda node: (
            node.shortage == "expedite" or SharingTraits(node.sharing).accounting == "demand"
        )
    )
