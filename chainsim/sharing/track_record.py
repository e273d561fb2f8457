"""Weighing a forecast from shared data against the one from orders alone, by their record.

This is the forecast combination of Bates and Granger (1969). The weight is the one between 0 and 1
that would have given the least squared error over past protection intervals, with recent ones
counting most.
"""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel

MEMORY = 0.99
"""What is left of an error's weight in the record after one more period."""


class TrackRecord:
    """For each lane, `weight` is the share of the forecast that comes from shared data.

    Forecasts of the first `warm_up` periods are not scored. Until one is, `first_weight` holds.
    """

    def __init__(self, lanes: int, horizon: int, *, warm_up: int, first_weight: float) -> None:
        self.weight = np.full(lanes, first_weight)
        self._open = np.zeros((lanes, horizon, 2))
        self._sums = np.zeros((lanes, 2))
        self._horizon, self._warm_up, self._seen = horizon, warm_up, 0

    def combine(self, orders: Array, *, alone: Array, shared: Array) -> Array:
        """Take this period's orders, and mix the two forecasts of the coming ones."""
        combined = np.empty(shared.shape)
        self._seen += 1
        slot = self._seen % self._horizon
        is_scored = self._seen >= self._warm_up + self._horizon
        alone, shared = np.ascontiguousarray(alone, dtype=float), np.ascontiguousarray(shared)
        _score(orders.copy(), self._open, slot, is_scored, self._sums, self.weight)
        _mix(alone, shared, self.weight, self._open, slot, combined)
        return combined

    def describe(self, lane: int, *, alone: str, shared: str) -> str:
        weight = self.weight[lane]
        return f"{weight:.0%} from {shared}; {1 - weight:.0%} from orders alone, by {alone}"


@kernel
def _score(
    orders: Array, open_totals: Array, slot: int, is_scored: bool, sums: Array, weight: Array
) -> None:
    """Regress the error without sharing on the change that sharing would have made.

    `open_totals` has those two for each forecast of the last protection interval, the error still
    without the orders to come. The one in `slot` is the oldest, and is complete now.
    """
    for lane in range(len(orders)):
        for origin in range(open_totals.shape[1]):
            open_totals[lane, origin, 0] += orders[lane]
        if not is_scored:
            continue
        error, change = open_totals[lane, slot, 0], open_totals[lane, slot, 1]
        sums[lane, 0] = MEMORY * sums[lane, 0] + error * change
        sums[lane, 1] = MEMORY * sums[lane, 1] + change * change
        if sums[lane, 1] > 0:
            weight[lane] = min(max(sums[lane, 0] / sums[lane, 1], 0.0), 1.0)


@kernel
def _mix(
    alone: Array, shared: Array, weight: Array, open_totals: Array, slot: int, combined: Array
) -> None:
    """Fill `combined`, and open the record of these forecasts in `slot`."""
    horizon = open_totals.shape[1]
    for lane in range(len(weight)):
        error = total_change = 0.0
        for step in range(combined.shape[1]):
            change = shared[lane, step] - alone[lane, step]
            combined[lane, step] = alone[lane, step] + weight[lane] * change
            if step < horizon:
                error -= alone[lane, step]
                total_change += change
        open_totals[lane, slot, 0] = error
        open_totals[lane, slot, 1] = total_change
