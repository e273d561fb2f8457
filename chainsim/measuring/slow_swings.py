"""What a bootstrap cannot see in persistent demand: swings that outlast a block, or the record."""

import numpy as np

from chainsim.base.arrays import Array

SLOWEST = 3
"""How many of a record's slowest waves stand for those that are too slow to show in it."""
UNSEEN_AT_MOST = 8.0
"""A generous multiple of what those waves suggest, since three are a small sample.

It is set so that intervals hold the truth about 95 times in 100 for autoregressive demand.
"""
UNSEEN_ON_AVERAGE = 1.5


def deviations(values: Array) -> Array:
    """From each row's mean, with 0 for NaN."""
    series = np.ma.masked_invalid(values)
    return np.asarray((series - series.mean(axis=1, keepdims=True)).filled(0.0))


def autocorrelation(values: Array) -> Array:
    """Of each row, at lag 1; NaN for one that never varies."""
    apart = deviations(values)
    squares = (apart**2).sum(axis=1)
    lagged = (apart[:, 1:] * apart[:, :-1]).sum(axis=1)
    return np.asarray(lagged / np.where(squares > 0, squares, np.nan))


def lost_between_blocks(rho: Array, counts: Array, block: int) -> Array:
    """The share of a variance's own variance that is lost by cutting a series into blocks.

    The squares of an AR(1) series have autocorrelation r = ρ², and blocks lose about
    2r / (1 − r²) periods' worth of it. The estimate of ρ is too low by (1 + 3ρ) / n (Kendall).
    """
    rho, counts = np.clip(np.nan_to_num(rho), 0, 1), np.maximum(counts, 2)
    squared = np.minimum(rho + (1 + 3 * rho) / counts, 1 - 1 / counts) ** 2
    return np.asarray(np.minimum(2 * squared / (1 - squared**2) / block, 1))


def unseen_variance(values: Array) -> Array:
    """For each row, the variance that lies between its own mean and its long-run mean.

    That is the power of its slowest waves ÷ its length. What independent values would give is
    taken off, so for them it is 0 on average, and may be negative.
    """
    periods, apart = values.shape[1], deviations(values)
    counts = np.maximum((~np.isnan(values)).sum(axis=1), 2)
    angles = np.outer(np.arange(periods) + 0.5, np.arange(1, SLOWEST + 1)) * np.pi / periods
    slow = 2 * ((apart @ np.cos(angles)) ** 2).mean(axis=1) / counts
    return np.asarray((slow - (apart**2).sum(axis=1) / (counts - 1)) / counts)


def generous(independent_items: float) -> float:
    """The multiple of `unseen_variance` to allow for. Its luck evens out over items."""
    return float(UNSEEN_ON_AVERAGE + (UNSEEN_AT_MOST - UNSEEN_ON_AVERAGE) / independent_items**0.5)
