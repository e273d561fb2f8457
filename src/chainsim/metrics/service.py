"""How well a node serves its demand from its own stock."""

import numpy as np

from chainsim.arrays import ROUNDING, Array
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import ratio


class Service:
    """The cycle service level and the fill rate.

    A review cycle runs from the arrival of one order to the period before the next is due. It
    fails if it ends with a backlog, or if a sale was lost in it.
    """

    def __init__(self, terms: Terms) -> None:
        lanes = len(terms.lead_time)
        self._cycles, self._failed, self._lost = np.zeros((3, lanes))
        self._size = terms.noise / ROUNDING
        self._demand, self._late = np.zeros((2, lanes))

    def observe(self, closing: Closing) -> None:
        demand = np.maximum(closing.demand, 0.0)
        self._demand += demand
        self._late += np.minimum(closing.backlog + closing.lost, demand)
        np.maximum(self._size, np.maximum(demand, closing.on_hand), out=self._size)
        self._lost += closing.lost
        ends = closing.ends_cycle
        self._cycles += ends
        self._failed += ends & (closing.backlog + self._lost > ROUNDING * self._size)
        self._lost *= np.logical_not(ends)

    def metrics(self) -> dict[str, Array]:
        return {
            "cycle_service_level": ratio(self._cycles - self._failed, self._cycles),
            "fill_rate": ratio(self._demand - self._late, self._demand),
        }
