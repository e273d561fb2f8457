"""Fitting every model of the pool to a series, and choosing among them by AICc."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import ROUNDING, Array
from chainsim.forecasting.ets.estimation import minimise
from chainsim.forecasting.ets.model import EtsModel
from chainsim.forecasting.ets.recursions import (
    BETA,
    GAMMA,
    LEVEL,
    PHI,
    SEASON,
    TREND,
    constants,
    first_season,
    is_forecastable,
)

LONGEST_SEASON = 53
SPARE_VALUES = 5
"""A model is fitted only if there are this many more values than it has parameters."""

LEAST_INDEX = 1e-3
"""Demand is divided by a multiplicative season, so a smaller index could blow the level up."""

STARTS = ((0.4, 0.1, 0.1), (0.02, 0.1, 0.01))
"""α, and the shares of β and γ. Often one maximum is inside the bounds, and one near α = 0."""

SLOW_TREND = (0.03, 1.0, 0.01)
"""A trend can have a third, with a small α and β as large as it may be."""


class _Guess(NamedTuple):
    """Rough first states: a level for no trend, a level and trend, and the season."""

    level: float
    line: tuple[float, float]
    season: Array


def auto_ets(series: Array, season_length: int = 1) -> EtsModel:
    """The model with the least AICc."""
    size = float(np.abs(series).mean())
    if np.ptp(series) <= ROUNDING * size:
        note = "the training series is constant, so its last value is forecast"
        return EtsModel(alpha=1.0, first_level=float(series[0]), note=note)
    note = ""
    if season_length > LONGEST_SEASON:
        note = f"ETS models no season longer than {LONGEST_SEASON} periods, so it is left out"
    elif season_length > 1 and len(series) < max(2 * season_length, season_length + 7):
        note = "there are too few periods to estimate the season, so it is left out"
    models = candidates(series, 1 if note else season_length)
    if (best := min(models, key=lambda model: model.aicc, default=None)) is None:
        note = "there are too few values to compare ETS models, so their mean is forecast"
        best = EtsModel(first_level=float(series.mean()))
    return replace(best, note=note)


def candidates(series: Array, season_length: int) -> Iterator[EtsModel]:
    """Up to 15 fits. Multiplicative parts need positive demand.

    Multiplicative trends, and additive errors with a multiplicative season, are left out because
    their forecasts are unstable.
    """
    size = float(np.abs(series).mean())
    scaled = series / size
    errors = "AM" if scaled.min() > 0 else "A"
    for season in "N" + errors if season_length > 1 else "N":
        guess = _guess(scaled, season, season_length)
        for error in "M" if season == "M" else errors:
            for trend in ("N", "A", "Ad"):
                if model := _fit(scaled, size, (error, trend, season), guess):
                    yield model


def _fit(
    scaled: Array, size: float, letters: tuple[str, str, str], guess: _Guess
) -> EtsModel | None:
    error, trend, season = letters
    has_trend, multiplies = trend != "N", season == "M"
    free = np.ones(SEASON + len(guess.season) - 1)
    free[BETA] = free[TREND] = has_trend
    free[GAMMA], free[PHI] = season != "N", trend == "Ad"
    periods, parameters = len(scaled), int(np.count_nonzero(free))
    if periods < parameters + SPARE_VALUES:
        return None
    form, least, best = (error == "M", has_trend, multiplies), math.inf, free
    for start in (*STARTS, SLOW_TREND) if has_trend else STARTS:
        point = np.empty(len(free))
        point[:LEVEL], point[SEASON:] = (*start, 0.95 if trend == "Ad" else 1.0), guess.season[:-1]
        if not is_forecastable(point, has_trend):
            point[BETA] = 0.0
        point[LEVEL:SEASON] = guess.line if has_trend else (guess.level, 0.0)
        squares = minimise(scaled, form, point, free)
        if squares == math.inf:  # The trend or the season took a forecast below zero.
            point[BETA:PHI], point[LEVEL:SEASON], point[SEASON:] = 0.0, (1.0, 0.0), multiplies
            squares = minimise(scaled, form, point, free)
        if squares < least:
            least, best = squares, point
    if least == math.inf:
        return None
    indices = first_season(best, multiplies)
    if multiplies and indices.min() < LEAST_INDEX:
        return None
    loglik = -periods * (0.5 * (math.log(2 * math.pi * least / periods) + 1) + math.log(size))
    count = parameters + 1  # With the variance.
    return EtsModel(
        *letters,
        *constants(best, has_trend),
        first_level=float(best[LEVEL]) * size,
        first_trend=float(best[TREND]) * size,
        first_season=tuple((indices * (1 if multiplies else size)).tolist()),
        loglik=loglik,
        aicc=-2 * loglik + 2 * count * periods / (periods - count - 1),
    )


def _guess(series: Array, season: str, length: int) -> _Guess:
    """A classical decomposition, then a line through the first adjusted values (section 2.6.1)."""
    indices, opening = np.zeros(1), series[:10]
    if season != "N":
        remove = np.divide if season == "M" else np.subtract
        weights = np.full(length, 1 / length)
        weights = weights if length % 2 else np.convolve(weights, [0.5, 0.5])
        smooth = np.convolve(series, weights, "valid")
        periods = np.arange(len(smooth)) + len(weights) // 2
        slots = periods % length
        indices = np.bincount(slots, remove(series[periods], smooth)) / np.bincount(slots)
        indices = remove(indices, indices.mean())
        opening = remove(opening, np.resize(indices, len(opening)))
    middle, level = (len(opening) + 1) / 2, float(opening.mean())
    times = np.arange(1, len(opening) + 1) - middle
    slope = float((times * opening).sum() / (times * times).sum())
    return _Guess(level, (level - slope * middle, slope), indices)
