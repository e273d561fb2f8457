"""The demand of a protection interval whose length is random."""

from itertools import count

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.base.kernels import kernel
from chainsim.base.random_streams import Streams
from chainsim.theory.interval import Interval


class DrawnIntervals:
    """Draws an interval for each forecast, from streams of its own.

    Lead times are independent of demand, so that is as good as the one that the order met.
    """

    def __init__(self, interval: Interval, streams: Streams) -> None:
        self._parts, numbers = [], count()
        for part in interval.parts or [interval]:
            portions = []
            for share, each in part.portions or [(1.0, part)]:
                suffix = f" of link {number}" if (number := next(numbers)) else ""
                purposes = [f"interval {n}{suffix}" for n in range(each.shipment_of_step[-1] + 1)]
                portions.append((share, each, streams.uniforms(*purposes)))
            self._parts.append(portions)

    def demand(self, origin: int, demands: Array, first: int) -> Array:
        """`demands` is a ring of `(steps, lanes)`, in which step 1 is row `first`."""
        totals = np.zeros((len(self._parts), demands.shape[1]))
        for total, portions in zip(totals, self._parts, strict=True):
            for share, each, draw in portions:
                shipments = each.shipment_of_step
                total += share * _covered(demands, first, draw(origin), shipments, each.cover)
        return np.asarray(totals.max(axis=0) if len(totals) > 1 else totals[0])


@kernel
def _covered(demands: Array, first: int, draws: Array, shipments: Indices, cover: Array) -> Array:
    total = np.zeros(demands.shape[1])
    for step in range(len(cover)):
        row = (first + step) % len(demands)
        for lane in range(len(total)):
            if draws[shipments[step], lane] < cover[step]:
                total[lane] += demands[row, lane]
    return total
