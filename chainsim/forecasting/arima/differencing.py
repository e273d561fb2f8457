"""How often to difference a series: the KPSS test, and two tests for a season."""

from functools import cache
from typing import Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel
from chainsim.forecasting.least_squares import add_up
from chainsim.theory.arima import Differencing

SeasonalTest = Literal["stl", "friedman"]

KPSS_CRITICAL_VALUE = 0.463  # Level stationarity at 5% (Kwiatkowski and others, 1992).
STRONG_SEASON = 0.64
MAX_DIFFERENCES = 2
FLAT = 1e-12


def choose_differencing(series: Array, season_length: int, test: SeasonalTest) -> Differencing:
    """At most one seasonal difference, then at most two plain ones."""
    size = float(np.abs(series).max())
    if is_flat(series, size):
        return Differencing(0, 0, season_length)
    series = series / size
    seasonal_d = int(
        season_length > 1
        and len(series) > 2 * season_length
        and not is_flat(np.diff(series), 1.0)  # A line leaves only rounding noise to be tested.
        and _is_seasonal(series, season_length, test)
    )
    series = Differencing(0, seasonal_d, season_length).apply(series)
    d = 0
    while d < MAX_DIFFERENCES and not is_flat(series, 1.0) and _has_unit_root(series):
        series = series[1:] - series[:-1]
        d += 1
    return Differencing(d, seasonal_d, season_length)


@kernel
def is_flat(series: Array, size: float) -> bool:
    """Whether the series is constant, but for the rounding of numbers as large as `size`."""
    lowest = highest = series[0]
    for value in series:
        if np.isnan(value):
            return False
        lowest, highest = min(lowest, value), max(highest, value)
    return bool(highest - lowest <= FLAT * size)


def _has_unit_root(series: Array) -> bool:
    return kpss_statistic(series, int(3 * len(series) ** 0.5 / 13)) > KPSS_CRITICAL_VALUE


def _is_seasonal(series: Array, season_length: int, test: SeasonalTest) -> bool:
    if test == "stl":
        return seasonal_strength(series, season_length) > STRONG_SEASON
    return friedman_statistic(series, season_length) > _chi_square_95(season_length - 1)


@kernel
def kpss_statistic(series: Array, lags: int) -> float:
    """The KPSS statistic for a constant level, with Bartlett weights up to `lags`."""
    n = len(series)
    mean = add_up(series) / n
    partial_sum = squares = long_run_variance = 0.0
    for t in range(n):
        deviation = series[t] - mean
        partial_sum += deviation
        squares += partial_sum * partial_sum
        long_run_variance += deviation * deviation
        for lag in range(1, min(lags, t) + 1):
            long_run_variance += 2 * (1 - lag / (lags + 1)) * deviation * (series[t - lag] - mean)
    return squares / (n * long_run_variance)


def seasonal_strength(series: Array, season_length: int) -> float:
    """1 − Var(remainder) / Var(remainder + seasonal), with the STL windows that R uses."""
    from statsmodels.tsa.seasonal import STL

    seasonal = 11
    trend = int(np.ceil(1.5 * season_length / (1 - 1.5 / seasonal))) | 1
    low_pass = (season_length + 1) | 1
    parts = STL(
        series,
        period=season_length,
        seasonal=seasonal,
        trend=trend,
        low_pass=low_pass,
        seasonal_deg=0,
        seasonal_jump=-(-seasonal // 10),
        trend_jump=-(-trend // 10),
        low_pass_jump=-(-low_pass // 10),
    ).fit(inner_iter=2, outer_iter=0)
    return float(1 - parts.resid.var() / (parts.resid + parts.seasonal).var())


def friedman_statistic(series: Array, season_length: int) -> float:
    """Friedman's statistic for the seasons, after removing a centred moving average.

    Each whole cycle is a block. With fewer than two of them the statistic is 0.
    """
    weights = np.ones(season_length)
    if season_length % 2 == 0:
        weights = np.convolve(weights, [0.5, 0.5])
    trend = np.convolve(series, weights / season_length, mode="valid")
    detrended = series[len(weights) // 2 :][: len(trend)] - trend
    cycles = len(detrended) // season_length
    if cycles < 2:
        return 0.0
    blocks = detrended[-cycles * season_length :].reshape(cycles, season_length)
    gaps = blocks[:, :, None] - blocks[:, None, :]
    centred_ranks = (np.sign(gaps) * (np.abs(gaps) > FLAT)).sum(axis=2) / 2
    spread = (centred_ranks**2).sum()
    between_seasons = (centred_ranks.sum(axis=0) ** 2).sum()
    return float((season_length - 1) * between_seasons / spread) if spread else 0.0


@cache
def _chi_square_95(degrees_of_freedom: int) -> float:
    from scipy.special import chdtri

    return float(chdtri(degrees_of_freedom, 0.05))
