"""Kernels for stepwise regression on the lags of one series."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import inlined_kernel, kernel
from chainsim.forecasting.least_squares import add_up, dot, normal_equations, solve

SPARE_ROWS = 5
"""The fewest observations on which one lag can be scored by AICc."""
LEAST_SPREAD = 0.01
"""A lag with less than this share of the series' variance would get an explosive weight."""


@kernel
def regress_on_lags(
    target: Array, series: Array, start: int, first_lag: int, coefficients: Array
) -> float:
    """Choose lags of `series` that explain `target[start:]`, and return the intercept.

    `coefficients[k]` receives the weight of lag k. Lags from `first_lag` on may enter. From no
    lags, each step adds or drops the one that lowers AICc most. If none is chosen, the intercept
    is zero too.
    """
    n, count = len(target) - start, len(coefficients) - first_lag
    if n < SPARE_ROWS:
        return 0.0
    lags, means = np.empty((count, n)), np.empty(count)
    deviations = np.empty(len(series))
    _centre(series, deviations)
    variance = dot(deviations, deviations) / len(series)
    for i in range(count):
        lagged = series[start - first_lag - i : len(series) - first_lag - i]
        means[i] = _centre(lagged, lags[i])
        if dot(lags[i], lags[i]) < LEAST_SPREAD * n * variance:
            lags[i] = 0.0
    centred = np.empty(n)
    intercept = _centre(target[start:], centred)
    gram, moments = normal_equations(lags, centred)
    chosen = _choose(gram, moments, dot(centred, centred), n)
    weights = solve(gram, moments, 0.0, chosen)
    for i in range(count):
        coefficients[first_lag + i] = weights[i]
        intercept -= weights[i] * means[i]
    return intercept if add_up(chosen) else 0.0


@kernel
def _centre(values: Array, centred: Array) -> float:
    mean = add_up(values) / len(values)
    for t in range(len(values)):
        centred[t] = values[t] - mean
    return float(mean)


@inlined_kernel
def _choose(gram: Array, moments: Array, squares: float, n: int) -> Array:
    chosen = np.zeros(len(moments))
    best = _aicc(gram, moments, squares, n, chosen)
    while True:
        move = -1
        for i in range(len(chosen)):
            chosen[i] = 1.0 - chosen[i]
            score = _aicc(gram, moments, squares, n, chosen)
            chosen[i] = 1.0 - chosen[i]
            if score < best:
                best, move = score, i
        if move < 0:
            return chosen
        chosen[move] = 1.0 - chosen[move]


@kernel
def _aicc(gram: Array, moments: Array, squares: float, n: int, chosen: Array) -> float:
    parameters = add_up(chosen) + 2  # The intercept and σ² count too.
    if n <= parameters + 1 or not squares > 0:
        return np.inf
    unexplained = 1 - dot(solve(gram, moments, 0.0, chosen), moments) / squares
    return float(n * np.log(max(unexplained, 1e-12)) + 2 * parameters * n / (n - parameters - 1))
