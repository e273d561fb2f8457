"""The demand of a protection interval whose length is random."""

import numpy as np

from chainsim.arrays import Array, Indices
from chainsim.compiled import kernel
from chainsim.randomness import Streams
from chainsim.theory.interval import Interval


class DrawnIntervals:
    """Draws an interval for each forecast, from streams of its own.

    Lead times are independent of demand, so that is as good as the one that the order met.
    """

    def __init__(self, interval: Interval, streams: Streams) -> None:
        self._portions = []
        for number, (share, each) in enumerate(interval.portions or [(1.0, interval)]):
            suffix = f" of portion {number}" if number else ""
            purposes = [f"interval {n}{suffix}" for n in range(each.shipment_of_step[-1] + 1)]
            self._portions.append((share, each, streams.uniforms(*purposes)))

    def demand(self, origin: int, demands: Array, first: int) -> Array:
        """`demands` is a ring of `(steps, lanes)`, in which step 1 is row `first`."""
        total = np.zeros(demands.shape[1])
        for share, each, draw in self._portions:
            total += share * _covered(
                demands, first, draw(origin), each.shipment_of_step, each.cover
            )
        return total


@kernel
def _covered(demands: Array, first: int, draws: Array, shipments: Indices, cover: Array) -> Array:
    total = np.zeros(demands.shape[1])
    for step in range(len(cover)):
        row = (first + step) % len(demands)
        for lane in range(len(total)):
            if draws[shipments[step], lane] < cover[step]:
                total[lane] += demands[row, lane]
    return total
