"""How well a node serves its demand from its own stock."""

import numpy as np

from chainsim.arrays import ROUNDING, Array, Mask
from chainsim.compiled import kernel
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import ratio

ASKED, LATE, SIZE, LOST_IN_CYCLE, CYCLES, FAILED = range(6)


class Service:
    """The cycle service level and the fill rate.

    A review cycle runs from the arrival of one order to the period before the next is due. It
    fails if it ends with a backlog, or if a sale was lost in it. Where an order arrives in
    several shares, it fails if any of its periods ends with a backlog.
    """

    def __init__(self, terms: Terms) -> None:
        self._totals = np.zeros((6, len(terms.lead_time)))
        self._staggered = terms.staggered
        self._totals[SIZE] = terms.noise / ROUNDING

    def observe(self, closing: Closing) -> None:
        if self._staggered is not None:
            self._totals[LOST_IN_CYCLE] += closing.backlog * self._staggered
        flows = closing.demand, closing.on_hand, closing.backlog, closing.lost
        _count(closing.ends_cycle, *flows, closing.late, self._totals)

    def metrics(self) -> dict[str, Array]:
        totals = self._totals
        return {
            "cycle_service_level": ratio(totals[CYCLES] - totals[FAILED], totals[CYCLES]),
            "fill_rate": ratio(totals[ASKED] - totals[LATE], totals[ASKED]),
        }


@kernel
def _count(
    ends: Mask,
    demand: Array,
    on_hand: Array,
    backlog: Array,
    lost: Array,
    late: Array | None,
    totals: Array,
) -> None:
    """`size` is the largest quantity so far, beside which a shortage may be only rounding."""
    asked, unmet, size = totals[ASKED], totals[LATE], totals[SIZE]
    for lane in range(len(ends)):
        units = _larger(demand[lane], 0.0)
        short = backlog[lane] + lost[lane] if late is None else late[lane]
        asked[lane] += units
        unmet[lane] -= _larger(-short, -units)
    for lane in range(len(ends)):
        size[lane] = _larger(size[lane], _larger(demand[lane], on_hand[lane]))
    lost_in_cycle, cycles, failed = totals[LOST_IN_CYCLE], totals[CYCLES], totals[FAILED]
    for lane in range(len(ends)):
        ended, so_far = 1.0 * ends[lane], lost_in_cycle[lane] + lost[lane]
        cycles[lane] += ended
        failed[lane] += ended * (backlog[lane] + so_far > ROUNDING * size[lane])
        lost_in_cycle[lane] = so_far * (1.0 - ended)


@kernel
def _larger(one: float, other: float) -> float:
    """Unlike `max`, it lets a loop use vector instructions."""
    return one if one > other else other
