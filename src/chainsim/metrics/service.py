"""How well a node serves its demand from its own stock."""

import numpy as np

from chainsim.arrays import ROUNDING, Array, Mask, read_only
from chainsim.compiled import kernel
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
        self._no = read_only(np.zeros(lanes))

    def observe(self, closing: Closing) -> None:
        late = (closing.backlog, closing.lost) if closing.late is None else (closing.late, self._no)
        _count_late(closing.demand, *late, self._demand, self._late)
        _count_cycles(
            closing.ends_cycle,
            (closing.demand, closing.on_hand, closing.backlog, closing.lost),
            (self._size, self._lost, self._cycles, self._failed),
        )

    def metrics(self) -> dict[str, Array]:
        return {
            "cycle_service_level": ratio(self._cycles - self._failed, self._cycles),
            "fill_rate": ratio(self._demand - self._late, self._demand),
        }


@kernel
def _count_late(demand: Array, backlog: Array, lost: Array, asked: Array, late: Array) -> None:
    for lane in range(len(demand)):
        units = max(demand[lane], 0.0)
        asked[lane] += units
        late[lane] += min(backlog[lane] + lost[lane], units)


@kernel
def _count_cycles(
    ends: Mask,
    closing: tuple[Array, Array, Array, Array],
    totals: tuple[Array, Array, Array, Array],
) -> None:
    """`size` is the largest quantity so far, beside which a shortage may be only rounding."""
    demand, on_hand, backlog, lost = closing
    size, lost_in_cycle, cycles, failed = totals
    for lane in range(len(ends)):
        size[lane] = max(size[lane], demand[lane], on_hand[lane])
        lost_in_cycle[lane] += lost[lane]
        if ends[lane]:
            cycles[lane] += 1
            failed[lane] += backlog[lane] + lost_in_cycle[lane] > ROUNDING * size[lane]
            lost_in_cycle[lane] = 0.0
