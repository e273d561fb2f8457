"""Moving the share of a supplier that is out to the others."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import Array, sum_by_group
from chainsim.scenario.keys.disruptions import Outage
from chainsim.simulation.disruptions import DisruptionTiming
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.supply import Supply


class Rerouting:
    """For a group in which some nodes have `reroute` set.

    The suppliers of a part that are not out divide it by their shares, or equally if those are
    all 0. If every one is out, nothing moves. Orders that are already placed stay where they are.
    """

    def __init__(
        self, group: NodeGroup, supply: Supply, timings: Sequence[DisruptionTiming]
    ) -> None:
        self._supply = supply
        self._shares = np.array([[link.share] for link in group.links])
        self._units = np.array([[link.units] for link in group.links])
        self._reroutes = group.table(group.per_member(lambda n: [n.reroute] * len(n.links)))
        self._outages = [
            (np.array([link.supplier in timing.nodes for link in group.links]), timing)
            for timing in timings
            if isinstance(timing.disruption, Outage)
        ]

    def applied(self, period: int, order: Array, placed: Array) -> Array:
        """An order as it is placed on each link, given how it would have been."""
        is_out = np.zeros_like(self._reroutes)
        for is_hit, timing in self._outages:
            is_out |= np.outer(is_hit, timing.acting(period)) & self._reroutes
        if not is_out.any():
            return placed
        weights = self._shares * ~is_out
        weights = np.where(self._of_part(weights) > 0, weights, ~is_out)
        total = self._of_part(weights)
        moves = (self._of_part(is_out.astype(float)) > 0) & (total > 0)
        shares = np.divide(weights, total, out=np.zeros_like(total), where=moves)
        return np.where(moves, self._units * shares * self._supply.on_links(order), placed)

    def _of_part(self, on_links: Array) -> Array:
        """For each link, the sum over all links of its part."""
        parts = self._supply.part_of_link
        totals = sum_by_group(on_links, np.ones(len(parts)), parts, len(self._supply.waiting))
        return totals.take(parts, axis=0)
