"""How long a disruption is felt, beside the same run without it."""

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.metrics.running import ratio

TOLERANCE = 0.01
"""A further shortage below this share of mean demand is not felt."""


class Recovery:
    """One node's spells of disruption.

    The node is *hit* in a period if it is shorter than it would have been. A spell begins with a
    disruption anywhere in the network. It is over when the node has been hit and its net stock has
    caught up again; when nothing has acted or been felt for `calm` periods; or when another
    disruption begins while the node is not hit. Its time to recover runs from the disruption's
    last period to the last period in which the node was hit.

    Catching up matters for policies that order in batches. Their cycle stays out of step with the
    twin's for good, and every later stock-out would count.
    """

    def __init__(self, calm: Array) -> None:
        lanes, self._calm = len(calm), calm
        self._open, self._acting, self._hit, self._was_hit = np.zeros((4, lanes), dtype=bool)
        self._last_acted, self._last_felt, self._demand = np.zeros((3, lanes))
        self._spells, self._time, self._periods = np.zeros(lanes), np.zeros(lanes), 0

    def observe(
        self, acting: Mask, demand: Array, more_short: Array, less_stock: Array, scored: bool
    ) -> None:
        self._periods += 1
        self._demand += np.abs(demand)
        now, felt = self._periods, TOLERANCE * self._demand / self._periods
        self._close(acting & ~self._acting & ~self._hit, scored)
        self._open, self._acting, self._hit = self._open | acting, acting, more_short > felt
        self._was_hit |= self._open & self._hit
        self._last_acted[acting] = now
        self._last_felt[acting | (self._open & self._hit)] = now
        caught_up = self._was_hit & ~self._hit & ~acting & (less_stock <= felt)
        self._close(caught_up | (now - self._last_felt >= self._calm), scored)

    def metrics(self) -> dict[str, Array]:
        """A spell that is not over by the last period has no time to recover."""
        return {
            "time_to_recover": ratio(self._time, self._spells),
            "recovered": ratio(self._spells, self._spells + self._open),
        }

    def _close(self, lanes: Mask, scored: bool) -> None:
        over = self._open & lanes
        if scored:
            self._spells += over
            self._time += over * (self._last_felt - self._last_acted)
        self._open, self._was_hit = self._open & ~over, self._was_hit & ~over
