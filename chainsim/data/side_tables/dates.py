"""Dates in the tables beside a sales file, and the period in which an order is due."""

import re

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.data.cells.grid import Column
from chainsim.data.cells.text import blaming
from chainsim.data.history.panel import Panel
from chainsim.data.tables import numbers_in
from chainsim.data.values.dates import from_day_numbers, parse_dates

FURTHEST = 1000
NO_DATE = re.compile(r"[0./-]+|.*\b(9999|1753|1899|1900)\b.*")
"""What an ERP writes where there is no date."""
SERIAL = re.compile("[45][0-9]{4}")
"""A date from 2009 to 2064, as a spreadsheet counts it."""


def dates_in(table: pd.DataFrame, columns: list[str], date_format: str | None) -> pd.DataFrame:
    """Several columns that are written alike, with NaT for an empty cell."""
    cells = table[columns].to_numpy().ravel()
    stamps = np.full(len(cells), np.datetime64("NaT", "us"))
    filled = ~pd.Index(cells).isin(["", *filter(NO_DATE.fullmatch, set(cells))])
    if all(map(SERIAL.fullmatch, cells[filled])):
        stamps[filled] = from_day_numbers(cells[filled].astype(np.int64))
    else:
        codes, texts = pd.factorize(cells[filled])
        lines = table.index.to_numpy().repeat(len(columns))[filled]
        with blaming(table.attrs["name"]):
            column = Column(" or ".join(columns), codes, list(texts), lines)
            stamps[filled] = parse_dates(column, date_format)[0][codes]
    return pd.DataFrame(stamps.reshape(-1, len(columns)), table.index, columns)


def periods_until(table: pd.DataFrame, column: str, sales: Panel, date_format: str | None) -> Array:
    """0 for a date that has passed, 1 for the start of the next period, 1.5 for its middle."""
    calendar, today = sales.calendar, sales.values.shape[1] - 1
    if calendar.unit == "number":
        ahead = (numbers_in(table, column) - calendar.label(today)) // calendar.step
        return np.asarray(np.clip(ahead, 0, FURTHEST))
    dates = dates_in(table, [column], date_format)[column]
    dates = dates if calendar.unit == "second" else dates.dt.normalize()
    starts = [calendar.start(today + 1)]
    while starts[-1] <= dates.max() and len(starts) < FURTHEST:
        starts.append(calendar.start(today + 1 + len(starts)))
    seconds = (dates - starts[0]).dt.total_seconds()
    to_starts = [(start - starts[0]).total_seconds() for start in starts]
    ahead = np.interp(seconds, to_starts, np.arange(len(starts)) + 1.0, left=0.0)
    return np.where(dates.isna(), np.nan, np.ceil(ahead) if calendar.closed else ahead)
