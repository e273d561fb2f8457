"""The ETS recursions, their likelihood and its derivatives.

With base q = level + φ·trend, the forecast is q + s or q·s. The surprise, demand less forecast,
moves the level, trend and season by α, β and γ; under a multiplicative season it is first divided
by s for the level and trend, and by q for the season. The error's type changes only the likelihood.

An optimiser's `point` is α, β's and γ's shares of their ranges, φ, the first level and trend, and
all but the last of the first seasonal states. So the usual bounds, β ≤ α and γ ≤ 1 − α, are a box.
"""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel

ALPHA, BETA, GAMMA, PHI, LEVEL, TREND, SEASON = range(7)
LEAST = 1e-4
"""The lower bound of α, β and γ."""

BASE, SLOPE, INDEX, FORECAST, RESIDUAL = range(5)
"""The rows of a `path`, which has a column for each period."""

Form = tuple[bool, bool, bool]
"""Whether the error is multiplicative, there is a trend, and the season is multiplicative."""


@kernel
def constants(point: Array, has_trend: bool) -> tuple[float, float, float, float]:
    """α, β, γ and φ."""
    alpha = point[ALPHA]
    beta = LEAST + point[BETA] * (alpha - LEAST) if has_trend else 0.0
    gamma = LEAST + point[GAMMA] * (1 - alpha - LEAST) if len(point) > SEASON else 0.0
    return alpha, beta, gamma, point[PHI]


@kernel
def first_season(point: Array, multiplies: bool) -> Array:
    """The seasonal states, which average 1 if they multiply and 0 if they add."""
    season = np.empty(len(point) - SEASON + 1)
    rest = float(len(season)) if multiplies else 0.0
    for i in range(len(season) - 1):
        season[i] = point[SEASON + i]
        rest -= season[i]
    season[-1] = rest
    return season


@kernel
def sum_of_squares(series: Array, form: Form, point: Array, path: Array) -> tuple[float, float]:
    """Fill `path`, and return the squares S whose n·log S is −2 log-likelihood, up to a constant.

    Relative errors are multiplied by the geometric mean of the forecasts, which is also returned.
    S is infinite if a multiplicative part is not positive.
    """
    relative, has_trend, multiplies = form
    alpha, beta, gamma, phi = constants(point, has_trend)
    level, trend, season = point[LEVEL], point[TREND], first_season(point, multiplies)
    product, logarithm, slot = 1.0, 0.0, 0
    for t in range(len(series)):
        base, index = level + phi * trend, season[slot]
        forecast = base * index if multiplies else base + index
        if (relative and forecast <= 0) or (multiplies and base <= 0):
            return np.inf, 1.0
        surprise = series[t] - forecast
        path[BASE, t], path[SLOPE, t], path[INDEX, t] = base, trend, index
        path[FORECAST, t] = forecast
        path[RESIDUAL, t] = surprise / forecast if relative else surprise
        of_level = surprise / index if multiplies else surprise
        level, trend = base + alpha * of_level, phi * trend + beta * of_level
        season[slot] += gamma * (surprise / base if multiplies else surprise)
        slot = slot + 1 if slot + 1 < len(season) else 0
        if relative:
            product *= forecast
            if not 1e-100 < product < 1e100:
                product, logarithm = 1.0, logarithm + np.log(product)
    mean = np.exp((logarithm + np.log(product)) / len(series))
    squares = 0.0
    for t in range(len(series)):
        path[RESIDUAL, t] *= mean
        squares += path[RESIDUAL, t] * path[RESIDUAL, t]
    return squares, mean


@kernel
def differentiate(series: Array, form: Form, point: Array, path: Array, slopes: Array) -> None:
    """Fill `slopes`, `(parameters, periods)`, with the derivatives of the one-step forecasts."""
    _, has_trend, multiplies = form
    alpha, beta, gamma, phi = constants(point, has_trend)
    count, length = len(point), len(point) - SEASON + 1
    d_level, d_trend, d_season = np.zeros(count), np.zeros(count), np.zeros((length, count))
    d_level[LEVEL] = d_trend[TREND] = 1.0
    for i in range(length - 1):
        d_season[i, SEASON + i], d_season[length - 1, SEASON + i] = 1.0, -1.0
    slot = 0
    for t in range(len(series)):
        base, index = (path[BASE, t], path[INDEX, t]) if multiplies else (1.0, 1.0)
        by_index = series[t] / (index * index) if multiplies else 1.0
        by_base = series[t] / (base * base) if multiplies else 1.0
        d_trend[PHI] += path[SLOPE, t] / phi
        for j in range(count):
            d_damped, d_index = phi * d_trend[j], d_season[slot, j]
            d_base = d_level[j] + d_damped
            d_of_level = -d_base - by_index * d_index
            slopes[j, t] = index * d_base + base * d_index
            d_level[j] = d_base + alpha * d_of_level
            d_trend[j] = d_damped + beta * d_of_level
            d_season[slot, j] = d_index - gamma * (d_index + by_base * d_base)
        surprise = series[t] - path[FORECAST, t]
        d_level[ALPHA] += surprise / index
        if has_trend:
            d_trend[ALPHA] += point[BETA] * surprise / index
            d_trend[BETA] += (alpha - LEAST) * surprise / index
        if length > 1:
            d_season[slot, ALPHA] -= point[GAMMA] * surprise / base
            d_season[slot, GAMMA] += (1 - alpha - LEAST) * surprise / base
        slot = slot + 1 if slot + 1 < length else 0


@kernel
def make_relative(series: Array, path: Array, mean: float, slopes: Array) -> None:
    """Turn the forecasts' derivatives into minus those of the scaled relative errors."""
    periods = len(series)
    inverse = np.empty(periods)
    for t in range(periods):
        inverse[t] = 1 / path[FORECAST, t]
    for j in range(len(slopes)):
        of_mean = 0.0
        for t in range(periods):
            of_mean += slopes[j, t] * inverse[t]
        of_mean /= periods
        for t in range(periods):
            weight = mean * series[t] * inverse[t] * inverse[t]
            slopes[j, t] = weight * slopes[j, t] - of_mean * path[RESIDUAL, t]


@kernel
def is_forecastable(point: Array, has_trend: bool) -> bool:
    """Whether the weight of old demand in a forecast dies away.

    The usual bounds ensure it, except with both a trend and a season. Then the Schur–Cohn test is
    put to the moving-average polynomial of the equivalent ARIMA model, which is
    (1 − φB)(1 − (1 − γ)Bᵐ) + (α + φβ − αφB)(B + … + Bᵐ).
    """
    length = len(point) - SEASON + 1
    if length == 1 or not has_trend:
        return True
    alpha, beta, gamma, phi = constants(point, has_trend)
    terms = np.zeros(length + 2)
    for lag in range(1, length + 1):
        terms[lag] += alpha + phi * beta
        terms[lag + 1] -= alpha * phi
    terms[1] -= phi
    terms[length] -= 1 - gamma
    terms[length + 1] += phi * (1 - gamma)
    for degree in range(length + 1, 0, -1):
        reflection = terms[degree]
        if not abs(reflection) < 1:
            return False
        scale = 1 / (1 - reflection * reflection)
        for low in range(1, degree // 2 + 1):
            one, other = terms[low], terms[degree - low]
            terms[low] = (one - reflection * other) * scale
            terms[degree - low] = (other - reflection * one) * scale
    return True
