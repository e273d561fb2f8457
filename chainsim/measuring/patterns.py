"""Trend and season, which a variance counts as if they were noise (thesis, section 3.3.3)."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, Mask

MATERIAL = 0.2
"""The share of a tier's variance from which a pattern matters."""
SIGNIFICANCE = 0.005
UNIT_ROOT = 20.0
"""A random walk has n × (1 − ρ) below this about 99 times in 100 (Dickey and Fuller)."""
STEP_OVER_LEVEL, STEP_OVER_TREND = 20.0, -2.0
"""By how much a step must beat one level, and a trend, in twice the log likelihood.

A step has one coefficient fewer than a cubic, so it may fit a little worse (Akaike).
"""
USUAL_SEASONS = (4, 7, 12, 24, 52)
DAYS_IN_A_YEAR = 365.25


class Patterns(NamedTuple):
    """What was found in any tier of an item is removed from all its tiers.

    Attributes:
        residuals: `(tiers, items, periods)`.
        trend: Whether each item has one; likewise `season`.
        fitted: The coefficients that were fitted to each item, besides its mean.
        explained: `(tiers, items)`: the variance that they explain, beyond what chance would.
        step: Where demand moves once to another level, the share of its variance that this
            explains, and otherwise 0. A step is no trend, and nothing is removed for it.
    """

    residuals: Array
    trend: Mask
    season: Mask
    fitted: Array
    explained: Array
    step: Array


def no_patterns(values: Array) -> Patterns:
    tiers, items, _ = values.shape
    trend, season = np.zeros((2, items), bool)
    explained = np.zeros((tiers, items))
    return Patterns(values.copy(), trend, season, np.zeros(items), explained, np.zeros(items))


def find_patterns(values: Array, season_length: int, daily: bool, *, steps: bool) -> Patterns:
    """`values` is `(tiers, items, periods)`, with NaN in the same cells of every tier.

    Without `steps`, a step is taken for a trend.
    """
    found = no_patterns(values)
    masks, group_of = np.unique(~np.isnan(values[0]), axis=0, return_inverse=True)
    for group, mask in enumerate(masks):
        rows, times = np.flatnonzero(group_of.ravel() == group), np.flatnonzero(mask)
        series = values[:, rows[:, None], times]
        terms = _trend_terms(times), _season_terms(times, season_length, daily)
        if steps:
            found.step[rows] = _step_share(series[0], terms[0])
        flags = _detect(series, *terms) & (found.step[rows] == 0)
        found.trend[rows], found.season[rows] = flags
        for which in ((True, False), (False, True), (True, True)):
            if (chosen := np.equal(flags.T, which).all(axis=1)).any():
                wanted = [each for each, use in zip(terms, which, strict=True) if use]
                left, rank = _regress(series[:, chosen], *wanted)
                found.residuals[:, rows[chosen, None], times] = left
                found.fitted[rows[chosen]] = rank - 1
                noise = left.var(axis=-1, ddof=rank)
                found.explained[:, rows[chosen]] = series[:, chosen].var(axis=-1, ddof=1) - noise
    return found


def likely_season(series: Array) -> int:
    """For `(tiers, periods)` without dates: the usual season that fits demand best, or 1."""
    times = np.flatnonzero(~np.isnan(series[0]))
    known, trend, n = series[:, None, times], _trend_terms(times), len(times)
    criteria = {}
    for length in USUAL_SEASONS:
        season = _season_terms(times, length, daily=False)
        if _detect(known, trend, season)[1, 0]:
            left, rank = _regress(known[0], trend, season)
            floor = (ROUNDING * np.abs(known).max()) ** 2
            criteria[length] = n * np.log(left.var() + floor) + rank * np.log(n)
    return min(criteria, key=criteria.__getitem__, default=1)


