"""From a table's entries to its records: one value for each item and period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from chainsim.base.arrays import Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.sources import Loaded
from chainsim.data.history.frequency import Placed, own_days, place
from chainsim.data.history.gaps import with_gaps_filled, without_guesses
from chainsim.data.history.records import Records
from chainsim.data.history.stock import as_changes
from chainsim.data.history.summing import added_up, join_split_weeks, settle_repeats
from chainsim.data.history.weekdays import by_weekday
from chainsim.data.history.years import in_calendar_years
from chainsim.data.keys import set_to
from chainsim.data.layout.entries import Entries
from chainsim.data.layout.items import names_of
from chainsim.data.lines.reports import about_blanks
from chainsim.data.lines.totals import without_total_items
from chainsim.data.options import ReadOptions

OWN_COLUMNS = ("unique_id", "ds", "y", "position")


def to_records(
    entries: Entries,
    file: Loaded,
    remarks: list[str],
    options: ReadOptions,
    rates: Sequence[str],
    *,
    is_stock: bool = False,
) -> Records:
    """`remarks` are those on the table's outline. Closing stock is read as its changes."""
    has_blanks = bool(np.isnan(entries.y).any())
    remarks = [*remarks, file.remark]
    entries = _filled(entries)
    if empty := int((~_present(entries)).sum()):
        remarks.append(f"{empty:,} item(s) with no quantity at all left out")
    entries = without_total_items(entries, options.totals)
    names = _names(entries)
    entries = in_calendar_years(entries, options)
    in_parts = join_split_weeks(entries) is not entries
    entries = settle_repeats(entries, names, options, in_parts=in_parts)
    entries = join_split_weeks(entries)
    entries = as_changes(entries) if is_stock else entries
    days = own_days(entries)
    entries, gaps = with_gaps_filled(entries, names, options, has_blanks=has_blanks)
    entries, placed = place(entries, options, rates)
    if options.frequency is None:
        options.refuse("no frequency is", "partial")
    is_by_week = 0 < days <= 1 and placed.calendar.frequency == "week"
    weekdays = by_weekday(entries, placed) if is_by_week else None
    entries = added_up(_in_whole_periods(entries, placed), placed.positions, rates)
    entries = _filled(without_guesses(entries))
    left_out = [each.in_words() for each in entries.left_out]
    remarks = [entries.periods.remark, *left_out, *entries.remarks, placed.remark, *remarks]
    records = _records(entries, placed, names, file, remarks)
    return replace(records, own_days=days, earlier_gaps=gaps, by_weekday=weekdays)


def _filled(entries: Entries) -> Entries:
    """Without entries that say nothing, nor items that have no quantity at all."""
    known = ~np.isnan(entries.y)
    if not known.any():
        raise InputError(f"{entries.quantity} is empty in every row; name another column")
    if entries.extra:
        further = np.any([~np.isnan(values) for values in entries.extra.values()], axis=0)
        known |= further & _present(entries, known)[entries.items.codes]
    return entries.only(known)


def _in_whole_periods(entries: Entries, placed: Placed) -> Entries:
    entries = entries.only((placed.positions >= 0)[entries.periods.codes])
    if placed.partial_end is not None:
        is_partial = (placed.positions == placed.partial_end)[entries.periods.codes]
        entries = replace(entries, y=np.where(is_partial, np.nan, entries.y))
    if np.isnan(entries.y).all():
        raise InputError(
            f"all its demand is in periods that it covers only in part; {set_to('partial', 'keep')}"
        )
    return _filled(entries)


def _present(entries: Entries, among: Mask | slice = slice(None)) -> Mask:
    present = np.zeros(len(entries.items.ids), bool)
    present[entries.items.codes[among]] = True
    return present


def _names(entries: Entries) -> list[str]:
    """The name of each item, or "" if it has no entries."""
    present, (_, ids, lines) = _present(entries), entries.items
    for column in ids:
        if (is_unnamed := (ids[column] == "").to_numpy() & present).any():
            problem = (
                f"line {lines[is_unnamed.argmax()]}: {column} is empty; name the item in every row"
            )
            others = [str(other) for other in ids if other != column]
            raise about_blanks(problem, str(column), is_unnamed[entries.items.codes], others)
    names = np.full(len(ids), "", dtype=object)
    names[present] = names_of(ids[present], lines[present], entries.quantity)
    return list(names)


def _records(
    entries: Entries, placed: Placed, names: list[str], file: Loaded, remarks: list[str]
) -> Records:
    present, known, stamps = _present(entries), ~np.isnan(entries.y), entries.periods.codes
    index = pd.Index([names[at] for at in np.flatnonzero(present)], name="unique_id")
    lost = [names[at] for at in np.flatnonzero(~present) if names[at]]
    used = np.zeros(len(placed.labels), bool)
    used[stamps[known]] = True
    positions = placed.positions - placed.positions[used].min()
    codes = (np.cumsum(present, dtype=np.int32) - 1)[entries.items.codes]
    own = pd.Categorical.from_codes(codes, index.rename(None)), placed.labels[stamps], entries.y
    columns = dict(zip(OWN_COLUMNS, (*own, positions[stamps]), strict=True))
    table = pd.DataFrame(columns | entries.extra, copy=False)
    rows = table if known.all() else table[known].reset_index(drop=True)
    calendar = placed.calendar.with_labels(placed.labels[used], positions[used])
    periods = int(positions[used].max()) + 1
    if entries.transactions and placed.partial_end is not None:  # Up to there, no line is no sale.
        periods = placed.partial_end - int(placed.positions[used].min())
    by = " and ".join(entries.items.ids.columns)
    count = "" if (calendar.unit, calendar.step) == ("number", 1) else f" ({periods:,} periods)"
    parts = [
        f"{len(index):,} item(s){by and ' by '}{by}",
        f"{entries.periods.name} {calendar.text(0)} to {calendar.text(periods - 1)} in "
        f"{calendar.in_words()}{count}",
        f"{len(rows):,} values of {entries.quantity} totalling {rows['y'].sum():,.13g}",
        f"{negative:,} of them negative" if (negative := (rows["y"] < 0).sum()) else "",
        f"not used: {listed(entries.spare, most=8)}" if entries.spare else "",
        *remarks,
        f"{len(lost):,} item(s) with no other period left out" if lost else "",
    ]
    return Records(
        rows,
        table[~known].reset_index(drop=True),
        entries.items.ids[present].set_axis(index),
        calendar,
        f"{file.path.name}: {'; '.join(filter(None, parts))}.",
        file.sha256,
        periods,
        entries.transactions,
        placed.partial_end is not None,
        lost,
        entries.roles,
        entries.rows,
        entries.left_out,
    )
