"""When the plain ratios would mislead, in words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from chainsim.base.settings import listed
from chainsim.measuring.comparison import AGREEING, disagrees
from chainsim.measuring.patterns import MATERIAL

OTHER_UNITS = 2.0
"""Totals that are this many times apart are seldom explained by stock."""
MOVED = 1.25
"""An adjustment that moves the overall BWR by this factor matters, whatever its cause."""


def has_pattern(overall: Any) -> bool:
    return bool(overall.demand_pattern_share >= MATERIAL or overall.pattern_share >= MATERIAL)


def misleads(overall: Any) -> bool:
    """Whether the adjusted ratios of an overall row are the ones to go by."""
    moved = max(overall.bwr, overall.bwr_adjusted) > MOVED * min(overall.bwr, overall.bwr_adjusted)
    return bool(has_pattern(overall) or disagrees(overall.volume_ratio) or moved)


def cautions(demand: str, overall: Any, items: pd.DataFrame) -> Iterator[str]:
    """For one tier's overall row, and its items."""
    tier, count = overall.tier, len(items)
    patterned = (items["pattern"] != "").sum()
    among = f"in {patterned:,} of {count:,} items" if count > 1 else "here"
    if has_pattern(overall):
        shares = pd.Series([overall.demand_pattern_share, overall.pattern_share]).fillna(0)
        verb = "explain" if " and " in overall.pattern else "explains"
        yield (
            f"The plain BWR of {tier} is misleading: {overall.pattern} {verb} {shares[0]:.0%} of "
            f"the variance of {demand} and {shares[1]:.0%} of that of {tier}, and BWR counts that "
            "as noise. Go by the adjusted BWR, or by RFU."
        )
    elif patterned:
        yield f"BWR is misleading {among}, because of {overall.pattern}; go by their adjusted BWR."
    yield from _volumes(demand, overall, items)
    varying = items[items["bwr"].notna()]
    for name, column in ((demand, "demand_variance"), (tier, "variance")):
        if len(varying) > 2 and (share := _largest_share(varying[column])) > 0.5:
            item, median = varying["item"].iloc[varying[column].argmax()], varying["bwr"].median()
            yield (
                f"One item, {item}, has {share:.0%} of the variance of {name}, so the overall "
                f"ratios are mostly its own. The median item's BWR is {median:.3g}."
            )
            break


def _largest_share(variances: "pd.Series[float]") -> float:
    return float(variances.max() / variances.sum()) if variances.any() else 0.0


def _volumes(demand: str, overall: Any, items: pd.DataFrame) -> Iterator[str]:
    tier, volume = overall.tier, overall.volume_ratio
    scaled = "The adjusted ratios scale each such item to the volume of its demand."
    if disagrees(volume):
        cause = "stock may have been built up or run down, or the records may cover different trade"
        if not 1 / OTHER_UNITS < volume < OTHER_UNITS:
            cause = "check that both are in the same units, and cover the same trade"
        yield (
            f"The totals disagree: that of {tier} is {volume:.3g} times that of {demand}; {cause}. "
            "The adjusted ratios scale it to the volume of demand, item by item."
        )
    elif apart := list(items["item"][disagrees(items["volume_ratio"])]):
        yield (
            f"The totals of {tier} and {demand} are over {AGREEING - 1:.0%} apart for "
            f"{len(apart):,} of {len(items):,} items ({listed(apart, 5)}). {scaled}"
        )
    unmet = items[(items["mean"] <= 0) & (items["demand_mean"] > 0)]
    if (idle := list(unmet["item"])) and unmet["demand_mean"].sum() > 0.01 * overall.demand_mean:
        yield (
            f"For {len(idle):,} of the items with demand, {tier} adds up to nothing "
            f"({listed(idle, 5)}). If they are supplied from elsewhere, the overall ratios are "
            "too low."
        )