def _step_share(demand: Array, trend: Array) -> Array:
    """The share of each row's variance that its best split into two levels explains; or 0.

    The split must be material, more than chance, fit as well as a trend, and leave no slow swings.
    """
    n = demand.shape[1]
    apart = demand - demand.mean(axis=1, keepdims=True)
    before = np.arange(1, n)
    sums = np.cumsum(apart, axis=1)[:, :-1]
    best = np.argmax(sums**2 / (before * (n - before)), axis=1)
    split, summed = before[best, None], sums[np.arange(len(demand)), best, None]
    left = apart - np.where(np.arange(n) < split, summed / split, -summed / (n - split))
    floor = n * (ROUNDING * np.abs(demand).max(axis=1)) ** 2 + 1e-300
    total, squares = (apart**2).sum(axis=1) + floor, (left**2).sum(axis=1) + floor
    after_trend = (_regress(demand, trend)[0] ** 2).sum(axis=1) + floor
    share = 1 - squares / total
    is_step = (share >= MATERIAL) & (n * np.log(total / squares) > STEP_OVER_LEVEL)
    is_step &= n * np.log(after_trend / squares) > STEP_OVER_TREND
    is_step &= np.minimum(split, n - split)[:, 0] > 1
    return np.where(is_step & (_autocorrelation(left, floor) < 0.4), share, 0.0)


def _trend_terms(times: Indices) -> Array:
    """A cubic, which also follows most of a level that drifts; a line for a short series."""
    scaled = np.interp(times, times[[0, -1]], [-1, 1])
    return np.column_stack([scaled**power for power in ((1, 2, 3) if len(times) >= 24 else (1,))])


def _season_terms(times: Indices, season_length: int, daily: bool) -> Array:
    """A mean for each period of the season, and for daily records three waves of a year too."""
    terms = [np.empty((len(times), 0))]
    if len(times) >= 2 * season_length > 2:
        terms.append(np.eye(season_length)[times % season_length, 1:])
    if daily and np.ptp(times) > 1.5 * (year := DAYS_IN_A_YEAR * season_length / 7):
        angles = 2 * np.pi * times[:, None] * np.arange(1, 4) / year
        terms += [np.sin(angles), np.cos(angles)]
    return np.hstack(terms)


def _regress(series: Array, *terms: Array) -> tuple[Array, int]:
    """The residuals, and the number of coefficients with the mean."""
    from scipy.linalg import orth

    basis = orth(np.column_stack([np.ones(series.shape[-1]), *terms]))
    return series - series @ basis @ basis.T, basis.shape[1]


def _detect(series: Array, trend: Array, season: Array) -> Mask:
    """`(2, items)`: whether trend, and season, are both material and more than chance.

    Each has an F test given the other. Autocorrelation ρ in the noise makes slow waves larger by
    (1 + ρ) / (1 − ρ), and leaves fewer independent values by (1 + ρ²) / (1 − ρ²). That excuses
    many a random walk, so a series that cannot be told from one has a trend without the test.
    """
    from scipy.special import fdtrc

    n, floor = series.shape[-1], (ROUNDING * np.abs(series).max(axis=-1)) ** 2 + 1e-300
    left, rank = _regress(series, trend, season)
    squares, total = (left * left).sum(axis=-1), series.var(axis=-1) * n
    noise = np.maximum(squares / max(n - rank, 1), floor)
    rho = np.clip(_autocorrelation(left, floor), 0, 0.99)
    fewer = (1 + rho**2) / (1 - rho**2)
    found = []
    for other, larger in ((season, (1 + rho) / (1 - rho)), (trend, 1.0)):
        without, rank_without = _regress(series, other)
        walks = other is season and _autocorrelation(without, floor) > max(0.85, 1 - UNIT_ROOT / n)
        gain, terms = (without * without).sum(axis=-1) - squares, max(rank - rank_without, 1)
        statistic = np.maximum(gain, 0) / terms / noise / larger
        chance = fdtrc(np.maximum(terms / fewer, min(terms, 3)), (n - rank) / fewer, statistic)
        material = gain - terms * noise >= MATERIAL * total
        found.append((((chance < SIGNIFICANCE) | walks) & material).any(axis=0))
    return np.array(found)


def _autocorrelation(residuals: Array, floor: Array) -> Array:
    lagged = (residuals[..., 1:] * residuals[..., :-1]).sum(axis=-1)
    return np.asarray(lagged / np.maximum((residuals * residuals).sum(axis=-1), floor))
