"""What a node may see of the network below it."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import (
    Array,
    Indices,
    read_only,
    sum_first_axis,
    sum_last_axis,
    weighted_sum,
)
from chainsim.sharing.base import SharingTraits, Signals
from chainsim.simulation.lanes.groups import Member, NodeGroup
from chainsim.simulation.lanes.indexing import as_selection, take
from chainsim.simulation.links.flows import Flows, Rows
from chainsim.simulation.node.projection import ProjectedOrders


class Demand(NamedTuple):
    """The demand on a group of nodes in one period.

    Attributes:
        orders: All that is asked of each lane.
        point_of_sale: The customer demand that each lane ultimately serves, in its own units.
        flows: What happens at each node and on each link below.
    """

    orders: Array
    point_of_sale: Array
    flows: Flows


class DemandHistory(NamedTuple):
    """The same for the periods of training, as `(periods, lanes)`.

    Attributes:
        replay: From a first period, the `Demand` of each period in turn.
        sales_at: The demand of one store's own customers, `(periods, runs)`.
    """

    orders: Array
    point_of_sale: Array
    rows: Rows
    replay: Callable[[int], Iterator[Demand]]
    sales_at: Callable[[str], Array]

    @property
    def has_orders_of_nodes(self) -> bool:
        return self.orders is not self.point_of_sale


def sees_single_customers(member: Member) -> bool:
    """Whether the sums over all its customers are not enough to tell what it sees."""
    return member.placement.sharers is not None or SharingTraits(member.node.sharing).sees_plans


class SharedData:
    """Turns what happens below into the signals of some lanes, as far as it is shared.

    The lanes all share as `member` does. If it `sees_single_customers`, they are all of its node.
    """

    def __init__(
        self, group: NodeGroup, member: Member, lanes: Indices, steps: int, past: DemandHistory
    ) -> None:
        self._lanes = as_selection(lanes)
        self._first = member.window.first
        self._delay = member.node.delay_in_sharing
        self._runs = lanes % group.runs.count
        self._sales_on_the_way: deque[Array] = deque()
        self._plans_on_the_way: deque[Array] = deque()

        self._partial_sales: _PartialSales | None = None
        if member.placement.sharers is not None:
            self._partial_sales = _PartialSales(group, member, past)

        self._plans: ProjectedOrders | None = None
        self._unplanned_links: list[int] = []
        if SharingTraits(member.node.sharing).sees_plans:
            customers = group.runs.network.customers(member.name)
            links = dict(zip(customers, past.rows.links_to_customers(member.name), strict=True))
            planners = member.placement.planners
            planned = {name: link for name, link in links.items() if name in planners}
            self._unplanned_links = [link for name, link in links.items() if name not in planners]
            self._plans = ProjectedOrders(planned, self._runs, steps, self._delay)

    def history(self, past: DemandHistory) -> Signals:
        """The signals of its training window. What is reported late stays on its way."""
        first_reported = self._first - self._delay
        sales = past.point_of_sale[first_reported:, self._lanes]
        plans = unplanned = None
        if self._partial_sales is not None:
            sales = np.array([self._sales(then) for then in past.replay(first_reported)])
        if self._plans is not None:
            plans = np.array([self._plans.of(then.flows) for then in past.replay(first_reported)])
            plans = self._reported(plans, self._plans_on_the_way).swapaxes(0, 1)
        if self._unplanned_links:
            rest = [self._unplanned(then.flows) for then in past.replay(self._first)]
            unplanned = _by_lane(np.array(rest))
        return Signals(
            orders=_by_lane(past.orders[self._first :, self._lanes]),
            point_of_sale=_by_lane(self._reported(sales, self._sales_on_the_way)),
            projected=plans,
            unplanned=unplanned,
        )

    def now(self, demand: Demand) -> Signals:
        """The signals of this period."""
        orders = take(demand.orders, self._lanes)
        sales = orders if demand.point_of_sale is demand.orders else self._sales(demand)
        if self._delay:
            sales = _delayed(self._sales_on_the_way, sales)
        if self._plans is None:
            return Signals(orders, sales)
        plans = _delayed(self._plans_on_the_way, self._plans.of(demand.flows))
        unplanned = self._unplanned(demand.flows) if self._unplanned_links else None
        return Signals(orders, sales, plans, unplanned)

    def _sales(self, demand: Demand) -> Array:
        if self._partial_sales is None:
            return take(demand.point_of_sale, self._lanes)
        return self._partial_sales.of(demand.flows)[self._runs]

    def _unplanned(self, flows: Flows) -> Array:
        return sum_first_axis(flows.asked.whole()[self._unplanned_links])[self._runs]

    def _reported(self, by_period: Array, on_the_way: deque[Array]) -> Array:
        arrived = len(by_period) - self._delay
        on_the_way.extend(by_period[arrived:].copy())
        return by_period[:arrived]


class _PartialSales:
    """The sales of the stores that share them, with orders standing in for the others."""

    def __init__(self, group: NodeGroup, member: Member, past: DemandHistory) -> None:
        network, sharers = group.runs.network, member.placement.sharers or frozenset()
        shared = {s: units for s, units in network.served(member.name).items() if s in sharers}
        self._stores = [past.rows.of_sales[store] for store in shared]
        self._units = np.array(list(shared.values()))[:, None]
        edges = network.edges[member.name]
        self._links = past.rows.links_to_customers(member.name)[: len(edges)]
        self._unseen = np.empty((len(edges), group.runs.count))
        for row, edge in zip(self._unseen, edges, strict=True):
            served = network.served(edge.customer)
            row[:] = _unseen_share(served, sharers, past.sales_at, member.window.first)

    def of(self, flows: Flows) -> Array:
        """For every run."""
        seen = self._units * flows.point_of_sale.whole()[self._stores]
        unseen = self._unseen * flows.asked.whole()[self._links]
        return sum_first_axis(np.concatenate([seen, unseen]))


def _by_lane(by_period: Array) -> Array:
    return read_only(by_period.T.copy())


def _delayed(on_the_way: deque[Array], latest: Array) -> Array:
    on_the_way.append(latest)
    return on_the_way.popleft()


def _unseen_share(
    served: Mapping[str, float],
    sharers: frozenset[str],
    sales_at: Callable[[str], Array],
    first: int,
) -> Array | float:
    """Of a customer's training demand, the part that comes from stores that do not share."""
    silent = [store for store in served if store not in sharers]
    by_count = len(silent) / len(served)
    if by_count in (0, 1):
        return by_count
    totals = {
        store: units * sum_last_axis(np.abs(sales_at(store)[first:].T))
        for store, units in served.items()
    }
    part = weighted_sum([totals[store] for store in silent])
    whole = weighted_sum(list(totals.values()))
    return np.asarray(np.divide(part, whole, out=np.full(len(part), by_count), where=whole > 0))
