"""Matching forecasts with the demand that follows them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chainsim.arrays import Array, sum_last_axis
from chainsim.compiled import kernel
from chainsim.randomness import Streams
from chainsim.safety_stock.base import Errors
from chainsim.safety_stock.drawn import DrawnIntervals
from chainsim.theory.interval import Interval


class ErrorTracker:
    """Holds the forecasts whose protection interval has not ended, in a ring."""

    def __init__(self, interval: Interval, streams: Streams) -> None:
        self._interval, self._horizon = interval, interval.longest
        lanes = streams.cases * len(streams.replications)
        self._forecasts = np.empty((self._horizon, self._horizon, lanes))  # (slot, step, lane)
        self._totals, self._so_far, self._demands = np.zeros((3, self._horizon, lanes))
        self._weights = interval.cover if interval.portions else np.ones(self._horizon)
        self._drawn = DrawnIntervals(interval, streams) if interval.is_random else None
        self._added = 0

    def over_interval(self, forecasts: Array) -> Array:
        """The forecast of the protection interval, from those of each step, `(lanes, steps)`."""
        return _weighted(forecasts, self._interval.cover)

    def in_sample(self, demand: Array, forecasts: Array, first_origin: int) -> Errors:
        """Errors of every interval that ends inside the training window.

        `demand` is the whole history. `forecasts`, `(lanes, periods, steps)`, were made in its
        last periods, the first of them in period `first_origin`.
        """
        lanes, origins = len(demand), max(0, forecasts.shape[1] - self._horizon)
        forecasts, actual = (
            forecasts[:, :origins, : self._horizon],
            np.empty((lanes, 0, self._horizon)),
        )
        if origins:
            actual = sliding_window_view(demand, self._horizon, axis=1)[:, -origins:]
        by_step, is_split = actual - forecasts, bool(self._interval.portions)
        total = sum_last_axis(by_step * self._weights if is_split else by_step)
        if self._drawn is None:
            return Errors(by_step, total, None, demand)
        cumulative = -sum_last_axis(forecasts * self._interval.cover)
        for at in range(origins):
            cumulative[:, at] += self._drawn.demand(first_origin + at, actual[:, at].T.copy(), 0)
        by_length = total[..., None] if is_split else np.cumsum(by_step, axis=-1)
        return Errors(by_step, cumulative, by_length, demand)

    def add(self, forecasts: Array) -> Array:
        """Keep this period's forecasts, `(lanes, steps)`, and return that of the interval."""
        slot, self._added = self._added % self._horizon, self._added + 1
        total = _keep(forecasts, self._interval.cover, self._forecasts, self._so_far, slot)
        if self._drawn is not None:
            self._totals[slot] = total
        return total

    def score(self, period: int, demand: Array) -> Errors:
        """The errors that this period's demand reveals."""
        by_step = _score(demand, self._weights, self._forecasts, self._so_far, self._added)
        ended, oldest = self._added >= self._horizon, self._added % self._horizon
        total = self._so_far[oldest].copy() if ended else None
        if self._drawn is None:
            return Errors(by_step.T, total, None, demand)
        self._demands[oldest - 1] = demand
        if self._interval.portions:
            by_length = by_step[:0] if total is None else total[None]
        else:
            by_length = self._so_far.take(oldest - 1 - np.arange(len(by_step)), axis=0)
        if ended:
            drawn = self._drawn.demand(period - self._horizon, self._demands, oldest)
            total = drawn - self._totals[oldest]
        return Errors(by_step.T, total, by_length.T, demand)


@kernel
def _weighted(forecasts: Array, cover: Array) -> Array:
    total = np.zeros(len(forecasts))
    for step in range(len(cover)):
        for lane in range(len(forecasts)):
            total[lane] += cover[step] * forecasts[lane, step]
    return total


@kernel
def _keep(forecasts: Array, cover: Array, ring: Array, so_far: Array, slot: int) -> Array:
    total = np.zeros(len(forecasts))
    for lane in range(len(forecasts)):
        so_far[slot, lane] = 0.0
    for step in range(len(cover)):
        for lane in range(len(forecasts)):
            ring[slot, step, lane] = forecasts[lane, step]
            total[lane] += cover[step] * forecasts[lane, step]
    return total


@kernel
def _score(demand: Array, weights: Array, ring: Array, so_far: Array, added: int) -> Array:
    """The error of each open forecast, newest first. Each is added to its slot of `so_far`."""
    by_step = np.empty((min(added, len(ring)), len(demand)))
    for step in range(len(by_step)):
        slot = (added - 1 - step) % len(ring)
        for lane in range(len(demand)):
            by_step[step, lane] = error = demand[lane] - ring[slot, step, lane]
            so_far[slot, lane] += weights[step] * error
    return by_step
