"""Matching forecasts with the demand that follows them."""

from collections import deque

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.kernels import kernel
from chainsim.base.random_streams import Streams
from chainsim.safety_stock.base import Errors
from chainsim.safety_stock.errors.random_intervals import DrawnIntervals
from chainsim.theory.interval import Interval


def error_tracker(interval: Interval, streams: Streams, by_step: bool) -> "ErrorTracker":
    """Without `by_step`, a fixed interval needs only its totals."""
    return (_StepTracker if by_step or interval.is_random else ErrorTracker)(interval, streams)


class ErrorTracker:
    """Holds the forecasts whose protection interval has not ended, and the demand since."""

    def __init__(self, interval: Interval, streams: Streams) -> None:
        self._interval, self._horizon = interval, interval.longest
        lanes = streams.cases * len(streams.replications)
        self._totals: deque[Array] = deque(maxlen=self._horizon)
        self._demands, self._no_steps = np.zeros((self._horizon, lanes)), np.empty((lanes, 0))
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
        made = forecasts[..., : self._horizon]
        forecasts, actual = made[:, :origins], np.empty((lanes, 0, self._horizon))
        if origins:
            actual = sliding_window_view(demand, self._horizon, axis=1)[:, -origins:]
        by_step, is_split = actual - forecasts, bool(self._interval.portions)
        total = sum_last_axis(by_step * self._weights if is_split else by_step)
        if self._drawn is None:
            return Errors(by_step, total, None, demand, made)
        cumulative = -sum_last_axis(forecasts * self._interval.cover)
        for at in range(origins):
            cumulative[:, at] += self._drawn.demand(first_origin + at, actual[:, at].T.copy(), 0)
        by_length = total[..., None] if is_split else np.cumsum(by_step, axis=-1)
        return Errors(by_step, cumulative, by_length, demand, made)

    def add(self, forecasts: Array) -> Array:
        """Keep this period's forecasts, `(lanes, steps)`, and return that of the interval."""
        self._added += 1
        self._totals.append(total := _weighted(forecasts, self._interval.cover))
        return total

    def score(self, period: int, demand: Array) -> Errors:
        """The errors that this period's demand reveals."""
        error = _total_error(demand, self._demands, self._added, self._weights, self._totals[0])
        return Errors(self._no_steps, error if self._added >= self._horizon else None, None, demand)


class _StepTracker(ErrorTracker):
    """Also holds the forecast of every step, in a ring of `(slots, steps, lanes)`."""

    def __init__(self, interval: Interval, streams: Streams) -> None:
        super().__init__(interval, streams)
        self._forecasts = np.empty((self._horizon, *self._demands.shape))
        self._so_far = np.zeros_like(self._demands)

    def add(self, forecasts: Array) -> Array:
        slot = self._added % self._horizon
        self._forecasts[slot], self._so_far[slot] = forecasts.T[: self._horizon], 0.0
        return super().add(forecasts)

    def score(self, period: int, demand: Array) -> Errors:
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
            total = drawn - self._totals[0]
        return Errors(by_step.T, total, by_length.T, demand)


@kernel
def _weighted(forecasts: Array, cover: Array) -> Array:
    """A flat forecast, whose steps are all one column, is read once."""
    total, column = np.zeros(len(forecasts)), np.ascontiguousarray(forecasts[:, 0])
    for step in range(len(cover)):
        weight = cover[step]
        if step and forecasts.strides[1]:
            column = np.ascontiguousarray(forecasts[:, step])
        for lane in range(len(column)):
            total[lane] += weight * column[lane]
    return total


@kernel
def _total_error(demand: Array, ring: Array, added: int, weights: Array, forecast: Array) -> Array:
    """Put this period's demand in the ring, and add that up from its oldest."""
    error, newest = np.zeros(len(demand)), ring[(added - 1) % len(ring)]
    for step in range(len(ring) - 1):
        earlier, weight = ring[(added + step) % len(ring)], weights[step]
        for lane in range(len(demand)):
            error[lane] += weight * earlier[lane]
    weight = weights[-1]
    for lane in range(len(demand)):
        newest[lane] = demand[lane]
        error[lane] = error[lane] + weight * demand[lane] - forecast[lane]
    return error


@kernel
def _score(demand: Array, weights: Array, ring: Array, so_far: Array, added: int) -> Array:
    """The error of each open forecast, newest first. Each is added to its slot of `so_far`."""
    by_step = np.empty((min(added, len(ring)), len(demand)))
    for step in range(len(by_step)):
        slot, weight = (added - 1 - step) % len(ring), weights[step]
        for lane in range(len(demand)):
            by_step[step, lane] = error = demand[lane] - ring[slot, step, lane]
            so_far[slot, lane] += weight * error
    return by_step
