"""When each disruption acts, and what it does to a node."""

from collections.abc import Mapping

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.scenario.keys.disruptions import Delay, Disruption, Loss, Outage
from chainsim.simulation.lanes import Lanes


class Spells:
    """One disruption in each lane. It must be asked about every period of the run, in turn."""

    def __init__(self, name: str, disruption: Disruption, lanes: Lanes) -> None:
        self.disruption, self._period = disruption, -1
        self.nodes = set(lanes.network.named("", disruption.node))
        self._draws = lanes.streams("", len(lanes.cases)).uniforms(f"disruption {name}")
        self._lasted = np.zeros(lanes.count, dtype=np.int64)

    def acting(self, period: int) -> Mask:
        if period != self._period:
            self._period, spec, draws = period, self.disruption, self._draws(period)[0]
            begins = period == spec.start if spec.probability is None else draws < spec.probability
            goes_on = (
                self._lasted < spec.periods if spec.recovery is None else draws >= spec.recovery
            )
            acts = np.where(self._lasted > 0, goes_on, begins) & (spec.periods > 0)
            self._lasted = (self._lasted + 1) * acts
        return self._lasted > 0


class Troubles:
    """The disruptions of one node. Each method gives None if it has none of that kind."""

    def __init__(self, name: str, spells: Mapping[str, Spells], lanes: Lanes) -> None:
        own = [(each.disruption, each) for each in spells.values() if name in each.nodes]
        links = lanes.cases[0].nodes[name].links
        self._outages = [when for what, when in own if isinstance(what, Outage)]
        self._losses = [(what.share, when) for what, when in own if isinstance(what, Loss)]
        self._delays = []
        for what, when in own:
            if isinstance(what, Delay):
                named = None if what.supplier is None else lanes.network.named("", what.supplier)
                hit = [named is None or link.supplier in named for link in links]
                self._delays.append((what.by * np.array(hit)[:, None], when))
        self.longest_hold = sum(int(by.max()) for by, _ in self._delays)
        self._capacity = lanes.limit(name, lambda node: node.shipping_capacity)

    def most_shipped(self, period: int) -> Array | None:
        """Its shipping capacity, which an outage brings to zero."""
        most = self._capacity
        for when in self._outages:
            most = np.where(when.acting(period), 0.0, np.inf if most is None else most)
        return most

    def share_lost(self, period: int) -> Array | None:
        if not self._losses:
            return None
        kept = [1 - share * when.acting(period) for share, when in self._losses]
        return np.asarray(1 - np.prod(kept, axis=0))

    def hold(self, period: int) -> Indices | None:
        """The further periods that this period's shipments take, `(links, lanes)`."""
        if not self._delays:
            return None
        return np.asarray(sum(by * when.acting(period) for by, when in self._delays))
