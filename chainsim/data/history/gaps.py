"""Gaps in a file's own periods, which must be found before those are added up to longer ones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.errors import InputError
from chainsim.data.calendar import STEPS, Calendar, days_in, lay_out
from chainsim.data.history.holes import FEWEST_DAYS
from chainsim.data.keys import set_to
from chainsim.data.layout.entries import Entries
from chainsim.data.limits import MOST_CELLS
from chainsim.data.options import Gaps, ReadOptions
from chainsim.data.questions import Choice, assume

RECENT = 5
MOST_GAPS_UNASKED = 0.25
MOST_NAMED = 6
LONGEST_CLOSURE = 4
"""So many days without a row, as at Easter, are more likely closed than lost."""
FILLED_WITH = {
    "zero": "zero",
    "carry_forward": "the item's last value",
    "recent_median": f"the median of the item's last {RECENT} values",
}
BALANCE = "\0balance"
"""A further column that is 2 if recorded and −2 if filled, so that its sum shows which prevails."""


class _Runs(NamedTuple):
    """Runs of missing periods: the entry before each, its first position, and its length."""

    before: Indices
    first: Indices
    length: Indices

    def each(self) -> tuple[Indices, Indices]:
        """For every missing period, the entry before its run and its position."""
        within = np.arange(self.length.sum()) - np.repeat(
            np.cumsum(self.length) - self.length, self.length
        )
        return np.repeat(self.before, self.length), np.repeat(self.first, self.length) + within


def with_gaps_filled(
    entries: Entries, names: list[str], options: ReadOptions, *, has_blanks: bool
) -> tuple[Entries, str]:
    """The entries with one more for each gap, and a sentence on them; if they are to be added up.

    `has_blanks` says that the file has empty cells, and does not only lack rows.
    """
    stamps, wanted = entries.periods.stamps, options.frequency
    if wanted is None or stamps.dtype.kind != "M" or entries.transactions:
        return entries, ""
    positions, own = lay_out(stamps)
    per_period = days_in(*STEPS[wanted]) / days_in(own.unit, own.step)
    if per_period <= 1:
        return entries, ""
    own = own.with_labels(stamps, positions)
    runs = _missing_runs(entries, positions, longest_at_end=int(per_period))
    if not (count := int(runs.length.sum())):
        return entries, ""
    what = f"{own.span(count)} with no value ({_first_few(entries, runs, names, own)})"
    if options.gaps == "refuse":
        mend = set_to("gaps", "recent_median", "carry_forward", "zero")
        raise InputError(f"it has {what}; fill them in, or {mend}")
    gaps = options.gaps or _likeliest(entries, runs, own, what, has_blanks)
    if gaps == "zero":
        return entries, f"Before adding up, {what} counted as zero."
    told = f"Before adding up, {what} got {FILLED_WITH[gaps]}."
    return _filled(entries, runs, positions, own, 1 if gaps == "carry_forward" else RECENT), told


def without_guesses(entries: Entries) -> Entries:
    """Once they are added up: a period that is more filled than recorded is itself a gap."""
    if BALANCE not in entries.extra:
        return entries
    extra = {name: values for name, values in entries.extra.items() if name != BALANCE}
    return replace(entries, y=np.where(entries.extra[BALANCE] < 0, np.nan, entries.y), extra=extra)


def _missing_runs(entries: Entries, positions: Indices, longest_at_end: int) -> _Runs:
    """Between an item's records, and after them unless it has stopped for a whole longer period."""
    known = np.flatnonzero(~np.isnan(entries.y))
    items, at = entries.items.codes[known], positions[entries.periods.codes[known]]
    order = np.lexsort((at, items))
    known, items, at = known[order], items[order], at[order]
    is_last = np.append(items[1:] != items[:-1], True)
    lengths = np.where(is_last, at.max() + 1, np.roll(at, -1)) - at - 1
    is_gap = (lengths > 0) & ~(is_last & (lengths >= longest_at_end))
    return _Runs(known[is_gap], at[is_gap] + 1, lengths[is_gap])


