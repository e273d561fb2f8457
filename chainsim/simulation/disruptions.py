"""When each disruption acts, and what it does to the nodes that it hits."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.random_streams import Streams
from chainsim.scenario.keys.disruptions import Delay, Disruption, Loss, Outage
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.runs import Runs


class DisruptionTiming:
    """When one disruption acts in each run. It must be asked about every period, in turn."""

    def __init__(self, name: str, disruption: Disruption, runs: Runs) -> None:
        self.disruption = disruption
        self.nodes = set(runs.network.named("", disruption.node))
        streams = Streams(runs.seed, "", runs.replications, len(runs.cases))
        self._draws = streams.uniforms(f"disruption {name}")
        self._lasted = np.zeros(runs.count, dtype=np.int64)
        self._period = -1

    def acting(self, period: int) -> Mask:
        if period != self._period:
            self._period = period
            self._advance(self._draws(period)[0])
        return self._lasted > 0

    def _advance(self, draws: Array) -> None:
        keys = self.disruption
        begins = (
            self._period == keys.start if keys.probability is None else draws < keys.probability
        )
        goes_on = self._lasted < keys.periods if keys.recovery is None else draws >= keys.recovery
        acts = np.where(self._lasted > 0, goes_on, begins) & (keys.periods > 0)
        self._lasted = (self._lasted + 1) * acts


class Disruptions:
    """Those that hit a group's nodes. Each method gives None if there is none of that kind."""

    def __init__(self, group: NodeGroup, timings: Sequence[DisruptionTiming]) -> None:
        self._capacity = group.limit(lambda node: node.shipping_capacity)
        self._outages: list[tuple[Mask, DisruptionTiming]] = []
        self._losses: list[tuple[Array, DisruptionTiming]] = []
        self._delays: list[tuple[Indices, DisruptionTiming]] = []
        for timing in timings:
            is_hit = np.array([name in timing.nodes for name in group.names])
            match timing.disruption if is_hit.any() else None:
                case Outage():
                    self._outages.append((is_hit, timing))
                case Loss(share=share):
                    self._losses.append((share * is_hit, timing))
                case Delay() as delay:
                    self._delays.append((delay.by * _links_hit(group, delay, is_hit), timing))
        self.longest_hold = sum(int(periods.max()) for periods, _ in self._delays)

    def most_shipped(self, period: int) -> Array | None:
        """Each lane's shipping capacity, which an outage brings to zero."""
        most = self._capacity
        for is_hit, timing in self._outages:
            is_out = np.outer(is_hit, timing.acting(period)).ravel()
            most = np.where(is_out, 0.0, np.inf if most is None else most)
        return most

    def share_lost(self, period: int) -> Array | None:
        """Of each lane's stock on hand."""
        if not self._losses:
            return None
        kept = [1 - np.outer(shares, timing.acting(period)) for shares, timing in self._losses]
        return np.ravel(1 - np.prod(kept, axis=0))

    def hold(self, period: int) -> Indices | None:
        """The further periods that this period's shipments take, `(links, runs)`."""
        if not self._delays:
            return None
        holds = (np.outer(periods, timing.acting(period)) for periods, timing in self._delays)
        return np.asarray(sum(holds))


def _links_hit(group: NodeGroup, delay: Delay, is_hit: Mask) -> Mask:
    on_links: Mask = is_hit[group.node_of_link]
    if delay.supplier is None:
        return on_links
    suppliers = set(group.runs.network.named("", delay.supplier))
    is_named: Mask = np.array([link.supplier in suppliers for link in group.links])
    return on_links & is_named
