"""How long a disruption is felt, beside the same run without it."""

import numpy as np

from chainsim.arrays import Array, Mask
from chainsim.metrics.running import ratio

TOLERANCE = 0.01
"""A further shortage below this share of mean demand is not felt."""


class Recovery:
    """One node's spells of disruption.

    The node is *hit* in a period if it is shorter than it would have been. A spell begins with a
    disruption anywhere in the network. It is over when none has acted or been felt for more than
    `calm` periods, or when another begins while the node is not hit. Its time to recover runs from
    the disruption's last period to the last period in which the node was hit.
    """

    def __init__(self, calm: Array) -> None:
        lanes, self._calm = len(calm), calm
        self._open, self._acting, self._hit = np.zeros((3, lanes), dtype=bool)
        self._last_acted, self._last_felt, self._demand = np.zeros((3, lanes))
        self._spells, self._time, self._periods = np.zeros(lanes), np.zeros(lanes), 0

    def observe(self, acting: Mask, demand: Array, further_shortage: Array, scored: bool) -> None:
        self._periods += 1
        self._demand += np.abs(demand)
        now, was_hit = self._periods, self._hit
        self._hit = further_shortage > TOLERANCE * self._demand / now
        another = acting & ~self._acting & ~was_hit
        over = self._open & (another | (now - 1 - self._last_felt > self._calm))
        if scored:
            self._spells += over
            self._time += over * (self._last_felt - self._last_acted)
        self._open, self._acting = acting | (self._open & ~over), acting
        self._last_acted[acting] = now
        self._last_felt[acting | (self._open & self._hit)] = now

    def metrics(self) -> dict[str, Array]:
        """A spell that is still acting or felt in the last period has no time to recover."""
        over = self._open & ~self._acting & ~self._hit
        time = self._time + over * (self._last_felt - self._last_acted)
        return {
            "time_to_recover": ratio(time, self._spells + over),
            "recovered": ratio(self._spells + over, self._spells + self._open),
        }
