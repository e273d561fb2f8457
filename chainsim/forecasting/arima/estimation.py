"""Kernels that estimate one ARMA model by Levenberg–Marquardt.

The series must be scaled to about unit size. Shapes and parameter vectors are as in `residuals`.
"""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import inlined_kernel, kernel
from chainsim.forecasting.arima.residuals import (
    Shape,
    conditional_jacobian,
    conditional_residuals,
    exact_jacobian,
    exact_residuals,
    from_partials,
    split,
    to_partials,
)
from chainsim.forecasting.least_squares import dot, normal_equations, solve
from chainsim.theory.polynomials import roots_outside

MAX_ITERATIONS = 100
MAX_PARTIAL = 0.9999
MIN_ROOT = 1.01
MAX_WEIGHT = 4.0
PERFECT_FIT = 1e-24
"""Mean squares below this are rounding noise, and must not rank one model above another."""


@inlined_kernel
def _sum_of_squares(series: Array, shape: Shape, exact: bool, x: Array, residuals: Array) -> float:
    if exact:
        exact_residuals(series, shape, x, residuals)
    else:
        conditional_residuals(series, shape, x, residuals)
    return dot(residuals, residuals)


@kernel
def _predicted_gain(gram: Array, gradient: Array, x: Array, trial: Array) -> float:
    """The fall in the sum of squares if the residuals were linear in the parameters."""
    gain = 0.0
    for i in range(len(x)):
        slope = 2 * gradient[i]
        for j in range(len(x)):
            slope += gram[i, j] * (trial[j] - x[j])
        gain -= slope * (trial[i] - x[i])
    return gain


@kernel
def _minimise(
    series: Array, shape: Shape, exact: bool, x: Array, tolerance: float
) -> tuple[Array, float]:
    """The parameters and their mean square, with Nielsen's rule for the damping.

    It stops when a step gains less than `tolerance` in −2 log-likelihood.
    """
    n = len(series) if exact else len(series) - shape[0] - shape[2] * shape[5]
    bounded = len(x) - shape[4] if exact else 0
    residuals, trial_residuals, jacobian = np.empty(n), np.empty(n), np.empty((len(x), n))
    trial, free = x.copy(), np.ones(len(x))
    squares = _sum_of_squares(series, shape, exact, x, residuals)
    damping = 1e-3 if exact else 1e-1
    for _ in range(MAX_ITERATIONS if len(x) else 0):
        if exact:
            exact_jacobian(series, shape, x, residuals, jacobian)
        else:
            conditional_jacobian(series, shape, x, residuals, jacobian)
        gram, gradient = normal_equations(jacobian, residuals)
        for i in range(bounded):
            free[i] = 0.0 if abs(x[i]) >= MAX_PARTIAL and gradient[i] * x[i] < 0 else 1.0
        enough, gain, growth = tolerance * squares / n, 0.0, 2.0
        while not gain > 0:
            step = solve(gram, gradient, damping * squares, free)
            if not dot(step, gradient) > 0.1 * enough:
                return x, squares / n
            for i in range(len(x)):
                trial[i] = x[i] - step[i]
                if i < bounded:
                    trial[i] = min(MAX_PARTIAL, max(-MAX_PARTIAL, trial[i]))
            trial_squares = _sum_of_squares(series, shape, exact, trial, trial_residuals)
            gain = squares - trial_squares
            if not gain > 0:
                damping, growth = max(damping, 1e-3) * growth, 2 * growth
        agreement = min(1.0, gain / abs(_predicted_gain(gram, gradient, x, trial)))
        damping *= max(0.2, 1 - (2 * agreement - 1) ** 3)
        x, trial, squares = trial, x, trial_squares
        residuals, trial_residuals = trial_residuals, residuals
        if (gain < enough and agreement > 0.25) or squares < PERFECT_FIT * n:
            break
    return x, squares / n


# These two are plain Python. As kernels, each would have all of `_minimise` compiled again.


def fit_conditional(series: Array, shape: Shape, tolerance: float) -> tuple[Array, float]:
    """Least conditional squares from zeros. The mean square is infinite if too few are left."""
    x = np.zeros(shape[0] + shape[1] + shape[2] + shape[3] + shape[4])
    if len(series) - shape[0] - shape[2] * shape[5] <= len(x):
        return x, np.inf
    return _minimise(series, shape, False, x, tolerance)


def fit_exact(series: Array, shape: Shape, start: Array, tolerance: float) -> tuple[Array, float]:
    """Maximum likelihood. The log-likelihood is −n/2 · (log(2π · mean square) + 1)."""
    partials, mean_square = _minimise(series, shape, True, to_partials(start, shape), tolerance)
    return from_partials(partials, shape), mean_square


@kernel
def clear_of_unit_roots(x: Array, shape: Shape) -> bool:
    """Whether the expanded AR and MA polynomials have no root inside modulus 1.01."""
    ar, ma, seasonal_ar, seasonal_ma = split(x, shape)
    seasonal_root = MIN_ROOT ** shape[5]
    return (
        roots_outside(ar, -1.0, MIN_ROOT)
        and roots_outside(ma, 1.0, MIN_ROOT)
        and roots_outside(seasonal_ar, -1.0, seasonal_root)
        and roots_outside(seasonal_ma, 1.0, seasonal_root)
    )


@kernel
def explodes(x: Array, shape: Shape) -> bool:
    """Whether a forecast weighs some past value more than four times, in φ(B) / θ(B).

    Such weights pass the test on roots, and can fit a few values at the end of a flat history.
    """
    ar, ma, _, _ = split(x, shape)
    weights = np.zeros(25)
    weights[0] = 1.0
    for lag in range(1, len(weights)):
        weights[lag] = -ar[lag - 1] if lag <= len(ar) else 0.0
        for i in range(min(lag, len(ma))):
            weights[lag] -= ma[i] * weights[lag - 1 - i]
        if abs(weights[lag]) > MAX_WEIGHT:
            return True
    return False
