"""Maximum likelihood for one ETS model, by Levenberg–Marquardt within bounds."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel
from chainsim.forecasting.ets.recursions import (
    BETA,
    LEAST,
    LEVEL,
    RESIDUAL,
    Form,
    differentiate,
    is_forecastable,
    make_relative,
    sum_of_squares,
)
from chainsim.forecasting.least_squares import normal_equations, solve

LOWER = (LEAST, 0.0, 0.0, 0.8)
UPPER = (1 - LEAST, 1.0, 1.0, 0.98)
MOST_STEPS = 60
MOST_TRIALS = 12
TOLERANCE = 2e-3
"""The gain in −2 log-likelihood below which a step ends the search."""

EXACT = 1e-24
"""The mean square of a perfect fit to a series of size 1."""


@kernel
def minimise(series: Array, form: Form, point: Array, free: Array) -> float:
    """Move the `free` entries of `point` to a minimum of the sum of squares, and return it.

    It is infinite if the model cannot start from `point`.
    """
    periods, count = len(series), len(point)
    path, slopes = np.empty((RESIDUAL + 1, periods)), np.empty((count, periods))
    trial, moving = np.empty(count), np.empty(count)
    squares, mean = sum_of_squares(series, form, point, path)
    if not (squares < np.inf and is_forecastable(point, form[1])):
        return np.inf
    damping = 1e-2
    for _ in range(MOST_STEPS):
        if squares <= EXACT * periods:
            break
        differentiate(series, form, point, path, slopes)
        if form[0]:
            make_relative(series, path, mean, slopes)
        gram, moments = normal_equations(slopes, path[RESIDUAL])
        new = np.inf
        for _ in range(MOST_TRIALS):
            for j in range(count):
                moving[j] = free[j]
            _propose(gram, moments, damping, point, moving, trial)
            if _made_forecastable(trial, form[1]):
                new, mean = sum_of_squares(series, form, trial, path)
                if new < squares:
                    break
            damping = max(5 * damping, 1e-2)
        if not new < squares:
            break
        gain, squares, damping = periods * (squares - new) / squares, new, damping / 4
        for j in range(count):
            point[j] = trial[j]
        if gain < TOLERANCE:
            break
    return max(squares, EXACT * periods)


@kernel
def _made_forecastable(point: Array, has_trend: bool) -> bool:
    """Lower β as far as is needed, so that a search can move along the edge that it has met."""
    for _ in range(MOST_TRIALS):
        if is_forecastable(point, has_trend):
            return True
        point[BETA] *= 0.8
    return False


@kernel
def _propose(
    gram: Array, moments: Array, damping: float, point: Array, moving: Array, trial: Array
) -> None:
    """A damped step. A constant that would cross a bound stops on it, and the rest adapt."""
    count = len(point)
    damped, pull = gram.copy(), moments.copy()
    for j in range(count):
        damped[j, j] *= 1 + damping
        trial[j] = point[j]
    for j in range(LEVEL):
        if point[j] <= LOWER[j] if moments[j] < 0 else point[j] >= UPPER[j]:
            moving[j] = 0.0
    while True:
        step = solve(damped, pull, 0.0, moving)
        first, bound, reach = -1, 0.0, 1.0
        for j in range(LEVEL):
            edge = LOWER[j] if step[j] < 0 else UPPER[j]
            if step[j] != 0 and (edge - point[j]) / step[j] < reach:
                first, bound, reach = j, edge, (edge - point[j]) / step[j]
        if first < 0:
            break
        trial[first], moving[first] = bound, 0.0
        for j in range(count):
            pull[j] -= damped[j, first] * (bound - point[first])
    for j in range(count):
        trial[j] += step[j]
