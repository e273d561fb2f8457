"""The way from a node's order to its stock: the post, the road and the workshop."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, sum_by_group
from chainsim.base.kernels import kernel
from chainsim.policies.base import PolicyTraits
from chainsim.scenario.keys.node import Node
from chainsim.simulation.lanes.groups import NodeGroup, from_settings
from chainsim.simulation.lanes.indexing import distinct
from chainsim.simulation.links.lead_times import LeadTimes
from chainsim.simulation.links.open_orders import OpenOrders
from chainsim.simulation.links.pipeline import pipeline_for


class Supply:
    """All links to a group of nodes. What travels is `(links, runs)`, in each supplier's units.

    A node makes a unit when it has all its parts, and most nodes have only one. Shipments can be
    held up by at most `longest_hold` periods.

    Attributes:
        mail, road: The orders and the shipments that are under way.
        waiting: What has arrived but lacks other parts or capacity, `(parts, runs)`, in the
            node's own units.
        open_orders: When the node expects them, if anyone asks.
    """

    def __init__(self, group: NodeGroup, longest_hold: int = 0) -> None:
        self._shape = len(group.names), group.runs.count
        self.node_of_link = group.node_of_link
        self.factors, self.per_unit, self.part_of_link, self.node_of_part = parts_of(group)
        self._capacity = group.limit(lambda node: node.production_capacity)
        self.assembles = len(self.node_of_part) > len(group.names)
        self._is_direct = all(group.per_member(_buys_finished_units_on_one_link))
        self.waiting = np.zeros((len(self.node_of_part), group.runs.count))

        self.lead_times = times = LeadTimes(group)
        uses_due = any(group.per_member(lambda node: PolicyTraits(node.policy).uses_due))
        self.open_orders = OpenOrders(group) if uses_due or group.is_controlled else None
        self._has_mail = any(link.order_delay for link in group.links)
        self.mail = pipeline_for(times.order_delays, is_fixed=True)
        is_fixed = times.is_fixed and times.early is None and not longest_hold
        self.road = pipeline_for(times.longest + longest_hold, is_fixed)

    def split(self, order: Array, divided: Array | None = None) -> Array:
        """An order, `(lanes,)`, as it is placed on each link.

        It goes by fixed shares, except where its policy has `divided` it.
        """
        if divided is not None:
            return np.where(np.isnan(divided), self.split(order), divided / self.per_unit[:, None])
        if self._is_direct:
            return order.reshape(self._shape)
        return self.factors * self.on_links(order)

    def post(self, period: int, placed: Array) -> Array:
        """Send this period's orders, and return those that reach the suppliers now."""
        if self.open_orders is not None:
            self.open_orders.add(period, placed)
        if not self._has_mail:
            return placed
        self.mail.send(period, placed, self.lead_times.order_delays)
        return self.mail.take(period)

    def dispatch(self, period: int, shipped: Array, held: Indices | None = None) -> Indices:
        """Put shipments on the road, and return the periods that each will take."""
        delays = self.lead_times.delays(period, shipped)
        if held is not None:
            delays = delays + held
        if (share := self.lead_times.early) is not None:
            early = share * shipped
            self._put_on_road(period, early, delays - (share > 0))
            shipped = shipped - early
        self._put_on_road(period, shipped, delays)
        return delays

    def _put_on_road(self, period: int, shipped: Array, delays: Indices) -> None:
        self.road.send(period, shipped, delays)

    def make(self, arrived: Array, within_capacity: bool = True) -> Array:
        """Take in what has arrived, and return the finished units, `(lanes,)`."""
        if self._is_direct and self._capacity is None:
            return arrived.ravel()
        at_hand = self.waiting + self.by_part(arrived)
        made = self.scarcest(at_hand)
        if within_capacity and self._capacity is not None:
            made = np.minimum(made, self._capacity)
        self.waiting = at_hand - self.on_parts(made)
        return made

    def by_part(self, on_links: Array) -> Array:
        """In the node's own units, `(parts, runs)`."""
        if self._is_direct:
            return on_links
        return sum_by_group(on_links, self.per_unit, self.part_of_link, len(self.waiting))

    def scarcest(self, by_part: Array) -> Array:
        """The least of each node's parts, `(lanes,)`."""
        if not self.assembles:
            return by_part.flatten()
        return _least_by_node(by_part, self.node_of_part, self._shape[0]).ravel()

    def on_links(self, by_lane: Array) -> Array:
        """Each node's values, repeated for each of its links."""
        return by_lane.reshape(self._shape).take(self.node_of_link, axis=0)

    def on_parts(self, by_lane: Array) -> Array:
        """Each node's values, repeated for each of its parts."""
        by_node = by_lane.reshape(self._shape)
        return by_node.take(self.node_of_part, axis=0) if self.assembles else by_node


class Parts(NamedTuple):
    """What a group's nodes buy.

    Attributes:
        factors: For each link, what is ordered on it for one finished unit, `(links, 1)`.
        per_unit: For each link, the finished units that one of its units goes towards.
    """

    factors: Array
    per_unit: Array
    part_of_link: Indices
    node_of_part: Indices


@from_settings
def parts_of(group: NodeGroup) -> Parts:
    links, nodes = group.links, group.node_of_link.tolist()
    factors = np.array([[link.factor] for link in links])
    per_unit = np.array([1 / link.units for link in links])
    firsts, part_of_link = distinct(range(len(links)), lambda at: (nodes[at], links[at].part))
    return Parts(factors, per_unit, np.array(part_of_link), group.node_of_link[firsts])


def _buys_finished_units_on_one_link(node: Node) -> bool:
    return len(node.links) == 1 and node.links[0].factor == node.links[0].units == 1


@kernel
def _least_by_node(by_part: Array, node_of_part: Indices, nodes: int) -> Array:
    least = np.full((nodes, by_part.shape[1]), np.inf)
    for part in range(len(by_part)):
        so_far, units = least[node_of_part[part]], by_part[part]
        for run in range(len(units)):
            so_far[run] = units[run] if units[run] < so_far[run] else so_far[run]
    return least
