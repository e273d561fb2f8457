"""Lead times from a table of past deliveries."""

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.sources import Source
from chainsim.data.cells.text import blaming
from chainsim.data.history.panel import Panel
from chainsim.data.side_tables.dates import dates_in
from chainsim.data.side_tables.matching import match_items
from chainsim.data.tables import numbers_in, read_table
from chainsim.data.values.durations import periods_in
from chainsim.data.words import word_set, words

ORDERED = word_set("order ordered placed po bestelldatum bestellt")
RECEIVED = word_set("receipt received delivered delivery arrival arrived gr wareneingang")
NOT_WHEN = word_set("qty quantity units number no id planned promised expected due requested")
YEAR, MISTYPED = 365, 300
"""A delivery that took so many days longer than is usual for its item has a wrong year."""
POOLED_DELIVERIES = 3
"""For how many of an item's own deliveries the spread of all items counts."""


def past_lead_times(source: Source, sales: Panel) -> tuple[pd.DataFrame, str]:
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
        unit, taken = periods_in("day", calendar, name), _days_between(table, ordered, received)
    if (taken < 0).any():
        line = table.index[int(np.argmax(taken < 0))]
        raise InputError(f"{name}: line {line}: {received} is before {ordered}; correct it")
    usual = pd.Series(taken, match.rows).groupby(level=0).transform("median").to_numpy()
    is_mistyped = taken > np.minimum(usual, YEAR) + MISTYPED
    by_item = pd.Series(taken, match.rows)[~is_mistyped].dropna().groupby(level=0)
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
    if is_mistyped.any():
        lines = listed(table.index[is_mistyped], most=5)
        remark += f" Left out line(s) {lines}, where the year looks mistyped."
    return terms, remark


def _days_between(table: pd.DataFrame, ordered: str, received: str) -> Array:
    """By the calendar, whatever the time of day."""
    try:
        dates = dates_in(table, [ordered, received], None)
    except InputError as error:  # The option date_format is that of the sales file.
        problem = str(error).partition("; ")[0]
        raise InputError(f"{problem}; write the dates as 2024-01-31") from None
    days = dates[received].dt.normalize() - dates[ordered].dt.normalize()
    return np.asarray(days.dt.days, dtype=float)


def _only_column(table: pd.DataFrame, names: set[str] | frozenset[str], usual: str) -> str:
    found = [c for c in table.columns if words(c) & names and not words(c) & NOT_WHEN]
    found = [column for column in found if "date" in words(column)] or found
    if usual in table.columns or len(found) == 1:
        return usual if usual in table.columns else str(found[0])
    problem = f"{listed(found)} could each be" if found else "no column is"
    raise InputError(f"{problem} the date on which an order was {usual}; call that column {usual}")
