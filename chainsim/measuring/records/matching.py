"""Choosing the columns that name an item for all tiers together.

Read alone, a list of shipments needs only its product to name an item, while the sales that it
is compared with are by wholesaler and product.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from chainsim.data.cells.grid import Kind
from chainsim.data.keys import as_list
from chainsim.data.reader import table_of
from chainsim.data.words import simplified
from chainsim.measuring.records.tiers import Tier, read_tier

Columns = dict[str, set[str]]
"""The values that each column holds."""


def with_matching_items(tiers: Sequence[Tier]) -> list[Tier]:
    """Items are named by the columns that every tier has, and added up over any others."""
    tiers = [_without_its_own_name(tier, tiers) for tier in tiers]
    has_ids = [tier.ids.shape[1] > 0 for tier in tiers]
    if set.intersection(*(set(tier.items) for tier in tiers)) or not any(has_ids):
        return tiers
    unused = cache(_unused_columns)
    matches = [_counterparts(tier, tiers, unused) for tier in tiers]
    columns = max(matches, key=lambda each: len(each[0]))
    if not columns[0] and all(has_ids):
        return tiers
    return [_by_columns(tier, own) for tier, own in zip(tiers, columns, strict=True)]


def _without_its_own_name(tier: Tier, tiers: Sequence[Tier]) -> Tier:
    """A column by whose value each tier was picked, such as the location, names no item."""
    chosen = [_chosen_values(each) for each in tiers]
    picking = {
        column
        for column in chosen[0]
        if all(column in each for each in chosen) and len({str(c[column]) for c in chosen}) > 1
    }
    kept = [column for column in tier.ids if simplified(str(column)) not in picking]
    return tier if len(kept) == tier.ids.shape[1] else _grouped(tier, list(map(str, kept)))


def _chosen_values(tier: Tier) -> dict[str, list[str]]:
    where = tier.source.options.get("where") or {}
    return {simplified(column): as_list(values) for column, values in where.items()}


def _counterparts(
    reference: Tier, tiers: Sequence[Tier], unused: Callable[[Tier], Columns]
) -> list[list[str]]:
    """For each tier, its columns that hold the same as those that name the reference's items."""
    found: list[list[str]] = [[] for _ in tiers]
    for name, values in _id_columns(reference).items():
        alike = []
        for tier, taken in zip(tiers, found, strict=True):
            ids = {column: own for column, own in _id_columns(tier).items() if column not in taken}
            spare = _most_alike(name, values, ids) or _most_alike(name, values, unused(tier))
            alike.append(None if spare in taken else spare)
        if None not in alike:
            for taken, column in zip(found, alike, strict=True):
                taken.append(str(column))
    return found


def _most_alike(name: str, values: set[str], columns: Columns) -> str | None:
    """Half the values must be shared. Small numbers agree by chance, so their headings must too."""
    are_small = all(value.isdecimal() and len(value) < 4 for value in values)
    scores = {}
    for column, own in columns.items():
        is_namesake = simplified(column) == simplified(name)
        share = len(values & own) / max(min(len(values), len(own)), 1)
        if share >= 0.5 and (is_namesake or not are_small or own == values):
            scores[column] = is_namesake, share
    return max(scores, key=scores.__getitem__, default=None)


def _id_columns(tier: Tier) -> Columns:
    return {str(column): set(tier.ids[column]) for column in tier.ids}


def _unused_columns(tier: Tier) -> Columns:
    """Those that could name an item too, unless the user has said which do."""
    source = tier.source
    if source.options.get("item") is not None:
        return {}
    table, _ = table_of(source.path, source.options)
    if not set(tier.ids) <= {table.name(at) for at in range(len(table.header))}:
        return {}  # Its items are headings.
    kinds = table.column_kinds[: min(len(table.header), 100)]
    columns = [table.column(at) for at, kind in enumerate(kinds) if kind != Kind.DATE]
    return {each.name: set(each.texts) for each in columns if each.name not in tier.ids}


def _by_columns(tier: Tier, columns: list[str]) -> Tier:
    if further := [column for column in columns if column not in tier.ids]:
        options: dict[str, Any] = {"item": [*tier.ids, *further]}
        if tier.are_lines:  # They still are, though fewer of them now share an item and a day.
            options["gaps"] = tier.source.options.get("gaps") or "zero"
            options["repeats"] = tier.source.options.get("repeats") or "sum"
        tier = read_tier(tier.source.with_options(options))
    return _grouped(tier, columns)


def _grouped(tier: Tier, columns: list[str]) -> Tier:
    """A sum is known where each of its items is, or has not started."""
    names = ["/".join(row) or "all" for row in tier.ids[columns].to_numpy()]
    groups, items = pd.factorize(np.array(names, dtype=object))
    ids = tier.ids[columns].iloc[np.unique(groups, return_index=True)[1]].set_axis(items)
    if len(items) == len(names):
        return replace(tier, ids=ids)
    has_started = ~np.isnan(tier.values)
    values = pd.DataFrame(tier.values).groupby(groups).sum(min_count=1).to_numpy()
    is_whole = pd.DataFrame(tier.known | ~has_started).groupby(groups).all().to_numpy()
    others = " and ".join(str(column) for column in tier.ids if column not in columns)
    understood = f"{tier.understood} Added up over {others}, which another tier does not have."
    known = is_whole & ~np.isnan(values)
    return replace(tier, ids=ids, values=values, known=known, understood=understood)
