"""Matching forecasts with the demand that follows them."""

from collections import deque

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chainsim.arrays import Array, sum_last_axis
from chainsim.safety_stock.base import Errors


def in_sample_errors(demand: Array, forecasts: Array) -> Errors:
    """Errors of every protection interval that ends inside the window.

    `forecasts[:, t]`, of `(lanes, periods, horizon)`, was made after seeing `demand[:, t]`.
    """
    lanes, periods, horizon = forecasts.shape
    if periods <= horizon:
        by_step = np.empty((lanes, 0, horizon))
    else:
        by_step = sliding_window_view(demand[:, 1:], horizon, axis=1) - forecasts[:, :-horizon]
    return Errors(by_step, sum_last_axis(by_step))


class OpenForecasts:
    """The forecasts whose protection interval has not ended, newest first."""

    def __init__(self, horizon: int) -> None:
        self._horizon = horizon
        self._open: deque[tuple[Array, Array]] = deque(maxlen=horizon)

    def add(self, forecasts: Array) -> None:
        """Keep this period's forecasts, `(lanes, horizon)`, which must not change afterwards."""
        self._open.appendleft((forecasts, np.zeros(len(forecasts))))

    def score(self, demand: Array) -> Errors:
        """The errors that this period's demand reveals."""
        by_step = np.empty((len(self._open), len(demand)))
        for step, (forecasts, so_far) in enumerate(self._open):
            so_far += np.subtract(demand, forecasts[:, step], out=by_step[step])
        return Errors(by_step.T, self._open[-1][1] if len(self._open) == self._horizon else None)
