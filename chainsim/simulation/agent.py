"""A node of the network as a SimPy process."""

from dataclasses import dataclass
from itertools import count

import numpy as np
from simpy.events import ProcessGenerator

from chainsim.base.arrays import Array, Indices
from chainsim.metrics.base import Closing
from chainsim.simulation.clock import Clock, Delayed, Phase, Tag
from chainsim.simulation.customers.customers import Customers, OwnCustomers
from chainsim.simulation.customers.downstream import Downstream, only_scored
from chainsim.simulation.customers.order_book import OrderBook
from chainsim.simulation.disruptions import Disruptions
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.suppliers import Suppliers
from chainsim.simulation.node.accounts import Accounts
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.ordering import Ordering
from chainsim.simulation.node.sales_only import SalesOnly
from chainsim.simulation.node.stock import Stock


@dataclass(eq=False, kw_only=True)
class Agent:
    """Receives, sees demand, forecasts, orders, ships and accounts.

    It does so for all lanes at once: every run of every node in its `group`.
    """

    group: NodeGroup
    clock: Clock
    stock: Stock
    forecasts: Forecasts
    ordering: Ordering
    suppliers: Suppliers
    customers: Customers | OwnCustomers
    order_book: OrderBook | None
    downstream: Downstream
    disruptions: Disruptions
    accounts: Accounts
    sales_only: SalesOnly | None

    def __post_init__(self) -> None:
        self._test_start = self.group.runs.periods.test_start
        self._tracks_echelon = self.group.runs.tracks_echelons
        # An error is scored only if its whole protection interval lies in the test.
        self._first_scored = self._test_start + self.accounts.terms.horizon - 1
        self._all_scored = int(self._first_scored.max())
        # This period's figures, each `(lanes,)`.
        nothing = np.zeros(self.group.lanes)
        self.received = self.destroyed = self.order = self.shipped = nothing
        self.point_of_sale = self.error = self.customer_error = nothing
        self._seen: Array | None = None

    def run(self) -> ProcessGenerator:
        time_to_ship = Tag(Phase.SHIP, "ship", self.group.names)
        time_to_account = Tag(Phase.ACCOUNT, "account", self.group.names)
        first = self.clock.period
        for period in count(first):
            arrived = yield self.suppliers.next_delivery(delay=int(period > first))
            self._receive(period, arrived)

            asked = yield from self.customers.take_orders()
            due = asked if self.order_book is None else self._falling_due(period, asked)
            opening_safety_stock = self.forecasts.safety_stock
            most_shipped = self.disruptions.most_shipped(period)
            self._forecast(period, asked, due, most_shipped)
            self._order(period)

            yield Delayed(self.clock, time_to_ship)
            issued = self.stock.issue(most_shipped)
            self.shipped = self.customers.ship(period, self.stock, issued, due)

            yield Delayed(self.clock, time_to_account)
            self.suppliers.collect(period, self.disruptions.hold(period))
            self._account(period, opening_safety_stock)

    def project(self, period: int, lanes: Indices, steps: int) -> Array:
        """The next orders of some lanes if demand is as forecast, for a supplier that sees them."""
        return self.forecasts.project(period, lanes, steps, self.stock.position)

    def in_the_post(self, period: int) -> Array:
        """The orders that will reach suppliers in each coming period."""
        return self.suppliers.supply.mail.contents(period + 1)

    def _receive(self, period: int, arrived: Array) -> None:
        if (share := self.disruptions.share_lost(period)) is not None:
            self.destroyed = self.stock.destroy(share)
        self.received = self.suppliers.receive(arrived)

    def _falling_due(self, period: int, asked: Array) -> Array:
        """With a service time, the orders to ship now. The rest count against the position."""
        assert self.order_book is not None
        due = self.order_book.falling_due(period, asked)
        self.stock.promise(asked - due)
        return due

    def _forecast(self, period: int, asked: Array, due: Array, most_shipped: Array | None) -> None:
        demand = self.downstream.demand(period, asked)
        self.point_of_sale = demand.point_of_sale
        self.stock.face(self.stock.drawn_down_by(due, demand.point_of_sale), most_shipped)
        if self.sales_only is not None:
            demand = self.sales_only.seen(demand, self.stock)
            self._seen = demand.orders
        self.forecasts.update(period, demand)
        if period >= self._test_start:
            is_scored = None if period >= self._all_scored else self._first_scored <= period
            self.error = only_scored(self.forecasts.error, is_scored)
            self.customer_error = self.downstream.customer_error(self.error, is_scored)

    def _order(self, period: int) -> None:
        stock, below = self.stock, None
        if self._tracks_echelon:
            below = self.downstream.echelon_stock(stock.demand, stock.lost)
        self.order = self.ordering.order(period, below, self._seen)
        self._place(period, below)

    def _place(self, period: int, below: Array | None) -> None:
        self.suppliers.place(period, self.order, self.ordering.divided)
        if below is not None:
            self.suppliers.report_echelon(period, self.stock.position + below)

    def _account(self, period: int, opening_safety_stock: Array) -> None:
        stock = self.stock
        link_costs = self.accounts.link_costs.of_period(stock.position)
        if period < self._test_start:
            return
        closing = Closing(
            period=period,
            ends_cycle=self.suppliers.supply.lead_times.ends_cycle(period),
            demand=stock.demand,
            order=self.order,
            on_hand=stock.on_hand,
            backlog=stock.backlog,
            lost=stock.lost,
            error=self.error,
            customer_demand=self.point_of_sale,
            customer_error=self.customer_error,
            opening_safety_stock=opening_safety_stock,
            late=self.customers.late,
            link_costs=link_costs,
        )
        self.accounts.observe(closing)
