"""Matching forecasts with the demand that follows them."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chainsim.arrays import Array, sum_last_axis
from chainsim.randomness import Streams
from chainsim.safety_stock.base import Errors
from chainsim.theory.interval import Interval


class ErrorTracker:
    """Holds the forecasts whose protection interval has not ended.

    With a random lead time it draws an interval for each forecast, from a stream of its own.
    Lead times are independent of demand, so that is as good as the one that the order met.
    """

    def __init__(self, interval: Interval, streams: Streams) -> None:
        self._interval, self._horizon = interval, interval.longest
        self._open: deque[tuple[Array, Array]] = deque(maxlen=self._horizon)
        self._demands: deque[Array] = deque(maxlen=self._horizon)
        self._draws: list[Callable[[int], Array]] = [
            streams.by_period(f"interval {shipment}", lambda rng, count: rng.random(count))
            for shipment in range(
                int(interval.shipment_of_step[-1]) + 1 if interval.is_random else 0
            )
        ]

    def over_interval(self, forecasts: Array) -> Array:
        """The forecast of the protection interval, from those of each step on the last axis."""
        forecasts = forecasts[..., : self._horizon]
        return sum_last_axis(forecasts * self._interval.cover if self._draws else forecasts)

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
        by_step = actual - forecasts
        if not self._draws:
            return Errors(by_step, sum_last_axis(by_step), None, demand)
        cumulative = np.empty((lanes, origins))
        for at in range(origins):
            cumulative[:, at] = self._drawn(first_origin + at, actual[:, at], forecasts[:, at])
        return Errors(by_step, cumulative, np.cumsum(by_step, axis=-1), demand)

    def add(self, forecasts: Array) -> None:
        """Keep this period's forecasts, `(lanes, steps)`, which must not change afterwards."""
        self._open.appendleft((forecasts, np.zeros(len(forecasts))))

    def score(self, period: int, demand: Array) -> Errors:
        """The errors that this period's demand reveals."""
        by_step = np.empty((len(self._open), len(demand)))
        for step, (forecasts, so_far) in enumerate(self._open):
            so_far += np.subtract(demand, forecasts[:, step], out=by_step[step])
        oldest, total = self._open[-1]
        ended = len(self._open) == self._horizon
        if not self._draws:
            return Errors(by_step.T, total if ended else None, None, demand)
        self._demands.append(demand)
        if ended:
            total = self._drawn(period - self._horizon, np.column_stack(self._demands), oldest)
        by_length = np.column_stack([so_far for _, so_far in self._open])
        return Errors(by_step.T, total if ended else None, by_length, demand)

    def _drawn(self, origin: int, actual: Array, forecasts: Array) -> Array:
        draws = np.column_stack([draw(origin) for draw in self._draws])
        covered = draws[:, self._interval.shipment_of_step] < self._interval.cover
        return sum_last_axis(actual * covered) - self.over_interval(forecasts)
