"""Reading demand from a file or a DataFrame, in whatever layout it has."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.sources import Source, load, name_of
from chainsim.data.cells.text import blaming
from chainsim.data.history.frequency import Placed, place
from chainsim.data.history.panel import to_panel
from chainsim.data.history.records import Records
from chainsim.data.history.summing import added_up, settle_repeats
from chainsim.data.keys import set_to
from chainsim.data.layout.entries import Entries
from chainsim.data.layout.items import names_of
from chainsim.data.layout.long import read_period_rows
from chainsim.data.layout.outline import find_table
from chainsim.data.layout.totals import without_total_items
from chainsim.data.layout.wide import has_period_columns, read_period_columns
from chainsim.data.options import ReadOptions

OWN_COLUMNS = ("unique_id", "ds", "y", "position")


def read_demand(
    path: Source,
    item: str | Sequence[str] | None = None,
    period: str | Sequence[str] | None = None,
    quantity: str | None = None,
    *,
    decimal: str | None = None,
    date_format: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read demand from a CSV, TSV, xlsx or Parquet file, or from a DataFrame.

    Args:
        path: The file or DataFrame. It may be long, have one column for each item or for each
            period, or list single sales.
        item: The column, or columns, that name an item. Several are joined with "/".
        period: The column of dates or period numbers, or the columns that make a date.
        quantity: The column of demand. All three are found by name and content if left out.
        decimal: "." or ",", for a file in which 1,234 could mean either.
        date_format: A `strptime` format, for a file in which 01/02/2024 could mean either.
        options: `frequency`, `partial`, `gaps`, `repeats`, `returns`, `totals`, `layout`,
            `sheet`, `header_line`, `separator` and `encoding`, as for a scenario's demand file.

    Returns:
        Columns `unique_id`, `ds` and `y`, with items in the file's order and periods ascending.
        Unless `gaps` is given, a period with no recorded quantity has no row.
        `attrs["understood"]` says how the file was read.

    Raises:
        InputError: With the line and the mend, if the file is wrong or can be read in two ways.
    """
    columns = {"item": item, "period": period, "quantity": quantity}
    reading = ReadOptions(**columns, decimal=decimal, date_format=date_format, **options)
    records = read_records(path, reading)
    table, understood = records.rows[["unique_id", "ds", "y"]], records.understood
    if reading.gaps is not None:
        with blaming(name_of(path)):
            panel = to_panel(records, reading.gaps)
        items, positions = np.nonzero(~np.isnan(panel.values))
        labels = pd.Index([panel.calendar.label(at) for at in range(panel.values.shape[1])])
        columns_ = records.ids.index[items], labels[positions], panel.values[items, positions]
        table = pd.DataFrame(dict(zip(table.columns, columns_, strict=True)))
        understood = panel.understood
    table = table.astype({"unique_id": records.ids.index.dtype})
    table.attrs["understood"] = understood
    return table


def read_records(
    source: Source, options: ReadOptions, extra: Sequence[str] = (), rates: Sequence[str] = ()
) -> Records:
    """Read a file or a DataFrame. `extra` names further columns of numbers, or of yes and no.

    Where rows are added up, those of `extra` that are `rates`, such as a price, are averaged.
    """
    entries, sha256, remarks = _entries(source, options, list(dict.fromkeys(extra)))
    with blaming(path := name_of(source)):
        entries = _filled(entries)
        if empty := int((~_present(entries)).sum()):
            remarks.append(f"{empty:,} item(s) with no quantity at all left out")
        entries = without_total_items(entries, options.totals)
        names = _names(entries)
        entries = settle_repeats(entries, names, options)
        placed = place(entries, options)
        if options.frequency is None:
            options.refuse("no frequency is", "partial")
        entries = added_up(_in_whole_periods(entries, placed), placed.positions, rates)
    remarks = [entries.periods.remark, *entries.remarks, placed.remark, *remarks]
    return _records(entries, placed, names, path.name, sha256, remarks)


def _entries(
    source: Source, options: ReadOptions, extra: list[str]
) -> tuple[Entries, str, list[str]]:
    path, grid, sha256, remark = load(source, options)
    with blaming(path):
        if own := [name for name in extra if name in OWN_COLUMNS]:
            raise InputError(f'a further column cannot be called "{own[0]}"; rename it')
        outline = find_table(grid, options.header_line)
        read = read_period_columns if has_period_columns(outline, options) else read_period_rows
        return read(outline, options, extra), sha256, [*outline.remarks, remark]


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
    names = np.full(len(ids), "", dtype=object)
    names[present] = names_of(ids[present], lines[present], entries.quantity)
    return list(names)


def _records(
    entries: Entries, placed: Placed, names: list[str], source: str, sha256: str, remarks: list[str]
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
        f"{source}: {'; '.join(filter(None, parts))}.",
        sha256,
        periods,
        entries.transactions,
        placed.partial_end is not None,
        lost,
    )
