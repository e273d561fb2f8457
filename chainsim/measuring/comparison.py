"""Each upstream tier against customer demand: by item, overall, and for the items' total."""

from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import ROUNDING, Array, Mask
from chainsim.measuring.alignment import Aligned
from chainsim.measuring.bootstrap import Ratios, ratios
from chainsim.measuring.patterns import Patterns

AGREEING = 1.1
"""Totals agree if neither is more than this many times the other."""
PATTERNS = np.array(["", "trend", "season", "trend and season"])


def with_total(aligned: Aligned) -> tuple[Array, Mask]:
    """The values and the known cells, with the sum of the items as a last row."""
    if len(aligned.items) == 1:
        return aligned.values, aligned.known
    known = aligned.known.any(axis=0, keepdims=True)
    total = np.nansum(aligned.values, axis=1, keepdims=True)
    return np.concatenate([aligned.values, total], axis=1), np.concatenate([aligned.known, known])


def disagrees(volume: Any) -> Any:
    """For ratios of totals. One that is not positive gives nothing to scale by."""
    return (volume > AGREEING) | ((volume > 0) & (volume < 1 / AGREEING))


def compare(
    aligned: Aligned, tier: int, values: Array, patterns: Patterns, errors: Array, overlap: int
) -> pd.DataFrame:
    """The rows of one tier. `values` has NaN wherever a cell is not known."""
    count, pair = len(aligned.items), [tier, 0]
    is_item = np.arange(values.shape[1]) < count
    periods = (~np.isnan(values[0])).sum(axis=1)
    means, variances = np.nanmean(values[pair], axis=2), np.nanvar(values[pair], axis=2, ddof=1)
    sizes = np.nanmax(np.abs(values[pair]), axis=2)
    variances[variances <= (ROUNDING * sizes) ** 2] = 0.0
    volume = _share(*means)
    scale = np.ones((2, len(volume)))
    scale[0] = np.where(disagrees(volume), volume, 1.0)

    def of(series: Array, scale: Array, **keys: Any) -> Ratios:
        upper, lower = series[pair] / scale[..., None]
        return ratios(upper, lower, is_item, sizes=sizes / scale, **keys)

    def of_errors(scale: Array) -> Ratios:
        return Ratios(*map(np.sqrt, of(errors, scale, centred=False, overlap=overlap)))

    measured = {
        "bwr": of(values, np.ones_like(scale), centred=True),
        "bwr_adjusted": of(patterns.residuals, scale, centred=True, fitted=patterns.fitted),
        "rfu": of_errors(np.ones_like(scale)),
        "rfu_adjusted": of_errors(scale),
    }

    def column(overall: Any, by_item: Any) -> list[Any]:
        return [overall, *by_item[count:], *by_item[:count]]

    table: dict[str, Any] = {
        "scope": column("overall", np.where(is_item, "item", "total")),
        "tier": aligned.tiers[tier],
        "item": column("", [*aligned.items, ""][: len(is_item)]),
        "periods": column(aligned.known.any(axis=0).sum(), periods),
    }
    for name, found in measured.items():
        for part, suffix in enumerate(("", "_low", "_high")):
            table[name + suffix] = column(found.pooled[part], found.items[:, part])
    totals = (means * periods)[:, is_item].sum(axis=1)
    table["volume_ratio"] = column(float(_share(*totals)), volume)
    kinds = patterns.trend + 2 * patterns.season
    table["pattern"] = column(PATTERNS[np.bitwise_or.reduce(kinds[is_item])], PATTERNS[kinds])
    explained = np.maximum(patterns.explained[pair], 0)
    for side, prefix in ((1, "demand_"), (0, "")):
        summed = explained[side, is_item].sum(), variances[side, is_item].sum()
        shares = _share(explained[side], variances[side])
        table[f"{prefix}pattern_share"] = column(float(_share(*summed)), shares)
        table[f"{prefix}mean"] = column(means[side, is_item].sum(), means[side])
        table[f"{prefix}variance"] = column(summed[1], variances[side])
    return pd.DataFrame(table)


def _share(part: Any, whole: Any) -> Array:
    return np.asarray(part / np.where(whole > 0, whole, np.nan))
