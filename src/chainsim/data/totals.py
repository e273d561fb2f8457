"""Rows and columns that add up others, and would count demand twice."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chainsim.arrays import Array, Mask
from chainsim.data.entries import Entries
from chainsim.data.grid import Grid, Kind, matches
from chainsim.data.keys import set_to
from chainsim.data.words import SUMMARY, TOTAL, is_total, words
from chainsim.errors import InputError
from chainsim.spec import listed

ROUNDING = 0.002


def without_total_rows(table: Grid, keys: Sequence[int], *, periods: bool) -> tuple[Grid, str]:
    """Leave out rows that say "total" and have no `keys`, or say it in place of their period."""
    codes = np.flatnonzero(table.kinds == Kind.TEXT)
    codes = codes[matches(table.texts.take(codes), f"(?s).*({'|'.join(TOTAL | SUMMARY)}).*")]
    says_total = np.zeros(len(table.texts), bool)
    says_total[codes] = [is_total(text) for text in table.words(codes)]
    if not keys or not says_total.any():
        return table, ""
    own = table.codes[:, list(keys)]
    lacking = ((own == 0) | says_total[own]).any(axis=1) if periods else (own == 0).all(axis=1)
    dropped = lacking & says_total[table.codes].any(axis=1)
    if not dropped.any() or dropped.all():
        return table, ""
    return table.rows(~dropped), f"totals left out: line {listed(table.lines[dropped], most=3)}"


def without_total_items(entries: Entries, totals: str | None) -> Entries:
    """An item that is named like a total, or not at all, is one if other items add up to it."""
    ids = entries.items.ids
    texts = ids.to_numpy()
    named = {text: not text or is_total(text) for text in set(texts.flat)}
    marked = np.array([named[text] for text in texts.flat], bool).reshape(texts.shape)
    suspects = marked.sum(axis=1) > 0
    if totals == "keep" or suspects.all() or not suspects.any():
        return entries
    y = np.nan_to_num(entries.y)
    # A second sum, weighted by period, tells a total from an item that sold as much by chance.
    weights = (y, y * (1 + np.sin(np.arange(len(entries.periods.stamps)))[entries.periods.codes]))
    sums = np.array([np.bincount(entries.items.codes, w, len(ids)) for w in weights], float).T
    places, whole = np.flatnonzero(suspects), sums[~suspects].sum(axis=0)
    dropped, kept = np.zeros(len(ids), bool), []
    for number, at in enumerate(places):
        name = "/".join(texts[at])
        before = places[number - 1] + 1 if number else 0
        after = places[number + 1] if number + 1 < len(places) else len(ids)
        parts = [sums[before:at], sums[at + 1 : after]]
        if marked[at].all() or len(places) < 2000:
            alike = (texts[:, ~marked[at]] == texts[at, ~marked[at]]).all(axis=1)
            parts += [sums[alike & ~suspects], sums[~suspects]]
        says_so = any(text and named[text] for text in texts[at])
        if not says_so and texts[at].any():
            parts = [part for part in parts if len(part) > 1]  # An id that is only left empty.
        dropped[at] = _adds_up(sums[at], parts, name) or (totals == "drop" and says_so)
        if says_so and not dropped[at]:
            _refuse_if_large(name, sums[at, 0], whole[0], suspects)
            kept.append(name)
    names = ("/".join(filter(None, row)) or "one with no name" for row in texts[dropped])
    remarks = [
        f"totals left out: {listed(names, most=3)}" if dropped.any() else "",
        f"read as items, as no others add up to them: {listed(kept, most=3)}" if kept else "",
    ]
    entries = entries.only(~dropped[entries.items.codes])
    return replace(entries, remarks=[*entries.remarks, *remarks])


def _adds_up(own: Array, parts: list[Array], name: str) -> bool:
    is_mean = bool(words(name) & (SUMMARY - {"all"}))
    found = [part.sum(axis=0) for part in parts if len(part)]
    found += [part.mean(axis=0) for part in parts if len(part) and is_mean]
    return any(np.allclose(own, each, rtol=ROUNDING) for each in found)


def _refuse_if_large(name: str, own: float, others: float, suspects: Mask) -> None:
    only_says_so = words(name) <= TOTAL | {"grand"}
    if own >= 0.9 * others and (only_says_so or (~suspects).sum() > 2):
        raise InputError(
            f'"{name}" is named like a total, but has {own:,.10g} where the other items add up to '
            f"{others:,.10g}; {set_to('totals', 'drop')} if it is one, or "
            f"{set_to('totals', 'keep')} if it is an item"
        )
