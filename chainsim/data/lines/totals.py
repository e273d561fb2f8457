"""Rows and columns that add up others, and would count demand twice."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from chainsim.base.arrays import Array, Mask
from chainsim.base.settings import listed
from chainsim.data.cells.grid import Grid, Kind, matches
from chainsim.data.keys import set_to
from chainsim.data.layout.entries import Entries
from chainsim.data.lines.subtotals import item_sums, without_unnamed_totals
from chainsim.data.questions import Question, one_of
from chainsim.data.words import STATISTICS, SUMMARY, TOTAL, is_total, words

ROUNDING = 0.002


def total_rows(table: Grid, keys: Sequence[int], *, periods: bool) -> Mask:
    """The rows that say "total" and have no `keys`, or say it in place of their period."""
    codes = np.flatnonzero(table.kinds == Kind.TEXT)
    says_total = np.zeros(len(table.texts), bool)
    says_total[codes] = _say_total(table.texts.take(codes))
    if periods:
        says_total[_statistics(table, keys)] = True
    if not keys or not says_total.any():
        return np.zeros(len(table), bool)
    own = table.codes[:, list(keys)]
    lacking = ((own == 0) | says_total[own]).any(axis=1) if periods else (own == 0).all(axis=1)
    dropped = lacking & says_total[table.codes].any(axis=1)
    return np.asarray(dropped & ~dropped.all())


def _say_total(texts: Any) -> Mask:
    """`is_total` for an Arrow array, in which few texts have such a word."""
    found = matches(texts, f"(?s).*({'|'.join(TOTAL | SUMMARY)}).*").copy()
    found[found] = [is_total(text) for text in texts.filter(pa.array(found)).to_pylist()]
    return found


def _statistics(table: Grid, period: Sequence[int]) -> list[int]:
    """The codes of labels such as "Variance" at the foot of the period's columns."""
    codes = np.unique(table.codes[-20:, list(period)])
    labels = zip(codes.tolist(), map(words, table.words(codes)), strict=True)
    return [code for code, own in labels if own and own <= STATISTICS]


def without_total_items(entries: Entries, totals: str | None) -> Entries:
    """Without the items that others add up to, whether or not they are named as totals."""
    if totals == "keep":
        return entries
    texts = entries.items.ids.to_numpy(object)
    say_total = _say_total(pa.array(texts.ravel().tolist(), pa.string()))
    marked = say_total.reshape(texts.shape) | (texts == "")
    suspects = marked.sum(axis=1) > 0
    entries = without_unnamed_totals(entries, ~suspects, totals)
    if suspects.all() or not suspects.any():
        return entries
    return _without_named_totals(entries, marked, totals)


def _without_named_totals(entries: Entries, marked: Mask, totals: str | None) -> Entries:
    """An item that is named like a total, or not at all, is one if other items add up to it.

    `marked` is `(items, id columns)`, and shows the ids that say "total" or are empty.
    """
    texts, suspects, sums = entries.items.ids.to_numpy(), marked.any(axis=1), item_sums(entries)
    places, others = np.flatnonzero(suspects), sums[~suspects, 0]
    groups = cache(lambda by: _groups(texts[~suspects][:, list(by)], sums[~suspects]))
    dropped, kept = np.zeros(len(texts), bool), []
    for before, at, after in zip([-1, *places], places, [*places[1:], len(texts)], strict=False):
        name, by = "/".join(texts[at]), tuple(np.flatnonzero(~marked[at]))
        parts = [
            (run.sum(axis=0), len(run)) for run in (sums[before + 1 : at], sums[at + 1 : after])
        ]
        parts += [groups(by).get(tuple(texts[at, list(by)]), (sums[at], 0)), groups(())[()]]
        says_so = any(texts[at, marked[at]])
        least = 1 if says_so or not by else 2  # An id may only have been left empty.
        found = [total for total, count in parts if count >= least]
        if words(name) & (SUMMARY - {"all"}):
            found += [total / count for total, count in parts if count]
        adds_up = any(np.allclose(sums[at], total, rtol=ROUNDING) for total in found)
        if says_so and not adds_up:
            _refuse_if_large(name, sums[at, 0], others, totals)
        dropped[at] = adds_up or (totals == "drop" and says_so)
        if says_so and not dropped[at]:
            kept.append(name)
    names = ("/".join(filter(None, row)) or "one with no name" for row in texts[dropped])
    remarks = [
        f"totals left out: {listed(names, most=3)}" if dropped.any() else "",
        f"read as items, as no others add up to them: {listed(kept, most=3)}" if kept else "",
    ]
    entries = entries.only(~dropped[entries.items.codes])
    return replace(entries, remarks=[*entries.remarks, *remarks])


def _groups(ids: NDArray[Any], sums: Array) -> dict[tuple[str, ...], tuple[Array, int]]:
    """The sums of the items that share these ids, and how many they are."""
    groups: dict[tuple[str, ...], tuple[Array, int]] = {}
    for key, own in zip(map(tuple, ids), sums, strict=True):
        total, count = groups.get(key, (np.zeros_like(own), 0))
        groups[key] = total + own, count + 1
    return groups


def _refuse_if_large(name: str, own: float, others: Array, totals: str | None) -> None:
    """`others` are the sums of the items that are not named like totals."""
    only_says_so, whole = words(name) <= TOTAL | {"grand"}, others.sum()
    if only_says_so and own and np.isclose(whole, np.array([2, 3]) * own, rtol=1e-6).any():
        raise Question(
            f'the other items add up to {whole / own:.0f} times "{name}", so some are subtotals; '
            f"remove those, or {set_to('totals', 'keep')} if all are items",
            one_of("totals", "keep"),
        )
    is_large = own > others.max() if only_says_so else own >= 0.9 * whole and len(others) > 2
    if is_large and totals is None:
        raise Question(
            f'"{name}" is named like a total, but has {own:,.10g} where the other items add up to '
            f"{whole:,.10g}; {set_to('totals', 'drop')} if it is one, or "
            f"{set_to('totals', 'keep')} if it is an item",
            one_of("totals", "drop", "keep"),
        )
