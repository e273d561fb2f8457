"""Kernels for the residuals that ARMA estimation minimises, and for their Jacobians.

`shape` is (p, q, P, Q, constant, season_length). A parameter vector holds the AR, MA, seasonal
AR and seasonal MA terms in that order, then the mean if there is a constant. For the exact
likelihood each polynomial is held as partial autocorrelations, which turns stationarity and
invertibility into simple bounds.
"""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel
from chainsim.forecasting.arima.kalman import standardised_errors
from chainsim.forecasting.least_squares import add_up
from chainsim.theory.polynomials import multiply, step_up, to_partial_autocorrelations

Shape = tuple[int, int, int, int, int, int]
DIFFERENCE_STEP = 1e-7


@kernel
def split(x: Array, shape: Shape) -> tuple[Array, Array, Array, Array]:
    """Views of the AR, MA, seasonal AR and seasonal MA terms."""
    first, second = shape[0], shape[0] + shape[1]
    third = second + shape[2]
    return x[:first], x[first:second], x[second:third], x[third : third + shape[3]]


@kernel
def _negate_moving_averages(x: Array, shape: Shape) -> None:
    _, ma, _, seasonal_ma = split(x, shape)
    for terms in (ma, seasonal_ma):
        for i in range(len(terms)):
            terms[i] = -terms[i]


@kernel
def from_partials(partials: Array, shape: Shape) -> Array:
    x = partials.copy()
    for terms in split(x, shape):
        for k in range(len(terms)):
            step_up(terms, k)
    _negate_moving_averages(x, shape)
    return x


@kernel
def to_partials(x: Array, shape: Shape) -> Array:
    """Partial autocorrelations; zeros for a polynomial with a root inside the unit circle."""
    partials = x.copy()
    _negate_moving_averages(partials, shape)
    for terms in split(partials, shape):
        if not to_partial_autocorrelations(terms):
            terms[:] = 0.0
    return partials


@kernel
def exact_residuals(series: Array, shape: Shape, partials: Array, residuals: Array) -> float:
    """Residuals whose least sum of squares is the maximum of the exact likelihood.

    With σ² concentrated out, they are the standardised errors times the geometric mean of the
    errors' standard deviations (Ansley, 1979). Returns that factor.
    """
    x = from_partials(partials, shape)
    ar, ma, seasonal_ar, seasonal_ma = split(x, shape)
    log_variances = standardised_errors(
        series,
        x[-1] if shape[4] else 0.0,
        multiply(ar, seasonal_ar, shape[5], -1.0),
        multiply(ma, seasonal_ma, shape[5], 1.0),
        residuals,
    )
    factor = np.exp(log_variances / (2 * len(series)))
    for t in range(len(residuals)):
        residuals[t] *= factor
    return float(factor)


@kernel
def exact_jacobian(series: Array, shape: Shape, x: Array, residuals: Array, out: Array) -> None:
    """One row for each parameter, by a small step away from the nearer bound."""
    for i in range(len(x)):
        original = x[i]
        step = -DIFFERENCE_STEP if original > 0 else DIFFERENCE_STEP
        x[i] = original + step
        exact_residuals(series, shape, x, out[i])
        x[i] = original
        per_step = 1.0 / step
        for t in range(len(residuals)):
            out[i, t] = (out[i, t] - residuals[t]) * per_step


@kernel
def _apply_ar(series: Array, mean: float, ar: Array, spacing: int) -> Array:
    """(1 − Σ arᵢ B^(i·spacing))(series − mean), from the first period that has all its lags."""
    start = len(ar) * spacing
    result = np.empty(len(series) - start)
    level, current = mean * (1.0 - add_up(ar)), series[start:]
    for t in range(len(result)):
        result[t] = current[t] - level
    for i in range(len(ar)):
        weight, lagged = ar[i], series[start - (i + 1) * spacing :]
        for t in range(len(result)):
            result[t] -= weight * lagged[t]
    return result


@kernel
def _undo_ma(series: Array, ma: Array, spacing: int) -> None:
    """Divide in place by 1 + Σ maᵢ B^(i·spacing), from zeros before the start."""
    q = len(ma)
    if q == 0:
        return
    if spacing > 1 or q > 5:
        for t in range(spacing, len(series)):
            for i in range(q):
                if t >= (i + 1) * spacing:
                    series[t] -= ma[i] * series[t - (i + 1) * spacing]
        return
    # The search spends most of its time here, so the last five values stay in registers.
    w1, w2, w3 = ma[0], ma[1] if q > 1 else 0.0, ma[2] if q > 2 else 0.0
    w4, w5 = ma[3] if q > 3 else 0.0, ma[4] if q > 4 else 0.0
    e1 = e2 = e3 = e4 = e5 = 0.0
    for t in range(len(series)):
        series[t] = series[t] - w5 * e5 - w4 * e4 - w3 * e3 - w2 * e2 - w1 * e1
        e1, e2, e3, e4, e5 = series[t], e1, e2, e3, e4


@kernel
def _write_negated(source: Array, target: Array) -> None:
    for t in range(len(target)):
        target[t] = -source[t]


@kernel
def conditional_residuals(series: Array, shape: Shape, x: Array, residuals: Array) -> None:
    """Residuals given the first p + P·m values, and no shocks before them."""
    ar, ma, seasonal_ar, seasonal_ma = split(x, shape)
    mean = x[-1] if shape[4] else 0.0
    filtered = _apply_ar(series, mean, ar, 1)
    if len(seasonal_ar):
        filtered = _apply_ar(filtered, 0.0, seasonal_ar, shape[5])
    for t in range(len(residuals)):
        residuals[t] = filtered[t]
    _undo_ma(residuals, ma, 1)
    _undo_ma(residuals, seasonal_ma, shape[5])


@kernel
def _ar_rows(other_factor: Array, spacing: int, rows: Array) -> None:
    """Derivatives of the AR side by one factor's terms, from the series filtered by the other."""
    for i in range(len(rows)):
        _write_negated(other_factor[(len(rows) - i - 1) * spacing :], rows[i])


@kernel
def _ma_rows(residuals: Array, ma: Array, spacing: int, rows: Array) -> None:
    """Derivatives by one MA factor's terms: lags of the residuals, divided by that factor."""
    if len(ma):
        divided = residuals.copy()
        _undo_ma(divided, ma, spacing)
        for i in range(len(ma)):
            rows[i, : (i + 1) * spacing] = 0.0
            _write_negated(divided, rows[i, (i + 1) * spacing :])


@kernel
def conditional_jacobian(
    series: Array, shape: Shape, x: Array, residuals: Array, out: Array
) -> None:
    """One row for each parameter, found by filtering."""
    p, q, seasonal_p, seasonal_q, constant, season_length = shape
    ar, ma, seasonal_ar, seasonal_ma = split(x, shape)
    mean = x[-1] if constant else 0.0
    seasonal, end = p + q + seasonal_p, p + q + seasonal_p + seasonal_q
    if p:
        _ar_rows(_apply_ar(series, mean, seasonal_ar, season_length), 1, out[:p])
    if seasonal_p:
        _ar_rows(_apply_ar(series, mean, ar, 1), season_length, out[p + q : seasonal])
    if constant:
        out[end] = -(1.0 - add_up(ar)) * (1.0 - add_up(seasonal_ar))
    for i in range(len(x)):
        if i < p or p + q <= i < seasonal or i == end:
            _undo_ma(out[i], ma, 1)
            _undo_ma(out[i], seasonal_ma, season_length)
    _ma_rows(residuals, ma, 1, out[p : p + q])
    _ma_rows(residuals, seasonal_ma, season_length, out[seasonal:end])
