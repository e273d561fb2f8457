"""Ratios of two tiers' variances, with intervals from a circular block bootstrap.

Whole blocks of periods are drawn, which keeps their autocorrelation. The same periods are drawn for
both tiers and all items, which keeps orders with the demand behind them, and items with each other.
"""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Mask

RESAMPLES = 1000
ITEMS_AT_ONCE = 1000
MOST_UNDEFINED = 0.025
"""The share of resamples in which a ratio may be undefined, and still have an interval."""


class Ratios(NamedTuple):
    """Each holds the estimate and its 95% interval: `(items, 3)` and `(3,)`."""

    items: Array
    pooled: Array


def ratios(
    upper: Array,
    lower: Array,
    pooled: Mask,
    *,
    centred: bool,
    sizes: Array,
    overlap: int = 1,
    fitted: Array | float = 0.0,
) -> Ratios:
    """Mean square of `upper` ÷ that of `lower`: for each item, and of their sums over items.

    Args:
        upper: `(items, periods)`, with NaN where `lower` has it too.
        pooled: The items to sum over. Those whose own ratio is undefined are left out.
        centred: Whether squares are taken about the mean, which makes them variances.
        sizes: `(2, items)`: the largest quantities behind each, which tell rounding from variation.
        overlap: How many neighbouring values share a period.
        fitted: For each item, the coefficients that were fitted to leave these values.
    """
    used = ~np.isnan(lower).all(axis=0)
    upper, lower = upper[:, used], lower[:, used]
    periods, counts = int(used.sum()), (~np.isnan(lower)).sum(axis=1)
    by_item = np.full((len(lower), 3), np.nan)
    if not periods:
        return Ratios(by_item, np.full(3, np.nan))
    block = _block_length(lower, overlap)
    weights = _weights(periods, block)
    free = 1 - fitted / np.maximum(counts, 1)
    sums, included = np.zeros((2, RESAMPLES + 1)), np.zeros(len(lower), bool)
    for start in range(0, len(lower), ITEMS_AT_ONCE):
        rows = slice(start, start + ITEMS_AT_ONCE)
        squares = np.array([_squares(each[rows], weights, centred) for each in (upper, lower)])
        squares[squares <= (ROUNDING * sizes[:, rows, None]) ** 2] = 0.0
        by_item[rows] = _with_interval(squares, counts[rows], block, free[rows])
        included[rows] = pooled[rows] & ~np.isnan(by_item[rows, 0])
        # An item that a resample misses counts with its own estimate.
        sums += np.where(np.isnan(squares), squares[..., :1], squares)[:, included[rows]].sum(1)
    if not included.any():
        return Ratios(by_item, np.full(3, np.nan))
    covered = (~np.isnan(lower[included])).any(axis=0).sum(keepdims=True)
    overall = _with_interval(sums[:, None], covered, block, free[included].mean(keepdims=True))
    return Ratios(by_item, overall[0])


def _block_length(values: Array, overlap: int) -> int:
    """√periods, or more for series with a high autocorrelation ρ; at most a quarter of them.

    The best length for an AR(1) series grows as (2ρ / (1 − ρ²))^(2/3) × periods^(1/3).
    """
    periods, series = values.shape[1], np.ma.masked_invalid(values)
    deviations = (series - series.mean(axis=1, keepdims=True)).filled(0.0)
    lagged, squares = (deviations[:, 1:] * deviations[:, :-1]).sum(1), (deviations**2).sum(1)
    each = lagged[squares > 0] / squares[squares > 0]
    rho = min(abs(float(np.median(each))), 0.99) if len(each) else 0.0
    persistent = 2.5 * (2 * rho / (1 - rho**2)) ** (2 / 3) * periods ** (1 / 3)
    return int(max(min(max(periods**0.5, persistent, 2 * overlap), periods // 4), overlap))


def _weights(periods: int, block: int) -> Array:
    """`(periods, 1 + RESAMPLES)`: how often each period is drawn. First comes the sample itself."""
    starts = np.random.default_rng(0).integers(periods, size=(RESAMPLES, -(-periods // block), 1))
    drawn = (starts + np.arange(block)).reshape(RESAMPLES, -1)[:, :periods] % periods
    counts = [np.bincount(row, minlength=periods) for row in drawn]
    return np.array([np.ones(periods), *counts]).T


def _squares(values: Array, weights: Array, centred: bool) -> Array:
    """The mean square in each resample."""
    known = ~np.isnan(values)
    values = np.where(known, values, 0.0)
    if centred:
        values -= known * (values.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None]
    counts = known @ weights
    counts[counts < 2] = np.nan
    squares = (values * values) @ weights / counts
    if not centred:
        return np.asarray(squares)
    variances = squares - (values @ weights / counts) ** 2
    return np.where(variances <= 1e-12 * squares, 0.0, variances)


def _with_interval(squares: Array, counts: Array, block: int, free: Array) -> Array:
    """Student's interval for the logarithm of the ratio.

    With few blocks the resamples' percentiles are too close together. So their variance is
    unbiased, and has 1.5 × (blocks − 1) degrees of freedom, as overlapping batches do.
    """
    from scipy.special import stdtrit

    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(squares[1] > 0, squares[0] / squares[1], np.nan)
        logs = np.ma.masked_invalid(np.log(ratio[:, 1:]))
    enough = (counts >= 3 * block) & (logs.count(axis=1) >= (1 - MOST_UNDEFINED) * RESAMPLES)
    blocks = np.where(enough, counts / block, np.nan)
    variance = logs.var(axis=1).filled(np.nan) * blocks / (blocks - 1) / free
    factor = np.exp(stdtrit(1.5 * (blocks - 1), 0.975) * np.sqrt(variance))
    return np.column_stack([ratio[:, 0], ratio[:, 0] / factor, ratio[:, 0] * factor])
