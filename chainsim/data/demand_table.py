"""A demand file as a plain table, for users' own scripts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from chainsim.data.cells.sources import Source
from chainsim.data.reader import read


def read_demand(
    path: Source,
    item: str | Sequence[str] | None = None,
    period: str | Sequence[str] | None = None,
    quantity: str | Sequence[str] | None = None,
    *,
    decimal: str | None = None,
    date_format: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read demand from a text file, a workbook or a Parquet file, or from a DataFrame.

    It goes on where the values leave one sensible reading, and otherwise asks. It understands:

    - Layouts: a row for each item and period, a column for each item, or a column for each period,
      perhaps under its year or with several measures such as quantity and amount. Rows are single
      sales if they have an invoice number or irregular times, or if many share an item and a day.
    - Reports: titles, units, footers, repeated headers, an item as a heading over its lines, and a
      status or date on an order's first line only. Totals are left out if they are named as such,
      lack an item or a date, or add up the rows beside them in every period.
    - Columns: by their usual names in the commoner European languages, and otherwise by their
      values. Units go before money, and an order's date before its shipment's. A column that is
      not used may be of any type, and one with no name is called `column 1`, and so on.
    - Items: codes keep every digit, so `007` keeps its zeros, unless those are only a workbook's
      format. `410023.0` is `410023`, and `NA` is an item. Names that differ only in their kind of
      space are one item.
    - Numbers: either decimal mark, thousands marks, currency signs, `(5)` and `5-`. A few negative
      ones are returns. A dash is zero in a file that has no 0, and otherwise missing, as is a
      workbook's error.
    - Dates: year, day or month first; month names; `Jan-49`, `Q1 2024`, `H1 2024`, `2024-W05` and
      `202412`; a year beside a quarter, month or week; a spreadsheet's day numbers; ranges; and
      weeks that are split at a month's end. A year of two digits is in the 1900s if it would start
      over ten years from now. Zones are ignored, but local midnights in UTC are read as those days.
    - Numbered periods: `17`, `w017`, `Week 17`, and `2024-P03`, which is numbered straight through.
    - Working days: a weekday that never occurs is not a period, unless chance would explain that
      more than once in 100 times.
    - Text: UTF-8, UTF-16 and legacy encodings, with commas, semicolons, tabs or bars.

    `week_dates` says whether weeks are dated by their start or their end. Without it their heading
    does, as `Week ending`. Otherwise Friday to Sunday are taken as the end, and other days as the
    start. Where weeks are added up to months, that guess gives a warning for any day but Monday.

    A longer period that is more filled than recorded is itself a gap. Unless `gaps` is given, gaps
    are added up as zeros if the file lacks over a quarter of its periods, has ones but no zeros, or
    is daily with no empty cell and lacks at most four days in a row.

    Args:
        path: The file or DataFrame. It may be long, have one column for each item or for each
            period, or list single sales.
        item: The column, or columns, that name an item. Several are joined with "/".
        period: The column of dates or period numbers, or the columns that make a date.
        quantity: The column of demand, or a list with one column for each item; or the measure,
            if each period has several columns. All three are found if left out.
        decimal: "." or ",", for a file in which 1,234 could mean either.
        date_format: A `strptime` format, for a file in which 01/02/2024 could mean either.
        options: `where` keeps rows by their values, as `{"Type": ["Issue", "Sale"]}`, and `start`
            and `end` by their dates. `sign="negative"` says that demand is written as negative
            numbers. `answers` is a file of saved options. The reference of keys describes these and
            `frequency`, `partial`, `week_dates`, `gaps`, `holes`, `repeats`, `returns`, `totals`,
            `layout`, `fill_down`, `years`, `sheet`, `header_line`, `separator` and `encoding`.

    Returns:
        Columns `unique_id`, `ds` and `y`, with items in the file's order and periods ascending.
        Unless `gaps` is given, a period with no recorded quantity has no row.
        `attrs["understood"]` says how the file was read, and `attrs["warnings"]` where its
        likeliest reading was taken. Each of those is also issued as a `UserWarning`.

    Raises:
        InputError: With the line and the mend, if the file is wrong; or with every question that
            it leaves open, what each answer would give, and the option for it.
    """
    given = {"item": item, "period": period, "quantity": quantity}
    given |= {"decimal": decimal, "date_format": date_format}
    reading = read(path, given | options, fill_gaps=False)
    records, panel = reading.records, reading.filled
    table, understood = records.rows[["unique_id", "ds", "y"]], records.understood
    understood = " ".join(filter(None, [understood, records.earlier_gaps]))
    if panel is not None:
        items, positions = np.nonzero(~np.isnan(panel.values))
        labels = pd.Index([panel.calendar.label(at) for at in range(panel.values.shape[1])])
        columns = records.ids.index[items], labels[positions], panel.values[items, positions]
        table = pd.DataFrame(dict(zip(table.columns, columns, strict=True)))
        understood = panel.understood
    table = table.astype({"unique_id": records.ids.index.dtype})
    table.attrs |= {"understood": understood, "warnings": list(reading.warnings)}
    return table
