"""The period of each row of a table, and whether its rows are single sales."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.data.calendar import lay_out
from chainsim.data.cells.grid import Grid, Kind, combined
from chainsim.data.keys import set_to
from chainsim.data.layout.columns import BY_ROW
from chainsim.data.layout.labels import is_document, names_documents
from chainsim.data.lines.selection import Rows
from chainsim.data.options import ReadOptions
from chainsim.data.questions import Question, one_of
from chainsim.data.values.periods import Periods, joined, parse_periods
from chainsim.data.words import part_named


@dataclass(frozen=True, eq=False)
class DatedRows:
    """The rows that are read, their periods, and the columns as far as their roles are known.

    Attributes:
        item: None until it is known, as is `quantity`.
        spare: The columns that have no role yet.
        heading: The column of the headings that stood over groups of rows, if there were such.
    """

    rows: Rows
    periods: Periods
    period: list[int]
    item: list[int] | None
    quantity: list[int] | None
    spare: list[int]
    heading: int | None
    remarks: list[str]


def periods_of_rows(
    table: Grid, period: list[int], item: list[int], options: ReadOptions
) -> Periods:
    if period:
        label = joined([table.column(at) for at in period], options.date_format)
        try:
            periods = parse_periods(label, options.date_format, allows_outliers=options.has_dates)
        except InputError as error:
            if len(label.texts) < len(table) or "written alike" not in str(error):
                raise
            message = f"{error}, or {set_to('period', 'row')} {BY_ROW[1]}"
            raise Question(message, one_of("period", "row")) from None
        _check_years(table, periods, [*period, *item])
        return periods._replace(from_parts=len(period) > 1)
    options.refuse("there is no period column", "date_format")
    rows = np.arange(len(table), dtype=np.int32)
    if options.period is not None:
        return Periods("row", rows, rows.astype(np.int64) + 1)
    column = table.column(0)
    if spaced := [at for at, text in enumerate(column.texts) if " " in text]:
        raise InputError(
            f"line {column.line_of(spaced[0])} has a space; separate columns with commas, or "
            + set_to("separator", "space")
        )
    # An empty line in a lone column is a missing value.
    return Periods("period", rows, table.lines.astype(np.int64) - table.lines[0])


def _check_years(table: Grid, periods: Periods, used: list[int]) -> None:
    """Week or month numbers that start again each year would put the rows out of order."""
    for at, name in enumerate(table.header):
        if periods.stamps.dtype.kind == "i" and at not in used and part_named(name) == "year":
            column = table.column(at)
            years = pd.to_numeric(pd.Series(column.texts), errors="coerce").to_numpy()[column.codes]
            if (np.diff(years[np.lexsort((years, periods.codes))]) < 0).any():
                both = [name, periods.name]
                message = f"{periods.name} starts again in each {name}; {set_to('period', both)}"
                raise Question(message, one_of("period", both))


def shows_transactions(table: Grid, spare: list[int], periods: Periods) -> bool:
    """An invoice number shows it, as do several times in a day that lie on no regular grid."""
    if any(is_document(table.header[at]) for at in spare):
        return True
    if periods.stamps.dtype.kind != "M":
        return False
    clock = periods.stamps - periods.stamps.astype("M8[D]")
    if len(np.unique(clock[:1000])) > 2 and any(names_documents(table, at) for at in spare):
        return True
    times = [table.codes[:, at] for at in spare if table.column_kinds[at] == Kind.TIME]
    if times and combined(periods.codes, times[0]).max() >= len(periods.stamps):
        return True
    positions, calendar = lay_out(periods.stamps)
    return calendar.unit == "second" and calendar.step < 900 and 2 * len(positions) < positions[-1]
