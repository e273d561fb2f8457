"""How long each lane's shipment takes."""

import numpy as np

from chainsim.arrays import Array, Indices, Mask
from chainsim.scenario.lead_time import RandomLeadTime
from chainsim.simulation.lanes import Lanes, grouped


class Transit:
    """Delays in periods, from shipping to arrival: the lead time + 1."""

    def __init__(self, name: str, lanes: Lanes) -> None:
        times = [node.lead_time for node in lanes.nodes(name)]
        self._longest = lanes.spread(name, lambda node: node.horizon - node.review_period + 1)
        self._review_period = lanes.spread(name, lambda node: node.review_period)
        self._every_period = self._review_period == 1
        self.most = int(self._longest.max())
        self._random: list[tuple[Indices, Array, bool]] = []
        for members in grouped(lanes.positions, times.__getitem__):
            if isinstance(time := times[members[0]], RandomLeadTime):
                steps = np.cumsum(time.probabilities())[:-1]
                self._random.append((lanes.of(members), steps, time.crossing))
        self.is_fixed = not self._random
        self._is_drawn = lanes.spread(name, lambda node: node.interval.is_random)
        if self._random:
            streams = lanes.streams(name, len(lanes.cases))
            self._draws = streams.by_period("lead time", lambda rng, count: rng.random(count))
            self._last_arrival = np.zeros(lanes.count, dtype=np.int64)
            self._cycle_ends = np.full((self.most, lanes.count), -1)

    def delays(self, period: int, units: Array) -> Indices:
        """For the shipments of one period. An empty shipment holds up no other."""
        if self.is_fixed:
            return self._longest
        delays, draws = self._longest.copy(), self._draws(period)
        for lanes, steps, crossing in self._random:
            delays[lanes] = 1 + np.searchsorted(steps, draws[lanes], side="right")
            if not crossing:
                delays[lanes] = np.maximum(delays[lanes], self._last_arrival[lanes] - period)
        self._last_arrival = np.where(units != 0, period + delays, self._last_arrival)
        reviewing = np.flatnonzero(period % self._review_period == 0)
        ends = period + delays[reviewing] - 1
        self._cycle_ends[ends % self.most, reviewing] = ends
        return delays

    def ends_cycle(self, period: int) -> Mask:
        """Whether a review's shipment is due next period; always, with a review in each."""
        if self._every_period.all():
            return np.asarray(self._every_period)
        as_planned: Mask = (period + 1 - self._longest) % self._review_period == 0
        if self.is_fixed:
            return as_planned
        drawn = self._every_period | (self._cycle_ends[period % self.most] == period)
        return np.asarray(np.where(self._is_drawn, drawn, as_planned))
