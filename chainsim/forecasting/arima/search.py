"""The stepwise search for ARMA orders of Hyndman and Khandakar (2008)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from chainsim.base.arrays import Array
from chainsim.forecasting.arima.estimation import (
    PERFECT_FIT,
    clear_of_unit_roots,
    explodes,
    fit_conditional,
    fit_exact,
)
from chainsim.forecasting.arima.residuals import Shape

MAX_MODELS = 94
MOVES = ((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))
STARTS = ((2, 2, 1, 1), (0, 0, 0, 0), (1, 0, 1, 0), (0, 1, 0, 1))

# Tolerances, in −2 log-likelihood: for a starting point, to rank candidates, and for the winner.
ROUGH, RANKING, FINAL = 1e-1, 1e-3, 1e-5

Views = tuple[Array, Array]
"""The series for models without a constant, and the same less its mean for those with one."""


class Limits(NamedTuple):
    """The models that a search may try."""

    order: int
    seasonal_order: int
    constant: bool
    season_length: int
    excluded: tuple[int, int, int, int] | None = None


class Candidate(NamedTuple):
    """A fitted model. Its score is the AICc, less a term that all models share."""

    score: float
    shape: Shape
    coefficients: Array
    mean_square: float


def aicc_penalty(coefficients: int, n: int) -> float:
    """What AICc adds to −2 log-likelihood, counting σ² as one more parameter."""
    count = coefficients + 1
    return 2 * count * n / (n - count - 1) if n > count + 1 else math.inf


def select(views: Views, limits: Limits, approximate: bool) -> Candidate | None:
    """The best model by exact likelihood, or None if the series is too short for any.

    With `approximate`, candidates are ranked by conditional squares, and the winner is the first
    whose exact refit is still acceptable.
    """
    for candidate in sorted(_explore(views, limits, approximate), key=lambda c: c.score):
        if candidate.score == math.inf:
            break
        shape = candidate.shape
        series = views[shape[4]]
        refit = _scored(series, shape, *fit_exact(series, shape, candidate.coefficients, FINAL))
        if refit.score < math.inf and not explodes(refit.coefficients, shape):
            return refit
    return None


def _explore(views: Views, limits: Limits, approximate: bool) -> list[Candidate]:
    tried: dict[Shape, Candidate] = {}
    for shape in _starting_shapes(limits):
        if shape not in tried and shape[:4] != limits.excluded:
            tried[shape] = _fit(views[shape[4]], shape, approximate)
    if not tried:
        return []
    best = min(tried.values(), key=lambda c: c.score)
    improved = True
    while improved:
        improved = False
        for shape in _neighbours(best.shape, limits):
            if shape not in tried and shape[:4] != limits.excluded and len(tried) < MAX_MODELS:
                tried[shape] = _fit(views[shape[4]], shape, approximate)
                if tried[shape].score < best.score:
                    best, improved = tried[shape], True
                    break
    return list(tried.values())


def _starting_shapes(limits: Limits) -> Iterator[Shape]:
    plain, seasonal, constant, season_length, _ = limits
    for p, q, seasonal_p, seasonal_q in STARTS:
        seasonal_orders = min(seasonal_p, seasonal), min(seasonal_q, seasonal)
        yield min(p, plain), min(q, plain), *seasonal_orders, int(constant), season_length
    yield 0, 0, 0, 0, 0, season_length


def _neighbours(shape: Shape, limits: Limits) -> Iterator[Shape]:
    p, q, seasonal_p, seasonal_q, constant, season_length = shape
    most = limits.seasonal_order
    for ar, ma in MOVES if most else ():
        if 0 <= seasonal_p + ar <= most and 0 <= seasonal_q + ma <= most:
            yield p, q, seasonal_p + ar, seasonal_q + ma, constant, season_length
    for ar, ma in MOVES:
        if 0 <= p + ar <= limits.order and 0 <= q + ma <= limits.order:
            yield p + ar, q + ma, seasonal_p, seasonal_q, constant, season_length
    if limits.constant:
        yield p, q, seasonal_p, seasonal_q, 1 - constant, season_length


def _fit(series: Array, shape: Shape, approximate: bool) -> Candidate:
    if approximate:
        return _scored(series, shape, *fit_conditional(series, shape, RANKING))
    start, _ = fit_conditional(series, shape, ROUGH)
    return _scored(series, shape, *fit_exact(series, shape, start, RANKING))


def _scored(series: Array, shape: Shape, coefficients: Array, mean_square: float) -> Candidate:
    score, n = math.inf, len(series)
    if mean_square < math.inf and clear_of_unit_roots(coefficients, shape):
        score = n * math.log(max(mean_square, PERFECT_FIT)) + aicc_penalty(len(coefficients), n)
    return Candidate(score, shape, coefficients, mean_square)
