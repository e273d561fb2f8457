"""Order-up-to levels from a quantile regression of scaled errors, pooled over items."""

import numpy as np
from scipy.special import expit, ndtri, stdtrit

from chainsim.base.arrays import Array, Mask
from chainsim.planning.errors import Errors
from chainsim.planning.series import ratio

REFITS = 32
"""The regression is fitted again after each such part of the history."""
MOST_ROWS = 8000
SHARED_SHOCKS = 0.02
"""The correlation assumed between items' errors, by which a crowd counts for less than its size."""
PULL, PULL_OF_CONSTANT = 20.0, 4.0
BANDWIDTH = 0.15
STEERING = 2.5
"""The lasting shift of the quantile, as a multiple of what would close a lasting gap in service."""
AGILITY = 0.3
"""How far the shift moves within one horizon. Errors come a horizon late, so more would swing."""


def pooled_levels(errors: Errors, whole: Mask, target: float, first: int, signs: bool) -> Array:
    """Levels from row `first` on. Without `signs` the quantile is the same for all like items.

    Sparse items and the others have a regression each. Between fits, each group's quantile is
    steered by how far its service has been from the target.
    """
    periods, horizon = len(errors.scale), errors.horizon
    features = errors.signs if signs else errors.signs[..., :1]
    prior = np.zeros(features.shape[-1])
    prior[0] = stdtrit(5, target)
    density = float(np.exp(-(ndtri(target) ** 2) / 2) / np.sqrt(2 * np.pi))
    pull = density * np.where(np.arange(len(prior)), PULL, PULL_OF_CONSTANT)
    groups = (~errors.sparse, errors.sparse)
    coefficients, shifts = np.array([prior, prior]), np.zeros(2)
    levels, start = np.zeros(errors.scale.shape), max(first - horizon, 0)
    for period in range(start, periods):
        known = period - horizon
        due = (period - start) % max(periods // REFITS, 1) == 0 or period == periods - 1
        for group, members in enumerate(groups):
            if due and known >= 0 and (rows := _rows(errors, features, members, period)):
                coefficients[group] = regress(*rows, target, prior, pull, coefficients[group])
            if known >= start and (judged := errors.usable[known] & members[known]).any():
                missed = (errors.actual[known] > levels[known])[judged].mean()
                trust = judged.sum() / (judged.sum() + 20)
                wanted = STEERING * trust * min((missed - (1 - target)) / density, 3)
                shifts[group] += AGILITY / max(horizon, 3) * (wanted - shifts[group])
        both = features[period] @ coefficients.T + shifts
        quantile = np.where(errors.sparse[period], both[:, 1], both[:, 0])
        level = errors.outlook.forecast[period] + errors.scale[period] * quantile
        levels[period] = in_units(level, whole[period])
    return levels[first:]


def in_units(levels: Array, whole: Mask) -> Array:
    """Never negative, and to the nearest unit for items that are sold in whole units."""
    return np.maximum(np.where(whole, np.floor(levels + 0.5), levels), 0)


def _rows(
    errors: Errors, features: Array, members: Mask, period: int
) -> tuple[Array, Array, Array] | None:
    """The errors that are complete at `period`, weighted to sum to their worth as evidence."""
    complete = slice(period - errors.horizon + 1)
    cells = np.flatnonzero(errors.usable[complete] & members[complete])
    if not len(cells):
        return None
    if len(cells) > MOST_ROWS:
        cells = np.random.default_rng(period).choice(cells, MOST_ROWS, replace=False)
    at = np.divmod(cells, members.shape[1])
    outlook, crowd = errors.outlook, len(cells) / len(np.unique(at[0]))
    weights = errors.weight[at] / errors.weight[at].mean()
    weights *= np.exp((at[0] - complete.stop) / max(period, 100))
    weights *= np.where(at[0] < outlook.first_season, outlook.relevance[period], 1)
    weights /= errors.horizon * (1 + (crowd - 1) * SHARED_SHOCKS)
    return features[at], ratio(errors.actual[at] - outlook.forecast[at], errors.scale[at]), weights


def regress(
    features: Array,
    outcomes: Array,
    weights: Array,
    target: float,
    prior: Array,
    pull: Array,
    start: Array,
) -> Array:
    """Minimise the weighted pinball loss plus Σ pull × (coefficient − prior)² / 2.

    The loss is smoothed by a logistic kernel, so that Newton's method applies.
    """

    def loss(coefficients: Array) -> float:
        short = outcomes - features @ coefficients
        smoothing = BANDWIDTH * np.log1p(np.exp(-np.abs(short) / BANDWIDTH))
        pinball = target * short + np.maximum(-short, 0) + smoothing
        return float(weights @ pinball + pull @ (coefficients - prior) ** 2 / 2)

    best, least = start, loss(start)
    for _ in range(30):
        covered = expit((features @ best - outcomes) / BANDWIDTH)
        slope = features.T @ (weights * (covered - target)) + pull * (best - prior)
        bend = weights * (covered * (1 - covered) / BANDWIDTH + 1e-4)
        step = np.linalg.solve((features.T * bend) @ features + np.diag(pull), slope)
        while (trial := loss(best - step)) > least and np.abs(step).max() > 1e-4:
            step /= 2
        best, least = best - step, trial
        if np.abs(step).max() < 5e-3:
            break
    return best
