"""The edges of the network: orders travel up them, and shipments down."""

from typing import Protocol

import numpy as np
import simpy

from chainsim.arrays import Array
from chainsim.simulation.clock import Awaited, Clock, Delayed, Phase, Tag
from chainsim.simulation.market import Market
from chainsim.simulation.stock import Stock
from chainsim.simulation.transit import Transit

SOURCE = "(source)"
CUSTOMERS = "(customers)"


class Outlet(Protocol):
    """Where a node's demand comes from, and where its shipments go."""

    def next_order(self) -> simpy.Event:
        """The event, once in each period, whose value is the demand."""
        ...

    def ship(self, units: Array, lost: Array) -> None: ...


class Counter:
    """The outlet of a customer-facing node."""

    def __init__(self, clock: Clock, name: str, market: Market, end: int) -> None:
        self._clock, self._market, self._end = clock, market, end
        self._tag = Tag(Phase.DEMAND, "demand", name, CUSTOMERS)
        self._period = clock.period - 1

    def next_order(self) -> simpy.Event:
        self._period += 1
        if self._period == self._end:
            return Awaited(self._clock, self._tag)  # Nobody comes any more.
        delay = self._period - self._clock.period
        return Delayed(self._clock, self._tag, delay, self._market.next_demand())

    def ship(self, units: Array, lost: Array) -> None:
        """Customers take their goods at once."""


class Link:
    """From a supplier, or from the unlimited source, to one node's stock."""

    def __init__(
        self, clock: Clock, supplier: str | None, name: str, stock: Stock, transit: Transit
    ) -> None:
        self._clock, self._stock, self._supplier = clock, stock, supplier
        self._shipment = Tag(Phase.RECEIVE, "shipment", name, supplier or SOURCE)
        self._order = Awaited(clock, Tag(Phase.DEMAND, "order", supplier or SOURCE, name))
        self._transit = transit
        self._routes: list[tuple[int, Array]] = []
        self._arrived: list[Array] = []

    def place(self, units: Array) -> None:
        """Order. The source ships in full at once."""
        self._stock.order(units)
        placed, self._order = self._order, Awaited(self._clock, self._order.tag)
        placed.succeed(units)
        if self._supplier is None:
            self._dispatch(units)

    def next_order(self) -> simpy.Event:
        return self._order

    def ship(self, units: Array, lost: Array) -> None:
        if lost.any():
            self._stock.order(-lost)
        self._dispatch(units)

    def deliver(self, units: Array, delay: int) -> None:
        Delayed(self._clock, self._shipment, delay, units).callbacks.append(self._arrive)

    def arrivals(self) -> list[Array]:
        """The shipments received since the last call."""
        arrived, self._arrived = self._arrived, []
        return arrived

    def _dispatch(self, units: Array) -> None:
        """One event for each distinct lead time."""
        if not (self._routes and self._transit.is_fixed):
            delays = self._transit.delays(self._clock.period, units)
            self._routes = [(int(delay), 1.0 * (delays == delay)) for delay in np.unique(delays)]
        for delay, in_route in self._routes:
            self.deliver(units if len(self._routes) == 1 else units * in_route, delay)

    def _arrive(self, shipment: simpy.Event) -> None:
        units = np.asarray(shipment.value)
        self._stock.receive(units)
        self._arrived.append(units)
