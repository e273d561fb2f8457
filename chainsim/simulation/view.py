"""What a node may see of the network below it."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, read_only, sum_last_axis, weighted_sum
from chainsim.scenario.structure.network import Network
from chainsim.scenario.structure.placement import Placement
from chainsim.sharing.base import SharingTraits, Signals
from chainsim.simulation.lanes import as_selection, take

Plan = Callable[[Indices, int], Array]
"""From some lanes and a number of steps, the orders to come on a link, with steps last."""


class Downstream(NamedTuple):
    """The network below a node: in one period as `(lanes,)`, or in training as `(periods, lanes)`.

    Attributes:
        orders: All demand on the node.
        point_of_sale: The customer demand that it ultimately serves, in its own units.
        by_customer: `orders` in parts, as `Network.customers` lists them.
        sales: The customer demand at every store of the network.
        plans: One for each node that it supplies.
    """

    orders: Array
    point_of_sale: Array
    by_customer: Sequence[Array] = ()
    sales: Mapping[str, Array] = {}
    plans: Sequence[Plan] = ()


class View:
    """Turns what happens below into the signals of some lanes, as far as it is shared.

    `history` holds those of training, from period `first` on.
    """

    def __init__(
        self,
        name: str,
        site: Placement,
        network: Network,
        lanes: Indices,
        steps: int,
        training: Downstream,
        first: int,
    ) -> None:
        self._lanes, self._selection, self._steps = lanes, as_selection(lanes), steps
        self._delay, self._sees_plans = (
            site.node.delay_in_sharing,
            SharingTraits(site.node.sharing).sees_plans,
        )
        customers = network.customers(name)
        self._planned = [i for i, each in enumerate(customers) if each in site.planners]
        self._unplanned = [i for i, each in enumerate(customers) if each not in site.planners]
        self._stores: dict[str, float] | None = None
        if site.sharers is not None:
            self._stores = {s: w for s, w in network.served(name).items() if s in site.sharers}
            self._unseen = [
                _unseen_share(network.served(edge.customer), site.sharers, training.sales, first)
                for edge in network.edges[name]
            ]
        sales, plans = self._sales(training)[:, self._selection], self._plans(training)
        reported = slice(first - self._delay, len(sales) - self._delay)
        self._sales_on_the_way = deque(sales[reported.stop :].copy())
        self._plans_on_the_way = deque(() if plans is None else plans[reported.stop :].copy())
        rest = self._rest(training)
        self.history = Signals(
            read_only(training.orders[first:, self._selection].T.copy()),
            read_only(sales[reported].T.copy()),
            None if plans is None else plans[reported].swapaxes(0, 1),
            None if rest is None else read_only(rest[first:, self._selection].T.copy()),
        )

    def now(self, downstream: Downstream) -> Signals:
        orders = sales = take(downstream.orders, self._selection)
        if (all_sales := self._sales(downstream)) is not downstream.orders:
            sales = take(all_sales, self._selection)
        if self._delay:
            sales = _delayed(self._sales_on_the_way, sales)
        if not self._sees_plans:
            return Signals(orders, sales)
        plans, rest = self._plans(downstream), self._rest(downstream)
        assert plans is not None
        unplanned = None if rest is None else take(rest, self._selection)
        return Signals(orders, sales, _delayed(self._plans_on_the_way, plans), unplanned)

    def _sales(self, below: Downstream) -> Array:
        """Orders stand in for the sales that are not shared."""
        if self._stores is None:
            return below.point_of_sale
        shared = [weight * below.sales[store] for store, weight in self._stores.items()]
        rest = zip(self._unseen, below.by_customer, strict=False)
        return weighted_sum([*shared, *(share * orders for share, orders in rest)])

    def _plans(self, below: Downstream) -> Array | None:
        """A plan that arrives late has lost its first steps."""
        if not self._sees_plans:
            return None
        total = np.zeros((*below.orders.shape[:-1], len(self._lanes), self._steps))
        for customer in self._planned:
            total += below.plans[customer](self._lanes, self._steps + self._delay)[
                ..., self._delay :
            ]
        return total

    def _rest(self, below: Downstream) -> Array | None:
        if not (self._sees_plans and self._unplanned):
            return None
        return weighted_sum([below.by_customer[customer] for customer in self._unplanned])


def _delayed(on_the_way: deque[Array], latest: Array) -> Array:
    on_the_way.append(latest)
    return on_the_way.popleft()


def _unseen_share(
    served: Mapping[str, float], sharers: frozenset[str], sales: Mapping[str, Array], first: int
) -> Array | float:
    """Of a customer's training demand, the part that comes from stores that do not share."""
    silent = [store for store in served if store not in sharers]
    by_count = len(silent) / len(served)
    if by_count in (0, 1):
        return by_count
    totals = {s: weight * sum_last_axis(np.abs(sales[s][first:].T)) for s, weight in served.items()}
    part, whole = weighted_sum([totals[s] for s in silent]), weighted_sum(list(totals.values()))
    return np.asarray(np.divide(part, whole, out=np.full(len(part), by_count), where=whole > 0))
