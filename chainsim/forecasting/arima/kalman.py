"""Kernels for the exact Kalman filter of a stationary ARMA process.

The state is Harvey's companion form, of size r = max(p, q). Because the filter starts from the
stationary distribution, its covariance changes by rank one in each period, and the Chandrasekhar
recursions (Morf, Sidhu and Kailath, 1974) update it in O(r) instead of O(r²).

A filter is a table of four rows and r + 1 columns, of which the last stays zero, together with
the variance of its next one-step error, in units of σ².
"""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import inlined_kernel, kernel
from chainsim.theory.polynomials import autocovariances

AR, STATE, GAIN, CHANGE = range(4)
SETTLED = 1e-11
"""Once the error variance is this close to σ², the gain no longer changes."""


@kernel
def start_filter(ar: Array, ma: Array, table: Array) -> float:
    """Fill a zeroed table, and return the variance of the first error."""
    size = max(len(ar), len(ma))
    covariance = autocovariances(ar, ma, size)
    for i in range(len(ar)):
        table[AR, i] = ar[i]
    for i in range(size):
        gain = covariance[i + 1]
        for j in range(min(i, len(ar))):
            gain -= ar[j] * covariance[i - j]
        table[GAIN, i] = table[CHANGE, i] = gain
    return float(covariance[0])


@kernel
def advance(table: Array, size: int, variance: float, value: float) -> float:
    """Take in one value, less the mean, and return the variance of the next error."""
    predicted = table[STATE, 0]
    precision = 1.0 / variance
    surprise = (value - predicted) * precision
    for i in range(size):
        table[STATE, i] = table[STATE, i + 1] + table[AR, i] * predicted + table[GAIN, i] * surprise
    if abs(variance - 1.0) < SETTLED:
        return variance
    head = table[CHANGE, 0]
    reflection = head * precision
    for i in range(size):
        moved = table[CHANGE, i + 1] + table[AR, i] * head
        table[CHANGE, i] = moved - reflection * table[GAIN, i]
        table[GAIN, i] -= reflection * moved
    return float(variance - head * reflection)


@inlined_kernel
def standardised_errors(series: Array, mean: float, ar: Array, ma: Array, errors: Array) -> float:
    """Write each one-step error ÷ √(its variance), and return the sum of the log variances."""
    size = max(len(ar), len(ma))
    table = np.zeros((4, size + 1))
    variance = start_filter(ar, ma, table)
    log_variances, product = 0.0, 1.0
    for t in range(len(series)):
        value = series[t] - mean
        errors[t] = (value - table[STATE, 0]) / np.sqrt(variance)
        product *= variance  # One logarithm for many periods.
        if product > 1e100:
            log_variances, product = log_variances + np.log(product), 1.0
        variance = advance(table, size, variance, value)
    return float(log_variances + np.log(product))
