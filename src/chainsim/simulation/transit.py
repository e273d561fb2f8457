"""How long each lane's shipment takes."""

import numpy as np

from chainsim.arrays import Array, Indices
from chainsim.scenario.lead_time import RandomLeadTime
from chainsim.simulation.lanes import Lanes, grouped


class Transit:
    """Delays in periods, from shipping to arrival: the lead time + 1."""

    def __init__(self, name: str, lanes: Lanes) -> None:
        times = [node.lead_time for node in lanes.nodes(name)]
        self._longest = lanes.spread(name, lambda node: node.horizon - node.review_period + 1)
        self.most = int(self._longest.max())
        self._random: list[tuple[Indices, Array, bool]] = []
        for members in grouped(lanes.positions, times.__getitem__):
            if isinstance(time := times[members[0]], RandomLeadTime):
                steps = np.cumsum(time.probabilities())[:-1]
                self._random.append((lanes.of(members), steps, time.crossing))
        self.is_fixed = not self._random
        if self._random:
            streams = lanes.streams(name, len(lanes.cases))
            self._draws = streams.by_period("lead time", lambda rng, count: rng.random(count))
            self._last_arrival = np.zeros(lanes.count, dtype=np.int64)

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
        return delays
