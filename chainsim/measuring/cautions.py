"""When the plain ratios would mislead, in words."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from chainsim.base.settings import listed
from chainsim.data.keys import argument, typed
from chainsim.measuring.patterns import MATERIAL
from chainsim.measuring.records.roles import names_stock
from chainsim.measuring.records.sources import TierSource
from chainsim.measuring.verdicts import Basis, moves
from chainsim.measuring.volumes import AGREEING, disagrees


def about_stock_levels(sources: Sequence[TierSource]) -> Iterator[str]:
    """For a tier whose name says that it is no flow of orders."""
    for below, source in pairwise(sources):
        column = source.options.get("quantity")
        names = [name for name in (column, source.name) if isinstance(name, str)]
        if not source.is_stock and (stock := next(filter(names_stock, names), None)):
            yield (
                f"{stock} sounds like a level of stock, whose variance is no bullwhip. To derive "
                f"orders from {below.name} and closing stock, give {typed({'stock': stock})} in "
                "place of naming it as a tier."
            )


def about_a_step(demand: str, share: float) -> Iterator[str]:
    if share:
        yield (
            f"{demand} moves once to another level, which is {share:.0%} of its variance. BWR "
            f"includes that step and the chain's answer to it; {argument('start')} or "
            f"{argument('end')} measures one side of it."
        )


def cautions(
    demand: str, overall: Any, items: pd.DataFrame, basis: Basis, *, is_game: bool
) -> Iterator[str]:
    """For one tier's overall row, and its items."""
    tier = overall.tier
    yield from _patterns(demand, overall, items, basis)
    if not is_game:
        yield from _volumes(demand, overall, items, basis)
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


def _patterns(demand: str, overall: Any, items: pd.DataFrame, basis: Basis) -> Iterator[str]:
    tier, adjusted = overall.tier, overall.bwr_adjusted
    shares = pd.Series([overall.demand_pattern_share, overall.pattern_share]).fillna(0)
    verb = "explain" if " and " in overall.pattern else "explains"
    explains = (
        f"{overall.pattern} {verb} {shares[0]:.0%} of the variance of {demand} and "
        f"{shares[1]:.0%} of that of {tier}"
    )
    patterned = items["bwr_adjusted"].notna() & ~items["pattern"].isin(["", "step"])
    if basis.pattern and moves(overall.bwr_scaled, adjusted):
        yield (
            f"The plain BWR of {tier} is misleading: {explains}, and BWR counts that as noise. Go "
            f"by the adjusted BWR{', or by RFU' if overall.rfu >= 0 else ''}."
        )
    elif not basis.pattern and shares.max() >= MATERIAL and adjusted >= 0:
        yield (
            f"The swings of {tier} are partly regular: {explains}. They arise or grow in the "
            f"chain, so the finding counts them. Without them BWR is {adjusted:.3g} "
            f"({typed({'adjust': 'both' if basis.volume else 'pattern'})})."
        )
    elif not basis.pattern and patterned.any() and len(items) > 1:
        yield (
            f"{patterned.sum():,} of {len(items):,} items have {overall.pattern}, which BWR counts "
            "as noise; see their adjusted BWR."
        )


def _volumes(demand: str, overall: Any, items: pd.DataFrame, basis: Basis) -> Iterator[str]:
    tier, volume = overall.tier, overall.volume_ratio
    totals = f"The totals disagree: that of {tier} is {volume:.3g} times that of {demand}"
    if disagrees(volume) and basis.volume:
        yield (
            f"{totals}, so the finding scales it to the volume of demand. If both are in the same "
            "units and cover the same trade, give "
            f"{typed({'adjust': 'pattern' if basis.pattern else 'none'})}."
        )
    elif disagrees(volume):
        yield (
            f"{totals}. The finding takes that for stock that was built up or run down; if their "
            f"units differ, give {typed({'adjust': 'both' if basis.pattern else 'volume'})}."
        )
    elif apart := list(items["item"][disagrees(items["volume_ratio"])]):
        yield (
            f"The totals of {tier} and {demand} are over {AGREEING - 1:.0%} apart for "
            f"{len(apart):,} of {len(items):,} items ({listed(apart, 5)})."
        )
    unmet = items[(items["mean"] <= 0) & (items["demand_mean"] > 0)]
    if (missed := list(unmet["item"])) and unmet["demand_mean"].sum() > 0.01 * overall.demand_mean:
        yield (
            f"For {len(missed):,} of the items with demand, {tier} adds up to nothing "
            f"({listed(missed, 5)}). If they are supplied from elsewhere, the overall ratios are "
            "too low."
        )
