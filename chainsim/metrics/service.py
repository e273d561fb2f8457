"""How well a node serves its demand from its own stock."""

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Mask
from chainsim.base.kernels import kernel
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import ratio

ASKED, LATE, SIZE, SHORT_PERIODS, MISSED_IN_CYCLE, CYCLES, FAILED = range(7)


class Service:
    """The cycle service level and the fill rate.

    A review cycle runs from the arrival of one order to the period before the next is due. It
    fails if it ends with a backlog, or if a sale was lost in it. Where an order arrives in
    several shares, it fails if any of its periods ends with a backlog.
    """

    def __init__(self, terms: Terms) -> None:
        self._totals = np.zeros((7, len(terms.lead_time)))
        self._totals[SIZE] = terms.noise / ROUNDING
        self._staggered, self._periods = terms.staggered, 0
        self._has_cycles = bool((terms.review_period > 1).any())

    def observe(self, closing: Closing) -> None:
        totals, backlog, lost = self._totals, closing.backlog, closing.lost
        demand, ends_cycle = closing.demand, closing.ends_cycle
        if (scored := closing.scored) is not None:
            demand, backlog, lost = demand * scored, backlog * scored, lost * scored
            ends_cycle, self._has_cycles = ends_cycle & scored, True
        _count_period(demand, closing.on_hand, backlog, lost, closing.late, totals)
        self._periods += 1
        if self._has_cycles:
            if self._staggered is not None:
                totals[MISSED_IN_CYCLE] += backlog * self._staggered
            _count_cycles(ends_cycle, backlog, lost, totals)

    def metrics(self) -> dict[str, Array]:
        totals = self._totals
        cycles, failed = np.full(totals.shape[1], float(self._periods)), totals[SHORT_PERIODS]
        if self._has_cycles:
            cycles, failed = totals[CYCLES], totals[FAILED]
        return {
            "cycle_service_level": ratio(cycles - failed, cycles),
            "fill_rate": ratio(totals[ASKED] - totals[LATE], totals[ASKED]),
        }


@kernel
def _count_period(
    demand: Array, on_hand: Array, backlog: Array, lost: Array, late: Array | None, totals: Array
) -> None:
    """`size` is the largest quantity so far, beside which a shortage may be only rounding.

    Each loop touches few arrays, so that it can use vector instructions.
    """
    asked, size = totals[ASKED], totals[SIZE]
    for lane in range(len(demand)):
        units = _larger(demand[lane], 0.0)
        asked[lane] += units
        size[lane] = _larger(size[lane], _larger(units, on_hand[lane]))
    unmet, short_periods = totals[LATE], totals[SHORT_PERIODS]
    for lane in range(len(demand)):
        short = backlog[lane] + lost[lane] if late is None else late[lane]
        unmet[lane] -= _larger(-short, -_larger(demand[lane], 0.0))
    for lane in range(len(demand)):
        short_periods[lane] += 1.0 if backlog[lane] + lost[lane] > ROUNDING * size[lane] else 0.0


@kernel
def _count_cycles(ends: Mask, backlog: Array, lost: Array, totals: Array) -> None:
    size, missed = totals[SIZE], totals[MISSED_IN_CYCLE]
    cycles, failed = totals[CYCLES], totals[FAILED]
    for lane in range(len(ends)):
        ended, so_far = 1.0 * ends[lane], missed[lane] + lost[lane]
        cycles[lane] += ended
        failed[lane] += ended * (backlog[lane] + so_far > ROUNDING * size[lane])
        missed[lane] = so_far * (1.0 - ended)


@kernel
def _larger(one: float, other: float) -> float:
    """Unlike `max`, it lets a loop use vector instructions."""
    return one if one > other else other
