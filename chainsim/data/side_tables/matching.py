"""Which row of the item table belongs to which item of the sales file."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Indices
from chainsim.data.words import plain_name, simplified

ITEM_HEADINGS = ("item", "uniqueid", "sku", "id", "itemid", "product")


class Match(NamedTuple):
    """How the table's rows meet the items.

    Attributes:
        keys: The table's columns that name the items.
        rows: The name that each row stands for, as the sales file spells it if it is there.
        items: The same kind of name for each item. Items that share it share a row.
        respelled: Names that the table spells otherwise, with the sales file's spelling.
    """

    keys: list[str]
    rows: pd.Index
    items: pd.Index
    respelled: dict[str, str]

    @property
    def matched(self) -> int:
        return len(self.rows.unique().intersection(self.items))

    def row_of_each_item(self) -> Indices:
        """-1 for an item that has none."""
        first = np.flatnonzero(~self.rows.duplicated())
        found = self.rows[first].get_indexer(self.items)
        return np.where(found < 0, -1, first[found])


def match_items(table: pd.DataFrame, ids: pd.DataFrame, given: list[str]) -> Match | None:
    """By the columns that are `given`, else by their headings, else by their values."""
    named = [given] if given else _by_heading(table, ids)
    matches = [_match(table, keys, ids) for keys in named]
    found = next((each for each in matches if each.matched), None)
    if found is None and not given:
        matches += [each for each in _by_values(table, ids) if each.matched > 1]
        found = next((each for each in matches if each.matched), None)
    return found or next(iter(matches), None)


def _by_heading(table: pd.DataFrame, ids: pd.DataFrame) -> list[list[str]]:
    """The sales file's own id columns, then one column of whole names, then some of the ids."""
    headings = {simplified(column): column for column in table.columns}
    own = [simplified(column) for column in ids.columns]
    some = [name for name in own if name in headings]
    wanted = [own, *([usual] for usual in ITEM_HEADINGS)]
    found = [keys for keys in wanted if keys and set(keys) <= headings.keys()]
    if len(own) > 1 and some != own:  # Other columns may hold the remaining ids.
        by_values = [each.keys for each in _by_values(table, ids) if len(each.keys) > 1]
        return by_values + [[headings[name] for name in keys] for keys in [*found, some] if keys]
    return [[headings[name] for name in keys] for keys in found]


def _by_values(table: pd.DataFrame, ids: pd.DataFrame) -> list[Match]:
    """For each id of the sales file, the column that is mostly made of its values."""
    cells = {name: {_loose(text) for text in table[name]} for name in table.columns[:50] if name}
    keys = []
    for name in ids.columns:
        values = {_loose(text) for text in ids[name]}
        shared = {column: len(values & own) for column, own in cells.items() if column not in keys}
        best = max(shared, key=shared.__getitem__, default="")
        if best and 2 * shared[best] > min(len(values), len(cells[best])):
            keys.append(best)
    return [_match(table, keys, ids)] if keys else []


def _match(table: pd.DataFrame, keys: list[str], ids: pd.DataFrame) -> Match:
    """The keys may hold the items' whole names, or the same ids in any order, or only some."""
    rows = _joined(table, keys)
    remaining, columns = list(ids.columns), []
    for key in keys if len(keys) <= len(remaining) > 1 else []:
        own = {_loose(text) for text in table[key]}
        shared = [len(own & {_loose(text) for text in set(ids[name])}) for name in remaining]
        columns.append(remaining[shared.index(max(shared))])
        remaining.remove(columns[-1])
    candidates = [ids.index, *([_joined(ids, columns)] if columns else [])]
    matches = [match_names(keys, rows, items) for items in candidates]
    for part in (0, -1) if len(ids.columns) == 1 else ():  # The table may add a name or a brand.
        parts = pd.Index([name.split("/")[part] for name in rows], dtype=object)
        matches.append(match_names(keys, parts, ids.index))
    return next((each for each in matches if each.matched), matches[0])


def _joined(table: pd.DataFrame, columns: Sequence[str]) -> pd.Index:
    return pd.Index(["/".join(row) for row in table[list(columns)].to_numpy()], dtype=object)


def match_names(keys: list[str], rows: pd.Index, items: pd.Index) -> Match:
    """A name that is not in the other file matches the only one there that is spelled like it."""
    counts = Counter(map(_loose, items.unique()))
    unmatched = {_loose(name): name for name in items.difference(rows) if counts[_loose(name)] == 1}
    others = rows.difference(items)
    respelled = {name: unmatched[_loose(name)] for name in others if _loose(name) in unmatched}
    return Match(
        keys, pd.Index([respelled.get(n, n) for n in rows], dtype=object), items, respelled
    )


def _loose(name: str) -> str:
    """Without what programs and people change in a code: case, spaces, leading zeros and `.0`.

    `plan.csv` also puts an apostrophe before a name that looks like a formula.
    """
    text = plain_name(name).removeprefix("'")
    text = re.sub(r"(?<![^/])0*([0-9]+)(\.0)?(?![^/])", r"\1", text)
    return re.sub(r"(?<![0-9])[-_ ]|[-_ ](?![0-9])", "", text)
