"""One tier against another: by item, overall, and for the items' total."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import ROUNDING, Array, Mask
from chainsim.measuring.bootstrap import Ratios, ratios
from chainsim.measuring.patterns import Patterns
from chainsim.measuring.records.alignment import Aligned
from chainsim.measuring.volumes import share

PATTERNS = np.array(["", "trend", "season", "trend and season"])
ENDS = ("", "_low", "_high")
"""What the columns of an estimate and its interval end with."""


def with_total(aligned: Aligned) -> tuple[Array, Mask]:
    """The values and the known cells, with the sum of the items as a last row."""
    if len(aligned.items) == 1:
        return aligned.values, aligned.known
    known = aligned.known.any(axis=0, keepdims=True)
    total = np.nansum(aligned.values, axis=1, keepdims=True)
    return np.concatenate([aligned.values, total], axis=1), np.concatenate([aligned.known, known])


@dataclass(frozen=True, eq=False)
class Chain:
    """All that is compared. Arrays are by tier and item, with the items' total last.

    Attributes:
        values: With NaN wherever a cell is not known.
        scales: What each series is divided by for the ratios at equal volume.
        errors: Of forecasts, of which `overlap` in a row share a period.
    """

    aligned: Aligned
    values: Array
    patterns: Patterns
    scales: Array
    errors: Array
    overlap: int

    def compare(self, tier: int, against: int) -> pd.DataFrame:
        """The overall row, that of the total if there are several items, and one for each."""
        aligned, pair = self.aligned, [tier, against]
        is_item = self._is_item
        periods = (~np.isnan(self.values[0])).sum(axis=1)
        table: dict[str, Any] = {
            "scope": self._column("overall", np.where(is_item, "item", "total")),
            "tier": aligned.tiers[tier],
            "item": self._column("", [*aligned.items, ""][: len(is_item)]),
            "periods": self._column(aligned.known.any(axis=0).sum(), periods),
        }
        for name, found in self._ratios(pair).items():
            for part, end in enumerate(ENDS):
                table[name + end] = self._column(found.pooled[part], found.items[:, part])
        return pd.DataFrame(table | self._description(pair, periods))

    @property
    def _is_item(self) -> Mask:
        return np.arange(self.values.shape[1]) < len(self.aligned.items)

    def _column(self, overall: Any, by_item: Any) -> list[Any]:
        count = len(self.aligned.items)
        return [overall, *by_item[count:], *by_item[:count]]

    def _ratios(self, pair: list[int]) -> dict[str, Ratios]:
        sizes = np.nanmax(np.abs(self.values[pair]), axis=2)
        means = np.nanmean(self.values[pair], axis=2)
        scale, patterns = self.scales[pair], self.patterns
        unscaled = np.ones_like(scale)
        is_scaled = (scale != 1).any()

        def of(series: Array, scale: Array, **keys: Any) -> Ratios:
            upper, lower = series[pair] / scale[..., None]
            volume = share(*(means / scale))
            return ratios(upper, lower, self._is_item, sizes=sizes / scale, volume=volume, **keys)

        def of_errors(scale: Array) -> Ratios:
            squared = of(self.errors, scale, centred=False, overlap=self.overlap)
            return Ratios(*map(np.sqrt, squared))

        bwr, rfu = of(self.values, unscaled, centred=True), of_errors(unscaled)
        adjusted = scaled = of(self.values, scale, centred=True) if is_scaled else bwr
        if patterns.fitted.any():
            adjusted = of(patterns.residuals, scale, centred=True, fitted=patterns.fitted)
        return {
            "bwr": bwr,
            "bwr_adjusted": adjusted,
            "rfu": rfu,
            "rfu_adjusted": of_errors(scale) if is_scaled else rfu,
            "bwr_scaled": scaled,
        }

    def _description(self, pair: list[int], periods: Array) -> dict[str, list[Any]]:
        values, patterns, is_item = self.values[pair], self.patterns, self._is_item
        means, variances = np.nanmean(values, axis=2), np.nanvar(values, axis=2, ddof=1)
        variances[variances <= (ROUNDING * np.nanmax(np.abs(values), axis=2)) ** 2] = 0.0
        totals = (means * periods)[:, is_item].sum(axis=1)
        table = {"volume_ratio": self._column(float(share(*totals)), share(*means))}
        kinds, is_step = patterns.trend + 2 * patterns.season, patterns.step > 0
        overall = PATTERNS[np.bitwise_or.reduce(kinds[is_item])] or "step" * is_step.any().item()
        table["pattern"] = self._column(overall, np.where(is_step, "step", PATTERNS[kinds]))
        explained = np.maximum(patterns.explained[pair], 0)
        for side, prefix in ((1, "demand_"), (0, "")):
            summed = explained[side, is_item].sum(), variances[side, is_item].sum()
            shares = share(explained[side], variances[side])
            table[f"{prefix}pattern_share"] = self._column(float(share(*summed)), shares)
            table[f"{prefix}mean"] = self._column(means[side, is_item].sum(), means[side])
            table[f"{prefix}variance"] = self._column(summed[1], variances[side])
        return table
