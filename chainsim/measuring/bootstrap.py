"""Ratios of two tiers' variances, with intervals from a circular block bootstrap.

Whole blocks of periods are drawn, which keeps their autocorrelation. The same periods are drawn for
both tiers and all items, which keeps orders with the demand behind them, and items with each other.
"""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Mask
from chainsim.measuring.slow_swings import (
    autocorrelation,
    generous,
    lost_between_blocks,
    unseen_variance,
)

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
    volume: Array | float = 1.0,
    overlap: int = 1,
    fitted: Array | float = 0.0,
) -> Ratios:
    """Mean square of `upper` ÷ that of `lower`: for each item, and of their sums over items.

    Args:
        upper: `(items, periods)`, with NaN where `lower` has it too.
        pooled: The items to sum over. Those whose own ratio is undefined are left out.
        centred: Whether squares are taken about the mean, which makes them variances.
        sizes: `(2, items)`: the largest quantities behind each, which tell rounding from variation.
        volume: For each item, the total behind `upper` ÷ that behind `lower`.
        overlap: How many neighbouring values share a period.
        fitted: For each item, the coefficients that were fitted to leave these values.
    """
    used = ~np.isnan(lower).all(axis=0)
    upper, lower = upper[:, used], lower[:, used]
    periods, counts = int(used.sum()), (~np.isnan(lower)).sum(axis=1)
    by_item = np.full((len(lower), 3), np.nan)
    if not periods:
        return Ratios(by_item, np.full(3, np.nan))
    rho_lower = autocorrelation(lower)
    block = _block_length(rho_lower, periods, overlap)
    weights = _weights(periods, block)
    lost = lost_between_blocks(np.fmax(autocorrelation(upper), rho_lower), counts, block)
    inflation = (1 + lost) / (1 - fitted / np.maximum(counts, 1))
    # In the long run a tier orders what it sells, so both tiers have the swings that are unseen.
    in_lower = unseen_variance(lower) if centred else np.zeros(len(lower))
    unseen = np.array([in_lower * np.where(np.greater(volume, 0), volume, 1) ** 2, in_lower])
    sums, included = np.zeros((2, RESAMPLES + 1)), np.zeros(len(lower), bool)
    spreads = 0.0
    for start in range(0, len(lower), ITEMS_AT_ONCE):
        rows = slice(start, start + ITEMS_AT_ONCE)
        squares = np.array([_squares(each[rows], weights, centred) for each in (upper, lower)])
        squares[squares <= (ROUNDING * sizes[:, rows, None]) ** 2] = 0.0
        found = _with_interval(squares, counts[rows], block, inflation[rows])
        by_item[rows] = _widened(found, squares[..., 0], generous(1) * unseen[:, rows])
        included[rows] = pooled[rows] & ~np.isnan(by_item[rows, 0])
        # An item that a resample misses counts with its own estimate.
        squares = np.where(np.isnan(squares), squares[..., :1], squares)[:, included[rows]]
        sums += squares.sum(axis=1)
        spreads += squares[1].std(axis=1).sum()
    if not included.any():
        return Ratios(by_item, np.full(3, np.nan))
    covered = (~np.isnan(lower[included])).any(axis=0).sum(keepdims=True)
    found = _with_interval(sums[:, None], covered, block, inflation[included].mean(keepdims=True))
    independent_items = max((spreads / sums[1].std()) ** 2, 1) if sums[1].std() else 1
    unseen = generous(independent_items) * unseen[:, included].sum(axis=1, keepdims=True)
    return Ratios(by_item, _widened(found, sums[:, :1], unseen)[0])


def _block_length(rhos: Array, periods: int, overlap: int) -> int:
    """√periods, or more for series with a high autocorrelation ρ; at most a quarter of them.

    The best length for an AR(1) series grows as (2ρ / (1 − ρ²))^(2/3) × periods^(1/3).
    """
    rhos = rhos[~np.isnan(rhos)]
    rho = min(abs(float(np.median(rhos))), 0.99) if len(rhos) else 0.0
    persistent = 2.5 * (2 * rho / (1 - rho**2)) ** (2 / 3) * periods ** (1 / 3)
    return int(max(min(max(periods**0.5, persistent, 2 * overlap), periods // 4), overlap))


def _weights(periods: int, block: int) -> Array:
    """`(periods, 1 + RESAMPLES)`: how often each period is drawn. First comes the sample itself."""
    starts = np.random.default_rng(0).integers(periods, size=(RESAMPLES, -(-periods // block), 1))
    drawn = (starts + np.arange(block)).reshape(RESAMPLES, -1)[:, :periods] % periods
    cells = drawn + periods * np.arange(RESAMPLES)[:, None]
    counts = np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape)
    return np.vstack([np.ones(periods), counts]).T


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


def _with_interval(squares: Array, counts: Array, block: int, inflation: Array) -> Array:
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
    variance = logs.var(axis=1).filled(np.nan) * blocks / (blocks - 1) * inflation
    factor = np.exp(stdtrit(1.5 * (blocks - 1), 0.975) * np.sqrt(variance))
    return np.column_stack([ratio[:, 0], ratio[:, 0] / factor, ratio[:, 0] * factor])


def _widened(found: Array, variances: Array, unseen: Array) -> Array:
    """Stretch each interval by as much as its ratio would move if `unseen` were added to both."""
    with np.errstate(divide="ignore", invalid="ignore"):
        upper, lower = 1 + np.maximum(unseen, 0) / variances
        moved = upper / lower
    return found * np.column_stack([np.ones(len(found)), np.fmin(moved, 1), np.fmax(moved, 1)])
