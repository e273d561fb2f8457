"""Items that add up others without being named as totals, and so show only by their values."""

from dataclasses import replace

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.base.settings import listed, shown
from chainsim.data.layout.entries import Entries
from chainsim.data.questions import Choice, assume

FEWEST_PERIODS = 4
"""In fewer, items may add up to another by chance."""
MOST_LEVELS = 3
"""Of groups within groups."""


def item_sums(entries: Entries) -> Array:
    """`(items, 2)`: each item's total, and its total weighted by period.

    The second tells a true total from an item that sold as much by chance.
    """
    y = np.nan_to_num(entries.y)
    weights = 1 + np.sin(np.arange(len(entries.periods.stamps)))
    weighted = y * weights[entries.periods.codes]
    count = len(entries.items.ids)
    return np.column_stack([np.bincount(entries.items.codes, w, count) for w in (y, weighted)])


def without_unnamed_totals(entries: Entries, among: Mask, totals: str | None) -> Entries:
    """Of the items `among`, leave out the groups of a pivot table, or the total of all others."""
    if among.sum() < 3 or len(entries.periods.stamps) < FEWEST_PERIODS:
        return entries
    sums = item_sums(entries)
    is_total = np.zeros(len(among), bool)
    is_total[among] = _adding_up(sums[among])
    if not is_total.any() or not _varies(entries, is_total):
        return entries
    names = ["/".join(row) for row in entries.items.ids[is_total].to_numpy()]
    if totals is None:
        readings = {"drop": sums[among & ~is_total, 0].sum(), "keep": sums[among, 0].sum()}
        assume(
            f"other items add up to {listed(map(shown, names), most=3)} in every period, as they "
            "do to a total",
            [Choice({"totals": how}, f"a total of {y:,.13g}") for how, y in readings.items()],
        )
    entries = entries.only(~is_total[entries.items.codes])
    return replace(entries, remarks=[*entries.remarks, f"totals left out: {listed(names, most=3)}"])


def _varies(entries: Entries, items: Mask) -> bool:
    """Items that sell the same in every period may add up by chance."""
    own = np.nan_to_num(entries.y) * items[entries.items.codes]
    return bool(np.ptp(np.bincount(entries.periods.codes, own)))


def _adding_up(sums: Array) -> Mask:
    """Which rows are the total of all others, or of the group under or above them."""
    is_total = np.zeros(len(sums), bool)
    if np.count_nonzero(sums[:, 0]) < 3:
        return is_total
    for levels in range(MOST_LEVELS, 0, -1):
        rest = np.flatnonzero(~is_total)
        for rows in (rest, rest[::-1]):
            if heads := _heads_of_groups(sums[rows], levels):
                is_total[rows[heads]] = True
                break
    largest = sums[:, 0].argmax()
    is_total[largest] |= np.allclose(2 * sums[largest], sums.sum(axis=0), rtol=1e-6)
    return is_total


def _heads_of_groups(sums: Array, levels: int) -> list[int]:
    """The rows that start groups, if every row is in a group that adds up to its first.

    A group with `levels` levels under its first row holds each unit that many times.
    """
    running = np.cumsum(sums, axis=0)
    heads, head = [], 0
    while head < len(sums):
        wanted = levels * sums[head]
        end = running[head, 0] + wanted[0] * (1 + 1e-6)
        last = int(np.searchsorted(running[:, 0], end, side="right")) - 1
        if last <= head or not np.allclose(running[last] - running[head], wanted, rtol=1e-6):
            return []
        heads.append(head)
        head = last + 1
    # Items that merely come in equal pairs or triples, as parts of a kit do, are no groups.
    distinct = np.unique(sums[sums[:, 0] != 0], axis=0)
    return heads if len(distinct) > len(heads) else []
