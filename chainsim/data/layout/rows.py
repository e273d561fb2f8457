"""The period of each row of a table, and whether its rows are single sales."""

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.data.calendar import lay_out
from chainsim.data.cells.grid import Grid, Kind, combined
from chainsim.data.keys import set_to
from chainsim.data.layout.columns import or_rows
from chainsim.data.layout.items import is_document
from chainsim.data.options import ReadOptions
from chainsim.data.values.periods import Periods, joined, parse_periods
from chainsim.data.words import part_named


def periods_of_rows(
    table: Grid, period: list[int], item: list[int], options: ReadOptions
) -> Periods:
    if period:
        label = joined([table.column(at) for at in period], options.date_format)
        try:
            periods = parse_periods(label, options.date_format)
        except InputError as error:
            is_one_series = len(label.texts) == len(table) and "written alike" in str(error)
            raise InputError(f"{error}{or_rows() if is_one_series else ''}") from None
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
                mend = set_to("period", [name, periods.name])
                raise InputError(f"{periods.name} starts again in each {name}; {mend}")


def shows_transactions(table: Grid, spare: list[int], periods: Periods) -> bool:
    """An invoice number shows it, as do several times in a day that lie on no regular grid."""
    if any(is_document(table.header[at]) for at in spare):
        return True
    if periods.stamps.dtype.kind != "M":
        return False
    times = [table.codes[:, at] for at in spare if table.column_kinds[at] == Kind.TIME]
    if times and combined(periods.codes, times[0]).max() >= len(periods.stamps):
        return True
    positions, calendar = lay_out(periods.stamps)
    return calendar.unit == "second" and calendar.step < 900 and 2 * len(positions) < positions[-1]
