"""A node's suppliers: orders travel up to them, and shipments down, as SimPy events."""

from collections.abc import Sequence

import numpy as np
import simpy

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.simulation.clock import Awaited, Clock, Delayed, Phase, Tag
from chainsim.simulation.disruptions import DisruptionTiming
from chainsim.simulation.lanes.groups import NodeGroup, from_settings
from chainsim.simulation.links.flows import Flows
from chainsim.simulation.links.rerouting import Rerouting
from chainsim.simulation.links.supply import Supply
from chainsim.simulation.node.stock import Stock

SOURCE = "(source)"
"""What a trace calls the supplier of a node that has none. It ships in full at once."""
DELIVERY = Tag(Phase.RECEIVE)


class Suppliers:
    """A group's dealings with its suppliers during the run.

    Attributes:
        orders_placed: This period's event, for which the suppliers wait.
        placed, asked, shipped, arrived: This period's flows, `(links, runs)`. An order is `asked`
            when it reaches the supplier.
        due: What will arrive in the next period.
    """

    def __init__(
        self,
        group: NodeGroup,
        *,
        clock: Clock,
        flows: Flows,
        stock: Stock,
        supply: Supply,
        timings: Sequence[DisruptionTiming],
    ) -> None:
        self._group = group
        self._clock = clock
        self._stock = stock
        self.supply = supply
        self._flows = flows
        self._links = flows.rows.links_of(group)
        self._from_source = np.array([[link.supplier is None] for link in group.links])
        self._has_source = any(link.supplier is None for link in group.links)
        self._announces_orders = self._group.has_suppliers or clock.log is not None
        self._can_be_cancelled = _buys_where_sales_are_lost(group)
        self._to_reorder: Array | None = None
        reroutes = any(group.per_member(lambda node: node.reroute))
        self._rerouting = Rerouting(group, supply, timings) if reroutes else None

        suppliers = [link.name or SOURCE for link in group.links]
        customers = [group.names[node] for node in group.node_of_link]
        self._order_tag = Tag(Phase.DEMAND, "order", suppliers, customers)
        self.orders_placed = Awaited(clock, self._order_tag)
        if clock.log is not None:
            self._log_opening_shipments()
        self.due = supply.road.take(clock.period)
        self.placed = self.asked = self.shipped = self.arrived = np.zeros(self.due.shape)

    def next_delivery(self, delay: int) -> simpy.Event:
        """One event for all that arrives in a period, by whichever link and lead time."""
        return Delayed(self._clock, DELIVERY, delay, self.due)

    def receive(self, arrived: Array) -> Array:
        """Put what has arrived into stock, and return the finished units."""
        self.arrived = arrived
        made = self.supply.make(arrived)
        self._stock.receive(made)
        return made

    def place(self, period: int, order: Array, divided: Array | None) -> None:
        self._stock.order(order)
        self.placed = self.supply.split(order, divided)
        if self._rerouting is not None:
            self.placed = self._rerouting.applied(period, order, self.placed)
        if self._to_reorder is not None:
            self.placed = self.placed + self._to_reorder
        self.asked = self.supply.post(period, self.placed)
        if self._group.has_suppliers:
            self._flows.asked.write(self._links, self.asked.ravel())
        if self._announces_orders:
            self.orders_placed.succeed(self.asked)

    def report_echelon(self, period: int, position: Array) -> None:
        """Orders that are still in the post are in its echelon position, but in no backlog."""
        posted = self.supply.mail.contents(period + 1)
        on_links = self.supply.split(position) - sum(posted)
        self._flows.echelon.write(self._links, on_links.ravel())

    def collect(self, period: int, held: Indices | None) -> None:
        """Put what the suppliers have shipped on the road, where it may be `held` for longer."""
        self.shipped = self._shipped()
        delays = self.supply.dispatch(period, self.shipped, held)
        if self._clock.log is not None:
            for delay in np.unique(delays).tolist():
                is_due = delays == delay
                self._log_shipments(self.shipped * is_due, delay, is_due.any(axis=1))
        self.due = self.supply.road.take(period + 1)
        if self._can_be_cancelled:
            self._cancel(period)
        if self._announces_orders:
            self.orders_placed = Awaited(self._clock, self._order_tag)

    def cancelled(self) -> Array:
        """What suppliers that lose sales have struck from its orders in this period."""
        return self._flows.cancelled.read(self._links).reshape(self.asked.shape)

    def _shipped(self) -> Array:
        if not self._group.has_suppliers:
            return self.asked
        shipped = self._flows.shipped.read(self._links).reshape(self.asked.shape)
        return np.where(self._from_source, self.asked, shipped) if self._has_source else shipped

    def _cancel(self, period: int) -> None:
        """The policy orders a cancelled unit again. One part of several is reordered by itself."""
        cancelled = self.cancelled()
        if self.supply.open_orders is not None:
            self.supply.open_orders.cancel(period, cancelled)
        missing = self.supply.by_part(cancelled)
        if self.supply.assembles:
            self._to_reorder = self.supply.factors * missing[self.supply.part_of_link]
        else:
            self._stock.order(-missing.ravel())

    def _log_opening_shipments(self) -> None:
        node_of_link = self._group.node_of_link
        for delay, units in enumerate(self.supply.road.contents(self._clock.period)):
            receiving = node_of_link[units.any(axis=1)]
            self._log_shipments(units, delay, np.isin(node_of_link, receiving))

    def _log_shipments(self, units: Array, delay: int, on_links: Mask) -> None:
        """The log shows the arrival of each shipment by itself."""
        links = np.flatnonzero(on_links).tolist()
        customers = [self._order_tag.senders[link] for link in links]
        suppliers = [self._order_tag.nodes[link] for link in links]
        if customers:
            tag = Tag(Phase.RECEIVE, "shipment", customers, suppliers)
            Delayed(self._clock, tag, delay, units[links])


@from_settings
def _buys_where_sales_are_lost(group: NodeGroup) -> bool:
    suppliers = {link.supplier for link in group.links if link.supplier is not None}
    nodes = (case.nodes[name] for case in group.runs.cases for name in suppliers)
    return any(node.shortage == "lost_sales" for node in nodes)
