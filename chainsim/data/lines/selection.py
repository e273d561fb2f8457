"""Keeping rows by their values and by their dates."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from, listed, shown
from chainsim.data.calendar import Stamps, as_written
from chainsim.data.cells.grid import Grid
from chainsim.data.keys import AS_FLAGS, spelled
from chainsim.data.layout.columns import named
from chainsim.data.layout.entries import LeftOut
from chainsim.data.options import ReadOptions
from chainsim.data.values.numbers import total_of
from chainsim.data.values.periods import Periods
from chainsim.data.words import plain_name

ANY = "*"
"""In `where`, any value at all, but not an empty cell."""


class Rows(NamedTuple):
    """The rows of a table that are still read, and those that were set aside, with the reason."""

    table: Grid
    aside: tuple[tuple[str, Grid], ...] = ()

    def without(self, which: Mask, reason: str) -> "Rows":
        if not which.any():
            return self
        return Rows(self.table.rows(~which), (*self.aside, (reason, self.table.rows(which))))

    def left_out(self, quantities: list[int], mark: str) -> list[LeftOut]:
        """What was set aside, with its total in those columns."""
        return [
            LeftOut(reason, rows.lines, total_of(rows, quantities, mark))
            for reason, rows in self.aside
        ]


def where_columns(table: Grid, options: ReadOptions) -> dict[int, Any]:
    """The values that `where` gives each column. None stands for every row."""
    where = options.where or {}
    return dict(zip(named(table, "where", list(where)) or (), where.values(), strict=True))


def selected(rows: Rows, options: ReadOptions) -> Rows:
    """The rows that have, in each column of `where`, one of its values."""
    for at, wanted in where_columns(rows.table, options).items():
        if wanted is None:
            continue
        column = rows.table.column(at)
        if column.texts == [""]:
            raise InputError(f"{column.name} is empty in every row; correct {spelled('where')}")
        values = [str(each) for each in (wanted if isinstance(wanted, tuple) else [wanted])]
        is_kept = np.zeros(len(column.texts), bool)
        for value in values:
            found = _matching(column.texts, value)
            # Next month's export may well lack one of the values that were saved.
            if not found.any() and not (options.answers and len(values) > 1) and value:
                place = f"--where {column.name}" if AS_FLAGS.get() else f"where.{column.name}"
                raise InputError(
                    f"{place} is {shown(value)}, which no row has; "
                    + choose_from(value, filter(None, column.texts))
                )
            is_kept |= found
        if not is_kept.any():
            choices = choose_from(values[0], filter(None, column.texts))
            raise InputError(f"no row has {column.name} {shown(values)}; {choices}")
        others = (text or "empty" for text in np.array(column.texts, object)[~is_kept])
        rows = rows.without(~is_kept[column.codes], f"{column.name} is {listed(others, most=5)}")
    return rows


def _matching(texts: list[str], value: str) -> Mask:
    """Without regard to case and spaces, as such values are often typed by hand."""
    if value == ANY:
        return np.array([text != "" for text in texts])
    wanted = plain_name(value)
    return np.array([plain_name(text) == wanted for text in texts])


def within_dates(periods: Periods, options: ReadOptions) -> Mask:
    """Which of the periods' stamps lie from `start` to `end`, both included."""
    stamps = periods.stamps
    is_kept = np.ones(len(stamps), bool)
    if options.start is not None:
        is_kept &= stamps >= _bounds("start", options.start, stamps)[0]
    if options.end is not None:
        is_kept &= stamps <= _bounds("end", options.end, stamps)[1]
    if not is_kept.any():
        first, last = map(as_written, pd.Index(stamps[[0, -1]]))
        raise InputError(
            f"no period is left, as {periods.name} runs from {first} to {last}; correct "
            f"{spelled('start')} or {spelled('end')}"
        )
    return is_kept


def outside_dates(options: ReadOptions) -> str:
    ends = {"before": options.start, "after": options.end}
    return " or ".join(f"{side} {end}" for side, end in ends.items() if end is not None)


def _bounds(key: str, given: str | int, stamps: Stamps) -> tuple[Any, Any]:
    """The first and last moment of a year, a month or a day; or a period's number twice."""
    text = str(given)
    if stamps.dtype.kind != "M":
        if not re.fullmatch("-?[0-9]{1,9}", text):
            raise InputError(
                f"{spelled(key)} is {shown(given)}, but the periods are numbered; give a number"
            )
        return int(text), int(text)
    try:
        if re.fullmatch("[0-9]{4}(-[0-9]{2}){0,2}([ T][0-9:]+)?", text):
            moment = np.datetime64(text)
            return moment.astype("M8[us]"), (moment + 1).astype("M8[us]") - 1
    except ValueError:
        pass
    raise InputError(f"{spelled(key)} is {shown(given)}; give a date such as 2024-01-31")