def _first_few(entries: Entries, runs: _Runs, names: list[str], own: Calendar) -> str:
    before, positions = _Runs(*(each[:MOST_NAMED] for each in runs)).each()
    places = [own.text(at) for at in positions[:MOST_NAMED]]
    if len(names) > 1:
        items = entries.items.codes[before]
        places = [f"{names[item]} in {place}" for item, place in zip(items, places, strict=False)]
    return ", ".join(places) + ", …" * int(runs.length.sum() > MOST_NAMED)


def _likeliest(entries: Entries, runs: _Runs, own: Calendar, what: str, has_blanks: bool) -> Gaps:
    """Zero where the export seems to leave out its zeros, or the days on which a shop was shut."""
    y, count = entries.y[~np.isnan(entries.y)], int(runs.length.sum())
    days = days_in(own.unit, own.step)
    longest = runs.length.max()
    if longest * days > FEWEST_DAYS:  # One long hole does not make a file sparse.
        count -= int(runs.length[runs.length == longest].sum())
    is_sparse = count > MOST_GAPS_UNASKED * (count + len(y))
    lacks_zeros = np.abs(y).min() == 1
    was_shut = days <= 1 and not has_blanks and longest * days <= LONGEST_CLOSURE
    if not (is_sparse or lacks_zeros or was_shut):
        return "recent_median"
    if has_blanks or days > 1 or not is_sparse:
        choices = [
            Choice({"gaps": "zero"}, "no demand in them"),
            Choice({"gaps": "recent_median"}, "the item's usual demand in them"),
        ]
        assume(f"it has {what}, in which demand may be zero or unknown", choices)
    return "zero"


def _filled(
    entries: Entries, runs: _Runs, positions: Indices, own: Calendar, window: int
) -> Entries:
    shape = len(entries.items.ids), int(positions.max()) + 1
    if shape[0] * shape[1] > MOST_CELLS:
        raise InputError(f"its periods span {shape[1]:,} steps; check the first and the last")
    values, known = np.full(shape, np.nan), ~np.isnan(entries.y)
    cells = entries.items.codes[known], positions[entries.periods.codes[known]]
    values[cells] = 0.0
    np.add.at(values, cells, entries.y[known])
    before, at = runs.each()
    missing = np.zeros(shape, bool)
    missing[entries.items.codes[before], at] = True
    fill_from_recent(values, missing, window)

    gaps, which = np.unique(at, return_inverse=True)
    labels = pd.DatetimeIndex([own.label(each) for each in gaps]).to_numpy().astype("M8[us]")
    stamps, codes = np.unique(np.append(entries.periods.stamps, labels), return_inverse=True)
    codes = codes[np.append(entries.periods.codes, len(positions) + which)].astype(np.int32)
    both = entries.taken(np.append(np.arange(len(known)), before))
    extra = {name: np.append(old, np.full(len(at), np.nan)) for name, old in entries.extra.items()}
    return replace(
        both,
        periods=entries.periods._replace(codes=codes, stamps=stamps),
        y=np.append(entries.y, values[entries.items.codes[before], at]),
        extra=extra | {BALANCE: np.append(2.0 * known, np.full(len(at), -2.0))},
    )


def fill_from_recent(values: Array, missing: Mask, window: int) -> None:
    """Give each missing cell the median of the item's last values before it."""
    for start in range(0, len(values), 1000):
        block, holes = values[start : start + 1000], missing[start : start + 1000]
        if not holes.any():
            continue
        known = ~np.isnan(block)
        seen = np.cumsum(known).reshape(block.shape)
        earlier_items = np.broadcast_to(seen[:, :1] - known[:, :1], block.shape)
        ends, first, which = np.unique(seen[holes], return_index=True, return_inverse=True)
        recent = ends[:, None] - np.arange(1, window + 1)
        is_own = recent >= earlier_items[holes][first, None]
        candidates = np.where(is_own, block[known][np.maximum(recent, 0)], np.nan)
        block[holes] = np.nanmedian(candidates, axis=1)[which]
