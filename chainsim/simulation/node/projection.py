"""The orders that an order-up-to node will place if demand turns out as it forecasts."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, padded, sum_first_axis
from chainsim.base.kernels import kernel
from chainsim.policies.base import PolicyTraits
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.indexing import distinct, grouped
from chainsim.simulation.links.flows import Flows


class OrderingTerms(NamedTuple):
    """How each lane orders. All but `covers` have one entry for each lane.

    Attributes:
        row: Its row in the table of forecasts.
        interval: Its row in `covers`.
        covers: For each distinct protection interval, the weight of each step's forecast.
    """

    row: Indices
    interval: Indices
    covers: Array
    horizon: Indices
    review_period: Indices
    returns: Mask


def ordering_terms(group: NodeGroup, row: Indices) -> OrderingTerms:
    intervals = group.per_member(lambda node: node.interval)
    firsts, numbers = distinct(range(len(intervals)), lambda at: intervals[at].signature)
    return OrderingTerms(
        row=row,
        interval=np.repeat(numbers, group.replications),
        covers=padded([intervals[first].cover for first in firsts]),
        horizon=group.per_lane(lambda node: node.horizon),
        review_period=group.per_lane(lambda node: node.review_period),
        returns=group.per_lane(lambda node: bool(PolicyTraits(node.policy).returns)),
    )


@kernel
def project_orders(
    lanes: Indices, steps: int, period: int, forecasts: Array, excess: Array, terms: OrderingTerms
) -> Array:
    """The next orders of some lanes if demand is as forecast, `(lanes, steps)`.

    `excess` is their inventory position after this period's order, less their safety stock.
    """
    orders = np.zeros((len(lanes), steps))
    for i, lane in enumerate(lanes):
        row, horizon, interval = terms.row[lane], terms.horizon[lane], terms.interval[lane]
        position = excess[i]
        # Lanes that share a batch with a longer horizon are asked for steps that they never use.
        for step in range(min(steps, forecasts.shape[1] - horizon)):
            position -= forecasts[row, step]
            if (period + step + 1) % terms.review_period[lane] == 0:
                level = 0.0
                for ahead in range(horizon):
                    level += terms.covers[interval, ahead] * forecasts[row, step + 1 + ahead]
                if level > position or terms.returns[lane]:
                    orders[i, step], position = level - position, level
    return orders


class _SameGroup(NamedTuple):
    """Some of a supplier's customers, which share a process.

    Attributes:
        name: That of any one of them.
        places: Their positions among the supplier's customers.
        lanes, links: Their own, as their group numbers them.
    """

    name: str
    places: list[int]
    lanes: Indices
    links: Indices


class ProjectedOrders:
    """The orders that will reach one supplier from some of its customers, in some runs.

    `links` has the row of each customer's link. A plan that is reported `delay` periods late has
    lost its first steps.
    """

    def __init__(self, links: Mapping[str, int], runs: Indices, steps: int, delay: int) -> None:
        self._names = list(links)
        self._links = np.array(list(links.values()), dtype=np.int64)
        self._runs = runs
        self._steps = steps
        self._delay = delay
        self._groups: list[_SameGroup] = []

    def of(self, flows: Flows) -> Array:
        """Their sum, `(runs, steps)`."""
        self._groups = self._groups or self._by_group(flows)
        plans = np.empty((len(self._links), len(self._runs), self._steps))
        for customers in self._groups:
            plans[customers.places] = self._on_links(customers, flows)[..., self._delay :]
        total = sum_first_axis(plans.reshape(len(plans), len(self._runs) * self._steps))
        return total.reshape(len(self._runs), self._steps)

    def _on_links(self, customers: _SameGroup, flows: Flows) -> Array:
        """`(customers, runs, steps)`. The orders that are still in the post come first."""
        steps, links = self._steps + self._delay, self._links[customers.places]
        _, planning = flows.planning[customers.name]
        projected = planning.project(flows.period, customers.lanes, steps)
        factors = flows.rows.factor[links, None, None]
        plans: Array = factors * projected.reshape(len(links), -1, steps)
        order_delays = flows.rows.order_delay[links]
        if order_delays.any():
            posted = planning.in_the_post(flows.period)[:, customers.links][..., self._runs]
            for delay in set(order_delays.tolist()) - {0}:
                late = order_delays == delay
                first = posted[:delay, late].transpose(1, 2, 0)
                plans[late] = np.concatenate([first, plans[late]], axis=-1)[..., :steps]
        return plans

    def _by_group(self, flows: Flows) -> list[_SameGroup]:
        rows, names, groups = flows.rows, self._names, []
        for places in grouped(range(len(names)), lambda at: id(flows.planning[names[at]][0])):
            name, links = names[places[0]], self._links[places]
            group, _ = flows.planning[name]
            nodes = rows.customer[links] - rows.nodes_of(group).start
            lanes = (nodes[:, None] * group.runs.count + self._runs).ravel()
            groups.append(_SameGroup(name, places, lanes, links - rows.links_of(group).start))
        return groups
