"""The way from a node's order to its stock: the post, the road and the workshop."""

import numpy as np

from chainsim.base.arrays import Array, Indices, sum_by_group
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.pipeline import pipeline_for
from chainsim.simulation.transit import Transit


class Supply:
    """All links of one node. What travels is `(links, lanes)`, in each supplier's units.

    `waiting` is `(parts, lanes)`, in the node's own units: what has arrived, but lacks other parts
    or capacity. Shipments can be held up by at most `longest_hold` periods.
    """

    def __init__(self, name: str, lanes: Lanes, longest_hold: int = 0) -> None:
        self.links = links = lanes.cases[0].nodes[name].links
        self.factors = np.array([link.factor for link in links])
        self.part_of = np.array([link.part for link in links])
        self._per_unit = np.array([1 / link.units for link in links])
        self._is_direct = self.factors.tolist() == [1.0]
        self._capacity = lanes.limit(name, lambda node: node.production_capacity)
        self.transit = transit = Transit(name, lanes)
        self.mail = pipeline_for(transit.order_delays, True)
        self.has_mail = bool(transit.order_delays.any())
        self.road = pipeline_for(
            transit.longest + longest_hold, transit.is_fixed and not longest_hold
        )
        self.waiting = np.zeros((links[-1].part + 1, lanes.count))

    def split(self, order: Array) -> Array:
        """An order as it is placed on each link."""
        return order[None] if self._is_direct else self.factors[:, None] * order

    def post(self, period: int, placed: Array) -> Array:
        """Send this period's orders, and return those that reach the suppliers now."""
        if not self.has_mail:
            return placed
        self.mail.send(period, placed, self.transit.order_delays)
        return self.mail.take(period)

    def dispatch(self, period: int, shipped: Array, held: Indices | None = None) -> Indices:
        delays = self.transit.delays(period, shipped)
        delays = delays if held is None else delays + held
        self.road.send(period, shipped, delays)
        return delays

    def make(self, arrived: Array, within_capacity: bool = True) -> Array:
        """Take in what has arrived, and return the finished units."""
        if self._is_direct and self._capacity is None:
            return np.asarray(arrived[0])
        at_hand = self.waiting + self.by_part(arrived)
        made: Array = at_hand.min(axis=0)
        if within_capacity and self._capacity is not None:
            made = np.minimum(made, self._capacity)
        self.waiting = at_hand - made
        return made

    def by_part(self, on_links: Array) -> Array:
        """In the node's own units, `(parts, lanes)`."""
        return sum_by_group(on_links, self._per_unit, self.part_of, len(self.waiting))
