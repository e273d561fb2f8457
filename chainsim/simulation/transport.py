"""The edges of the network: orders travel up them, and shipments down, as SimPy events."""

from typing import Protocol

import numpy as np
import simpy

from chainsim.base.arrays import Array, Indices
from chainsim.simulation.clock import Awaited, Clock, Delayed, Phase, Tag
from chainsim.simulation.market import Market
from chainsim.simulation.stock import Stock
from chainsim.simulation.supply import Supply

SOURCE = "(source)"
CUSTOMERS = "(customers)"


class Outlet(Protocol):
    """Where some of a node's demand comes from. The node sets what it `shipped` and `lost`."""

    shipped: Array
    lost: Array | None

    def next_order(self) -> simpy.Event:
        """The event, once in each period, whose value is the demand."""
        ...


class Counter:
    """A node's own customers, who take their goods at once. It posts their demand in `sales`."""

    shipped: Array
    lost: Array | None = None

    def __init__(self, clock: Clock, name: str, market: Market, sales: dict[str, Array]) -> None:
        self._clock, self._name, self._market, self._sales = clock, name, market, sales
        self._tag = Tag(Phase.DEMAND, "demand", name, CUSTOMERS)

    def next_order(self) -> simpy.Event:
        self._sales[self._name] = demand = self._market.next_demand()
        return Delayed(self._clock, self._tag, 0, demand)


class Channel:
    """One link, between a node's inlet and its supplier."""

    shipped: Array
    lost: Array | None = None

    def __init__(self, clock: Clock, supplier: str | None, customer: str) -> None:
        self._clock, self._is_source = clock, supplier is None
        self._tag = Tag(Phase.DEMAND, "order", supplier or SOURCE, customer)

    def next_order(self) -> simpy.Event:
        self._order = Awaited(self._clock, self._tag)
        return self._order

    def pass_on(self, order: Array) -> None:
        """The unlimited source ships in full at once."""
        if not self._is_source:
            self._order.succeed(order)
            return
        self.shipped = order
        if self._clock.log is not None:
            self.next_order().succeed(order)


class Inlet:
    """All of a node's links. `placed`, `asked`, `shipped` and `arrived` are this period's flows."""

    def __init__(self, clock: Clock, name: str, stock: Stock, supply: Supply) -> None:
        self._clock, self._stock, self.supply = clock, stock, supply
        self.channels = [Channel(clock, link.supplier, name) for link in supply.links]
        self._tag = Tag(Phase.RECEIVE, "", name)
        if clock.log is not None:
            for delay, units in enumerate(supply.road.contents(clock.period)):
                if units.any():
                    self._announce(units, np.full(units.shape, delay))
        self._factors = supply.factors[:, None]
        self._missing: Array | None = None
        self.due = supply.road.take(clock.period)
        self.placed = self.asked = self.shipped = self.arrived = np.zeros_like(self.due)

    def next_delivery(self, delay: int) -> simpy.Event:
        """One event for all that arrives in a period, by whichever link and lead time."""
        return Delayed(self._clock, self._tag, delay, self.due)

    def receive(self, arrived: Array) -> Array:
        self.arrived, made = arrived, self.supply.make(arrived)
        self._stock.receive(made)
        return made

    def place(self, period: int, order: Array) -> None:
        self._stock.order(order)
        self.placed = self.supply.split(order)
        if self._missing is not None:
            self.placed = self.placed + self._factors * self._missing[self.supply.part_of]
            self._missing = None
        self.asked = self.supply.post(period, self.placed)
        for number, channel in enumerate(self.channels):
            channel.pass_on(self.asked[number])

    def collect(self, period: int, held: Indices | None) -> None:
        """Put what the suppliers have shipped on the road."""
        shipped = [channel.shipped for channel in self.channels]
        self.shipped = shipped[0][None] if len(shipped) == 1 else np.array(shipped)
        delays = self.supply.dispatch(period, self.shipped, held)
        if self._clock.log is not None:
            self._announce(self.shipped, delays)
        self.due = self.supply.road.take(period + 1)
        for channel in self.channels:
            if channel.lost is not None:
                return self._cancel()

    def cancelled(self) -> Array:
        nothing = np.zeros(self.due.shape[1])
        return np.array([nothing if each.lost is None else each.lost for each in self.channels])

    def _announce(self, shipped: Array, delays: Indices) -> None:
        """For the event log: the arrival of each shipment by itself."""
        for link, units, by_lane in zip(self.supply.links, shipped, delays, strict=True):
            tag = self._tag._replace(event="shipment", sender=link.supplier or SOURCE)
            for delay in set(by_lane.tolist()):
                Delayed(self._clock, tag, delay, units * (by_lane == delay))

    def _cancel(self) -> None:
        """The policy orders a cancelled unit again. One part of several is reordered by itself."""
        missing = self.supply.by_part(self.cancelled())
        if len(missing) == 1:
            self._stock.order(-missing[0])
        else:
            self._missing = missing
