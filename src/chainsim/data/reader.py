"""Reading a CSV file that has one row for each item and period."""

import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from chainsim.data.columns import Columns, choose_columns
from chainsim.data.numbers import parse_quantities
from chainsim.data.periods import Calendar, parse_periods
from chainsim.data.text import as_path, cells, decode, first_line, read_bytes
from chainsim.errors import InputError
from chainsim.spec import listed


@dataclass(frozen=True, eq=False)
class Records:
    """A file's `rows` (unique_id, ds, y, position), how they were read, and the file's hash."""

    rows: pd.DataFrame
    understood: str
    sha256: str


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
    records = read_records(as_path("path", path), item, period, quantity, decimal, date_format)
    table = records.rows[["unique_id", "ds", "y"]]
    table.attrs["understood"] = records.understood
    return table


def read_records(
    path: Path,
    item: str | Sequence[str] | None,
    period: str | None,
    quantity: str | None,
    decimal: str | None,
    date_format: str | None,
) -> Records:
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal is {decimal!r}; give "." or ","')
    raw = read_bytes(path)
    text, remark = decode(raw, path)
    table = cells(text, path)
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
        rows = rows.dropna(subset="y")
        if rows.empty:
            raise InputError(f"{columns.quantity} is empty in every row; name another column")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    order = np.lexsort((rows["position"], pd.factorize(rows["unique_id"])[0]))
    rows = rows.iloc[order].reset_index(drop=True)
    rows["position"] -= rows["position"].min()
    unused = f"not used: {listed(spare, most=8)}" if (spare := _spare(table, columns)) else ""
    understood = _in_words(path, rows, columns, calendar, [unused, remark])
    return Records(rows, understood, hashlib.sha256(raw).hexdigest())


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


def has_commas(table: pd.DataFrame) -> bool:
    """Whether the file looks as if it came from a place with decimal commas."""
    numbers = (re.fullmatch(r"-?[0-9]+,[0-9]{1,2}", cell) for cell in table[:1000].to_numpy().flat)
    return table.attrs["separator"] == ";" or any(numbers)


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
