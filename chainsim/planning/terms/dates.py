"""Dates in the tables beside a sales file: when orders are due, and how long past ones took."""

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.calendar import Calendar
from chainsim.data.cells.grid import Column
from chainsim.data.cells.sources import Source
from chainsim.data.cells.text import blaming
from chainsim.data.tables import numbers_in, read_table
from chainsim.data.values.dates import parse_dates
from chainsim.data.words import word_set, words
from chainsim.planning.sales import Sales
from chainsim.planning.terms.durations import periods_in
from chainsim.planning.terms.item_ids import match_items

ORDERED = word_set("order ordered placed po bestelldatum bestellt")
RECEIVED = word_set("receipt received delivered delivery arrival arrived gr wareneingang")
NOT_WHEN = word_set("qty quantity units number no id planned promised expected due requested")
FURTHEST = 1000
POOLED_DELIVERIES = 3
"""For how many of an item's own deliveries the spread of all items counts."""


def dates_in(table: pd.DataFrame, columns: list[str], date_format: str | None) -> pd.DataFrame:
    """Several columns that are written alike, with NaT for an empty cell."""
    cells = table[columns].to_numpy().ravel()
    stamps, filled = np.full(len(cells), np.datetime64("NaT", "us")), cells != ""
    if filled.any():
        codes, texts = pd.factorize(cells[filled])
        lines = table.index.to_numpy().repeat(len(columns))[filled]
        with blaming(table.attrs["name"]):
            column = Column(" or ".join(columns), codes, list(texts), lines)
            stamps[filled] = parse_dates(column, date_format)[0][codes]
    return pd.DataFrame(stamps.reshape(-1, len(columns)), table.index, columns)


def periods_until(table: pd.DataFrame, column: str, sales: Sales, date_format: str | None) -> Array:
    """1 for a date in the next period, or one that has passed; 2 for the one after, and so on."""
    calendar, today = sales.calendar, len(sales.demand) - 1
    if calendar.unit == "number":
        ahead = (numbers_in(table, column) - calendar.label(today)) // calendar.step
        return np.asarray(np.clip(ahead, 1, FURTHEST))
    dates = dates_in(table, [column], date_format)[column]
    starts = [_start(calendar, today + 1)]
    while starts[-1] <= dates.max() and len(starts) < FURTHEST:
        starts.append(_start(calendar, today + 1 + len(starts)))
    ahead = pd.DatetimeIndex(starts).searchsorted(dates.fillna(starts[0]), side="right")
    return np.where(dates.isna(), np.nan, np.maximum(ahead, 1))


def _start(calendar: Calendar, period: int) -> pd.Timestamp:
    label: pd.Timestamp = calendar.label(period)
    if calendar.unit == "month" and label.is_month_end:
        return label.replace(day=1) - pd.DateOffset(months=calendar.step - 1)
    return label


def past_lead_times(source: Source, sales: Sales) -> tuple[pd.DataFrame, str]:
    """Each item's `lead_time` and `lead_time_sd` from a row for each delivery, and a remark."""
    table = read_table(source)
    name, calendar = table.attrs["name"], sales.calendar
    with blaming(name):
        match = match_items(table, sales.ids, [])
        if match is None or not match.matched:
            raise InputError("no column names the demand's items; call one item")
        received = _only_column(table, RECEIVED, "received")
        ordered = _only_column(table.drop(columns=received), ORDERED, "ordered")
    if calendar.unit == "number":
        unit = 1 / calendar.step
        taken = numbers_in(table, received) - numbers_in(table, ordered)
    else:
        unit, dates = periods_in("day", calendar, name), dates_in(table, [ordered, received], None)
        taken = (dates[received] - dates[ordered]).dt.days.to_numpy(float)
    if (taken < 0).any():
        line = table.index[int(np.argmax(taken < 0))]
        raise InputError(f"{name}: line {line}: {received} is before {ordered}; correct it")
    by_item = pd.Series(taken, match.rows).dropna().groupby(level=0)
    count, mean, variance = by_item.count(), by_item.mean(), by_item.var().fillna(0)

    # Few deliveries say little about their spread, so that of all items counts too.
    relative = (variance * (count - 1)).sum() / max((mean**2 * (count - 1)).sum(), 1e-9)
    squares = variance * (count - 1) + POOLED_DELIVERIES * relative * mean**2
    sd = (squares / (count - 1 + POOLED_DELIVERIES)) ** 0.5
    # Items with the same lead time are simulated together, so both numbers are rounded.
    rounded = {"lead_time": mean.round() * unit, "lead_time_sd": sd.round() * unit}
    terms = pd.DataFrame(rounded).round(9).reindex(match.items).set_axis(sales.ids.index)
    remark = (
        f"{name}: the lead times of {terms['lead_time'].count():,} item(s) are those of their "
        f"past deliveries, from {ordered} to {received}."
    )
    return terms, remark


def _only_column(table: pd.DataFrame, names: set[str] | frozenset[str], usual: str) -> str:
    found = [c for c in table.columns if words(c) & names and not words(c) & NOT_WHEN]
    found = [column for column in found if "date" in words(column)] or found
    if usual in table.columns or len(found) == 1:
        return usual if usual in table.columns else str(found[0])
    problem = f"{listed(found)} could each be" if found else "no column is"
    raise InputError(f"{problem} the date on which an order was {usual}; call that column {usual}")
