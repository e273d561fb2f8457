"""Means and paired ratios over replications, with 95% confidence intervals."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from chainsim.base.arrays import Array


def half_width(variance: ArrayLike, count: ArrayLike) -> Array:
    """Of Student's 95% interval for a mean; NaN with fewer than two values."""
    from scipy.special import stdtrit

    n = np.where(np.asarray(count) > 1, count, np.nan)
    return np.asarray(stdtrit(n - 1, 0.975) * np.sqrt(variance / n))


def summarise(parts: Iterable[pd.DataFrame], metrics: Sequence[str]) -> pd.DataFrame:
    """Mean, interval and counts for each case, node and metric, a part at a time."""
    totals: dict[tuple[int, str], Array] = {}
    for part in parts:
        groups = part.replace([np.inf, -np.inf], np.nan).groupby(["case", "node"], sort=False)[
            list(metrics)
        ]
        count = groups.count()
        rows = groups.size().to_numpy()[:, None] + 0 * count
        squares = groups.var(ddof=0) * count
        moments = np.nan_to_num(np.stack([rows, count, groups.mean(), squares], axis=1))
        for key, new in zip(count.index, moments, strict=True):
            totals[key] = _merged(totals[key], new) if key in totals else new
    keys = sorted(totals, key=lambda key: key[0])
    stacked = np.array([totals[key] for key in keys]).reshape(len(keys), 4, len(metrics))
    size, n, mean, spread = (stacked[:, which].ravel() for which in range(4))
    mean = np.where(n > 0, mean, np.nan)
    half = half_width(spread / np.maximum(n - 1, 1), n)
    table: dict[str, Any] = {
        "case": np.repeat([case for case, _ in keys], len(metrics)).astype(int),
        "node": np.repeat([node for _, node in keys], len(metrics)),
        "metric": np.tile(metrics, len(keys)),
        "mean": mean,
        "ci_low": mean - half,
        "ci_high": mean + half,
        "count": n.astype(int),
        "left_out": (size - n).astype(int),
    }
    return pd.DataFrame(table)


def _merged(old: Array, new: Array) -> Array:
    """Combine (rows, count, mean, squared deviations), as Chan, Golub and LeVeque do."""
    count = old[1] + new[1]
    share, step = new[1] / np.maximum(count, 1), new[2] - old[2]
    squares = old[3] + new[3] + step * step * old[1] * share
    return np.array([old[0] + new[0], count, old[2] + step * share, squares])


def ratio_of_geometric_means(values: Array, baseline: Array) -> dict[str, float]:
    """Equation 4.4 of the thesis, for paired values of shape `(cases, replications)`.

    Cases share their random numbers, so only replications are independent, and the interval is
    clustered by replication. A pair is left out unless both its values are positive.
    """
    paired = (values > 0) & (baseline > 0) & np.isfinite(values + baseline)
    logs = np.log(np.divide(values, baseline, out=np.ones_like(values), where=paired))
    sums, counts = logs.sum(axis=0), paired.sum(axis=0)
    pairs, clusters = int(counts.sum()), int(np.count_nonzero(counts))
    mean = half = np.nan
    if pairs:
        mean = sums.sum() / pairs
        deviations = (sums - mean * counts) * clusters / pairs
        half = float(half_width((deviations**2).sum() / max(clusters - 1, 1), clusters))
    with np.errstate(over="ignore"):  # Two very unlike pairs leave the interval without an end.
        ratio, low, high = np.exp([mean, mean - half, mean + half]).tolist()
    return {"ratio": ratio, "ci_low": low, "ci_high": high, "pairs": pairs}
