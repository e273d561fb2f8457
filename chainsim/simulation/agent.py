"""A node of the network as a SimPy process."""

from collections.abc import Sequence
from itertools import count

import numpy as np
from simpy.events import ProcessGenerator

from chainsim.base.arrays import ROUNDING, Array, Indices
from chainsim.metrics import COLLECTORS
from chainsim.metrics.base import Closing, CollectorFactory, Terms
from chainsim.sharing.base import SharingTraits
from chainsim.simulation.below import Below, only_scored
from chainsim.simulation.calibration import Calibrated
from chainsim.simulation.charges import Charges
from chainsim.simulation.clock import Clock, Delayed, Phase, Tag
from chainsim.simulation.guard import snapshot
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.outlets import Outlets
from chainsim.simulation.transport import Inlet, Outlet
from chainsim.simulation.troubles import Troubles


class Agent:
    """Receives, sees demand, forecasts, orders, ships and accounts, for all lanes at once."""

    def __init__(
        self,
        name: str,
        clock: Clock,
        lanes: Lanes,
        calibrated: Calibrated,
        outlets: Sequence[Outlet],
        below: Below,
        troubles: Troubles,
        collectors: Sequence[CollectorFactory],
    ) -> None:
        self.name, self._clock, self._below, self._troubles = name, clock, below, troubles
        self.planner, self.buyer, self.stock, supply, largest_sale = calibrated
        self.terms = _terms(name, lanes, ROUNDING * largest_sale)
        self.collectors = [make(self.terms) for make in COLLECTORS]
        self.own_collectors = [make(snapshot(self.terms)) for make in collectors]
        on_sales = lanes.spread(
            name, lambda node: SharingTraits(node.sharing).accounting == "demand"
        )
        in_full = on_sales | lanes.spread(name, lambda node: node.shortage == "expedite")
        self._stock_on_sales = on_sales if on_sales.any() else None
        self.inlet = Inlet(clock, name, self.stock, supply)
        self.outlets = Outlets(name, lanes, outlets, in_full)
        self._charges = Charges(name, lanes, self.inlet, self.terms.noise)
        self._tracks_echelon, self._test_start = lanes.tracks_echelons, lanes.periods.test_start
        self._first_scored = self._test_start + self.terms.horizon - 1
        self._all_scored = int(self._first_scored.max())
        nothing = np.zeros(lanes.count)
        self.received = self.destroyed = self.asked = self.order = self.shipped = nothing
        self.point_of_sale = self.error = self.customer_error = self.echelon = nothing

    def run(self) -> ProcessGenerator:
        clock, delay = self._clock, 0
        to_ship, to_account = (
            Tag(Phase.SHIP, "ship", self.name),
            Tag(Phase.ACCOUNT, "account", self.name),
        )
        for period in count(clock.period):
            self._receive(period, (yield self.inlet.next_delivery(delay)))
            self.asked = yield from self.outlets.take_orders()
            most, safety_stock = self._troubles.most_shipped(period), self.planner.safety_stock
            self._forecast(period, most)
            self._order(period)
            yield Delayed(clock, to_ship)
            self.shipped = self.outlets.ship(period, self.stock, self.stock.issue(most), self.asked)
            yield Delayed(clock, to_account)
            self.inlet.collect(period, self._troubles.hold(period))
            self._account(period, safety_stock)
            delay = 1

    def project(self, lanes: Indices, steps: int) -> Array:
        return self.planner.project(lanes, steps, self._clock.period, self.stock.position)

    def _receive(self, period: int, arrived: Array) -> None:
        if (share := self._troubles.share_lost(period)) is not None:
            self.destroyed = self.stock.destroy(share)
        self.received = self.inlet.receive(arrived)

    def _forecast(self, period: int, most_shipped: Array | None) -> None:
        downstream = self._below.look(period, self.asked, self.outlets.asked)
        self.point_of_sale, demand = downstream.point_of_sale, self.asked
        if self._stock_on_sales is not None:
            demand = np.where(self._stock_on_sales, self.point_of_sale, demand)
        self.stock.face(demand, most_shipped)
        self.planner.update(period, downstream)
        if period >= self._test_start:
            is_scored = None if period >= self._all_scored else self._first_scored <= period
            self.error = only_scored(self.planner.error(), is_scored)
            self.customer_error = self._below.errors(self.error, is_scored)

    def _order(self, period: int) -> None:
        stock = self.stock
        below = self._below.echelon(stock.demand, stock.lost) if self._tracks_echelon else None
        self.order = self.buyer.order(period, self.planner, stock, below)
        self.inlet.place(period, self.order)
        if below is not None:
            self.echelon = stock.position + below

    def _account(self, period: int, opening_safety_stock: Array) -> None:
        stock, costs = self.stock, self._charges.of_period(self.stock.position)
        if period < self._test_start:
            return
        closing = Closing(
            period,
            self.inlet.supply.transit.ends_cycle(period),
            stock.demand,
            self.order,
            stock.on_hand,
            stock.backlog,
            stock.lost,
            self.error,
            self.point_of_sale,
            self.customer_error,
            opening_safety_stock,
            self.outlets.late,
            costs,
        )
        for collector in self.collectors:
            collector.observe(closing)
        for collector in self.own_collectors:
            collector.observe(snapshot(closing))


def _terms(name: str, lanes: Lanes, noise: Array) -> Terms:
    staggered = lanes.spread(name, lambda node: node.has_staggered_arrivals)
    return Terms(
        lanes.spread(name, lambda node: round(node.interval.mean) - node.review_period),
        lanes.spread(name, lambda node: node.review_period),
        lanes.spread(name, lambda node: node.holding_cost),
        lanes.spread(name, lambda node: node.cost_of_shortage),
        noise,
        lanes.spread(name, lambda node: node.horizon),
        staggered if staggered.any() else None,
    )
