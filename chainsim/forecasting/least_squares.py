"""Kernels for small least-squares problems, where a call to LAPACK costs more than the work."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel, summing_kernel


@summing_kernel
def dot(left: Array, right: Array) -> float:
    total = 0.0
    for t in range(len(left)):
        total += left[t] * right[t]
    return total


@kernel
def add_up(values: Array) -> float:
    """`values.sum()` in a kernel would have every run import Numba's routines for arrays."""
    total = 0.0
    for t in range(len(values)):
        total += values[t]
    return total


@kernel
def normal_equations(regressors: Array, target: Array) -> tuple[Array, Array]:
    """XᵀX and Xᵀy, for regressors given as rows."""
    count = len(regressors)
    gram, moments = np.empty((count, count)), np.empty(count)
    for i in range(count):
        moments[i] = dot(regressors[i], target)
        for j in range(i + 1):
            gram[i, j] = gram[j, i] = dot(regressors[i], regressors[j])
    return gram, moments


@kernel
def solve(gram: Array, moments: Array, ridge: float, used: Array) -> Array:
    """Solve (gram + ridge·I) x = moments by Cholesky, with x = 0 wherever `used` is 0.

    A variable that depends linearly on those before it also gets 0.
    """
    count = len(moments)
    lower, x = np.zeros((count, count)), np.zeros(count)  # The diagonal holds reciprocals.
    for i in range(count):
        if not used[i]:
            continue
        pivot, value = gram[i, i] + ridge, moments[i]
        for j in range(i):
            total = gram[i, j]
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            lower[i, j] = total * lower[j, j]
            pivot -= lower[i, j] ** 2
            value -= lower[i, j] * x[j]
        if pivot > 1e-12 * gram[i, i]:
            lower[i, i] = 1.0 / np.sqrt(pivot)
            x[i] = value * lower[i, i]
    for i in range(count - 1, -1, -1):
        for j in range(i + 1, count):
            x[i] -= lower[j, i] * x[j]
        x[i] *= lower[i, i]
    return x
