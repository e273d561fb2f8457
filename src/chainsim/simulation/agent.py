"""A node of the network as a SimPy process."""

from collections.abc import Sequence

import numpy as np
from simpy.events import ProcessGenerator

from chainsim.arrays import ROUNDING, Array, Indices, read_only
from chainsim.metrics.base import Closing, CollectorFactory, Terms
from chainsim.sharing.base import accounting
from chainsim.simulation.calibration import Calibrated
from chainsim.simulation.clock import Clock, Delayed, Phase, Tag
from chainsim.simulation.desk import Downstream
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.transport import Link, Outlet


class Agent:
    """Sees demand, forecasts, orders, ships and accounts, for all lanes at once.

    `outlet` is the edge to its customer and `inlet` that from its supplier. `customer` is the
    agent at the other end of the outlet, if there is one, from which shared information comes.
    """

    def __init__(
        self,
        name: str,
        clock: Clock,
        lanes: Lanes,
        calibrated: Calibrated,
        outlet: Outlet,
        customer: "Agent | None",
        collectors: Sequence[CollectorFactory],
    ) -> None:
        self.name, self._clock, self._outlet, self._customer = name, clock, outlet, customer
        self._retailer: Agent = self if customer is None else customer._retailer
        self.planner, self.buyer, self.stock = (
            calibrated.planner,
            calibrated.buyer,
            calibrated.stock,
        )
        terms = Terms(
            lanes.spread(name, lambda node: round(node.interval.mean) - node.review_period),
            lanes.spread(name, lambda node: node.review_period),
            lanes.spread(name, lambda node: node.holding_cost),
            lanes.spread(name, lambda node: node.cost_of_shortage),
            ROUNDING * calibrated.largest_sale,
            lanes.spread(name, lambda node: node.horizon),
        )
        self.collectors = [make(terms) for make in collectors]
        supplier = lanes.cases[0].nodes[name].supplier
        self._transit = calibrated.transit
        self.inlet = Link(clock, supplier, name, self.stock, calibrated.transit)
        for delay, units in enumerate(calibrated.in_transit):
            if units.any():
                self.inlet.deliver(units, delay)

        on_sales = lanes.spread(name, lambda node: accounting(node.sharing) == "demand")
        in_full = on_sales | lanes.spread(name, lambda node: node.shortage == "expedite")
        self._stock_on_sales = on_sales if on_sales.any() else None
        self._serves_in_full = in_full if in_full.any() else None
        self._test_start = lanes.periods.test_start
        self._first_scored = self._test_start + terms.horizon - 1
        self._opening_safety_stock = self.planner.safety_stock
        self.asked = self.order = self.shipped = self._error = np.zeros(lanes.count)
        self.arrivals: list[Array] = []

    def run(self) -> ProcessGenerator:
        while True:
            self.asked = yield self._outlet.next_order()
            self._plan()
            self.order = self.buyer.order(self._clock.period, self.planner, self.stock)
            self.inlet.place(self.order)
            yield Delayed(self._clock, Tag(Phase.SHIP, "ship", self.name))
            self._ship()
            yield Delayed(self._clock, Tag(Phase.ACCOUNT, "account", self.name))
            self._account()

    @property
    def point_of_sale(self) -> Array:
        return self._retailer.asked

    def _plan(self) -> None:
        demand = self.asked
        if self._stock_on_sales is not None:
            demand = np.where(self._stock_on_sales, self.point_of_sale, demand)
        self.stock.face(demand)
        project = None if self._customer is None else self._customer._project
        self._opening_safety_stock = self.planner.safety_stock
        self.planner.update(self._clock.period, Downstream(self.asked, self.point_of_sale, project))
        if self._clock.period >= self._test_start:
            scored = self._first_scored <= self._clock.period
            self._error = np.where(scored, self.planner.error(), np.nan)

    def _project(self, lanes: Indices, steps: int) -> Array:
        return self.planner.project(lanes, steps, self._clock.period, self.stock.position)

    def _ship(self) -> None:
        self.shipped, lost = self.stock.issue(), self.stock.lost
        if self._serves_in_full is not None:
            self.shipped = np.where(self._serves_in_full, self.asked, self.shipped)
            lost = np.where(self._serves_in_full, 0.0, lost)
        self._outlet.ship(self.shipped, lost)

    def _account(self) -> None:
        self.arrivals = self.inlet.arrivals()
        if self._clock.period < self._test_start:
            return
        closing = Closing(
            period=self._clock.period,
            ends_cycle=self._transit.ends_cycle(self._clock.period).copy(),
            demand=read_only(self.stock.demand),
            order=read_only(self.order),
            on_hand=read_only(self.stock.on_hand),
            backlog=read_only(self.stock.backlog),
            lost=read_only(self.stock.lost),
            error=read_only(self._error),
            customer_demand=read_only(self.point_of_sale),
            customer_error=read_only(self._retailer._error),
            opening_safety_stock=read_only(self._opening_safety_stock),
        )
        for collector in self.collectors:
            collector.observe(closing)
