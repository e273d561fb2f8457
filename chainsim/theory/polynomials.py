"""Kernels for lag polynomials.

An array `c` stands for 1 − c₁B − c₂B² − …, the way that AR terms are written. A moving average
1 + θ₁B + … is the same polynomial with c = −θ.
"""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import inlined_kernel, kernel


@kernel
def multiply(plain: Array, seasonal: Array, season_length: int, sign: float) -> Array:
    """Coefficients of (1 + sign·Σ plainᵢBⁱ)(1 + sign·Σ seasonalⱼBʲᵐ): sign −1 for AR, 1 for MA."""
    product = np.zeros(len(plain) + len(seasonal) * season_length)
    for i in range(len(plain)):
        product[i] = plain[i]
    for j in range(len(seasonal)):
        lag = (j + 1) * season_length
        product[lag - 1] += seasonal[j]
        for i in range(len(plain)):
            product[lag + i] += sign * seasonal[j] * plain[i]
    return product


@kernel
def to_partial_autocorrelations(c: Array) -> bool:
    """Step `c` down in place (Schur–Cohn). False if a root is on or inside the unit circle."""
    for k in range(len(c) - 1, -1, -1):
        last = c[k]
        if not abs(last) < 1.0:
            return False
        scale = 1.0 / (1.0 - last * last)
        for i in range((k + 1) // 2):
            low, high = c[i], c[k - 1 - i]
            c[i] = (low + last * high) * scale
            c[k - 1 - i] = (high + last * low) * scale
    return True


@kernel
def step_up(c: Array, k: int) -> None:
    """One Durbin–Levinson step in place: c[:k] is the order-k polynomial, c[k] the next partial."""
    for i in range((k + 1) // 2):
        low, high = c[i], c[k - 1 - i]
        c[i] = low - c[k] * high
        c[k - 1 - i] = high - c[k] * low


@kernel
def roots_outside(coefficients: Array, sign: float, radius: float) -> bool:
    """Whether every root of 1 + sign·Σ coefficientsᵢBⁱ has a modulus above `radius`."""
    scaled = np.empty(len(coefficients))
    power = -sign
    for i in range(len(coefficients)):
        power *= radius
        scaled[i] = coefficients[i] * power
    return to_partial_autocorrelations(scaled)


@inlined_kernel
def _ar_autocovariances(ar: Array, lags: int) -> Array:
    """Autocovariances 0..lags of a pure autoregression with unit noise; needs lags ≥ len(ar)."""
    c = ar.copy()
    covariance = np.full(lags + 1, np.nan)
    if not to_partial_autocorrelations(c):
        return covariance
    unexplained = 1.0
    for partial in c:
        unexplained /= 1.0 - partial * partial
    covariance[0] = unexplained
    for k in range(lags):
        total = 0.0
        for i in range(min(k, len(c))):
            total += c[i] * covariance[k - i]
        if k < len(c):
            total += c[k] * unexplained
            unexplained *= 1.0 - c[k] * c[k]
            step_up(c, k)
        covariance[k + 1] = total
    return covariance


@inlined_kernel
def autocovariances(ar: Array, ma: Array, lags: int) -> Array:
    """Autocovariances 0..lags of an ARMA process with unit noise; NaN if it is not stationary."""
    of_ar = _ar_autocovariances(ar, max(lags + len(ma), len(ar)))
    covariance = np.zeros(lags + 1)
    for shift in range(len(ma) + 1):
        of_ma = 1.0 if shift == 0 else ma[shift - 1]
        for i in range(len(ma) - shift):
            of_ma += ma[i] * ma[i + shift]
        if shift == 0:
            of_ma /= 2  # The loop below counts each shift in both directions.
        if of_ma != 0.0:
            for lag in range(lags + 1):
                covariance[lag] += of_ma * (of_ar[lag + shift] + of_ar[abs(lag - shift)])
    return covariance
