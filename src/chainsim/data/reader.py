"""Reading a CSV file that has one row for each item and period."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from chainsim.data.calendar import Calendar as Grid
from chainsim.data.columns import Columns, choose_columns, find_column
from chainsim.data.numbers import parse_quantities
from chainsim.data.options import ReadOptions
from chainsim.data.periods import Calendar, parse_periods
from chainsim.data.records import Records
from chainsim.data.tables import Source, read_table
from chainsim.data.text import decode, first_line, has_commas, read_bytes
from chainsim.errors import InputError
from chainsim.spec import listed


def read_demand(
    path: str | os.PathLike[str],
    item: str | Sequence[str] | None = None,
    period: str | None = None,
    quantity: str | None = None,
    *,
    decimal: str | None = None,
    date_format: str | None = None,
) -> pd.DataFrame:
    """Read a CSV file that has one row for each item and period.

    Args:
        path: The file.
        item: The column, or columns, that name an item. Several are joined with "/".
        period: The column of dates or period numbers.
        quantity: The column of demand. All three are found by their usual names if left out.
        decimal: "." or ",", for a file in which 1,234 could mean either.
        date_format: A `strptime` format, for a file in which 01/02/2024 could mean either.

    Returns:
        Columns `unique_id`, `ds` and `y`, with items in the file's order and periods ascending.
        A period with no recorded quantity has no row. `attrs["understood"]` says how the file
        was read.

    Raises:
        InputError: With the line and the mend, if the file is wrong or can be read in two ways.
    """
    options = ReadOptions(
        item=item, period=period, quantity=quantity, decimal=decimal, date_format=date_format
    )
    records = read_records(path, options)
    table = records.rows[["unique_id", "ds", "y"]].astype({"unique_id": str})
    table.attrs["understood"] = records.understood
    return table


def read_records(source: Source, options: ReadOptions, extra: Sequence[str] = ()) -> Records:
    """Read a file or a DataFrame. `extra` names further columns of numbers, or of yes and no."""
    item, period, quantity = options.item, options.period, options.quantity
    decimal, date_format = options.decimal, options.date_format
    table = read_table(source)
    path = Path(table.attrs["name"])
    remark = "" if isinstance(source, pd.DataFrame) else decode(read_bytes(path), path)[1]
    try:
        columns = choose_columns(list(table.columns), item, period, quantity)
        calendar = _calendar(table, columns, date_format)
        rows = pd.DataFrame(
            {
                "unique_id": item_names(table, columns),
                "ds": calendar.labels,
                "y": parse_quantities(table[columns.quantity], decimal, has_commas(table)),
                "position": calendar.positions,
            }
        )
        _check_one_row_each(rows, table, columns)
        if item is None and len(rows) > 1 and rows["unique_id"].is_unique:
            mend = "set item to the right column, or to [] for a single series"
            raise InputError(f"every row has another {' and '.join(columns.item)}; {mend}")
        for name in extra:
            column = table[find_column(list(table.columns), "a further column", name)]
            flags = column.str.lower().replace({"yes": "1", "true": "1", "no": "0", "false": "0"})
            rows[name] = parse_quantities(flags, decimal, has_commas(table))
        if rows["y"].isna().all():
            raise InputError(f"{columns.quantity} is empty in every row; name another column")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    ids = table[list(columns.item)].set_axis(pd.Index(rows["unique_id"]))[
        rows["y"].notna().to_numpy()
    ]
    ids = ids[~ids.index.duplicated()]
    rows = rows[rows["unique_id"].isin(ids.index)]
    rows = rows.assign(unique_id=pd.Categorical(rows["unique_id"], ids.index))
    rows = rows.sort_values(["unique_id", "position"])
    rows["position"] -= rows["position"][rows["y"].notna()].min()
    ahead = rows[rows["y"].isna() & rows[list(extra)].notna().any(axis=1)].reset_index(drop=True)
    rows = rows.dropna(subset="y").reset_index(drop=True)
    unused = f"not used: {listed(spare, most=8)}" if (spare := _spare(table, columns)) else ""
    understood = _in_words(path, rows, columns, calendar, [unused, remark])
    labelled = rows.drop_duplicates("ds")
    usual = {
        "7 day": ("week", 52),
        "1 day": ("day", 7),
        "1 month": ("month", 12),
        "3 month": ("quarter", 4),
    }
    found = [kind for step, kind in usual.items() if f"of {step}" in calendar.step]
    frequency, season = found[0] if found else (None, 1)
    grid = Grid(dict(zip(labelled["ds"], labelled["position"], strict=True)), frequency, season)
    return Records(rows, ahead, ids, grid, understood, table.attrs["sha256"])


def _calendar(table: pd.DataFrame, columns: Columns, date_format: str | None) -> Calendar:
    if columns.period is not None:
        calendar = parse_periods(table[columns.period], date_format)
        _check_years(table, columns, calendar)
        return calendar
    if date_format is not None:
        raise InputError("date_format is set, but there is no period column; remove it")
    if (spaced := table[columns.quantity].str.contains(" ")).any():
        raise InputError(f"line {first_line(spaced)} has a space; separate columns with commas")
    lines = table.index.to_numpy(np.int64)  # An empty line in a lone column is a missing value.
    return Calendar(pd.Series(lines - lines[0], table.index), lines - lines[0], "steps of one line")


def _check_years(table: pd.DataFrame, columns: Columns, calendar: Calendar) -> None:
    """Week or month numbers that start again each year would put the rows out of order."""
    for position, name in enumerate(table.columns):
        if name.casefold() == "year" and name not in columns.item:
            years = pd.to_numeric(table.iloc[:, position], errors="coerce")
            by_period = years.iloc[np.lexsort((years, calendar.positions))]
            if calendar.labels.dtype.kind == "i" and (by_period.diff() < 0).any():
                raise InputError(
                    f"{columns.period} starts again in each {name}; add a column of dates, or of "
                    "numbers such as 202401, and set period to it"
                )


def item_names(table: pd.DataFrame, columns: Columns) -> "pd.Series[str]":
    if not columns.item:
        return pd.Series(columns.quantity, table.index)
    for name in columns.item:
        if (empty := table[name] == "").any():
            raise InputError(
                f"line {first_line(empty)}: {name} is empty; name the item in every row"
            )
    parts = table[list(columns.item)]
    names = pd.Series(["/".join(row) for row in parts.to_numpy()], table.index)
    if (clash := names.duplicated() & ~parts.duplicated()).any():
        line = first_line(clash)
        raise InputError(f'line {line}: two items would both be "{names[line]}"; rename one')
    return names


def _spare(table: pd.DataFrame, columns: Columns) -> list[str]:
    used = {*columns.item, columns.period, columns.quantity, ""}
    return [name for name in table.columns if name not in used]


def _check_one_row_each(rows: pd.DataFrame, table: pd.DataFrame, columns: Columns) -> None:
    if (again := rows.duplicated(["unique_id", "position"])).any():
        line = first_line(again)
        mend = "add up or remove the repeated rows"
        if spare := _spare(table, columns):
            mend = f"list in item all the columns that name an item ({listed(spare)}?), or {mend}"
        raise InputError(
            f'line {line}: item "{rows["unique_id"][line]}" has a second row for '
            f"{columns.period} {table[columns.period or ''][line]}; {mend}"
        )


def _in_words(
    path: Path, rows: pd.DataFrame, columns: Columns, calendar: Calendar, remarks: list[str]
) -> str:
    first, last = (str(end).removesuffix(" 00:00:00") for end in rows["ds"].agg(["min", "max"]))
    by = f" by {' and '.join(columns.item)}" if columns.item else ""
    parts = [
        f"{rows['unique_id'].nunique():,} item(s){by}",
        f"{columns.period or 'period'} {first} to {last} in {calendar.step}",
        f"{len(rows):,} values of {columns.quantity} totalling {rows['y'].sum():,.15g}",
        f"{negative:,} of them negative" if (negative := (rows["y"] < 0).sum()) else "",
        *remarks,
    ]
    return f"{path.name}: {'; '.join(filter(None, parts))}."
