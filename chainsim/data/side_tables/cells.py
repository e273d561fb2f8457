"""The cells of the item table as numbers: with percentages, units of time and due dates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.data.history.panel import Panel
from chainsim.data.options import ReadOptions
from chainsim.data.side_tables.dates import periods_until
from chainsim.data.side_tables.terms import RULES
from chainsim.data.tables import numbers_in
from chainsim.data.values.durations import DURATIONS, WITH_UNIT, periods_in, snapped, unit_in

NEVER_ZERO = {
    *("review_period", "service_level", "pack_size", "shelf_life", "order_quantity", "max_stock"),
    *("unit_cost", "holding_cost", "shortage_cost"),
}
"""An ERP writes 0 in these where nothing is maintained."""


class Cells(NamedTuple):
    """The rows of the item table that belong to an item of the sales file."""

    table: pd.DataFrame
    sales: Panel
    options: ReadOptions

    def read(self, key: str, column: str, unit: str | None) -> Array:
        """One term of each row. A span of time is in the heading's `unit`, or in its cell's."""
        table = self.table
        if key == "service_level":
            values = self._shares(column)
        elif key in DURATIONS:
            values = self._periods(key, column, unit)
        elif key == "due_date":
            values = periods_until(table, column, self.sales, self.options.date_format)
        else:
            values = self._numbers(column, table[column])
        rule = RULES.get(key, RULES["on_order"])
        is_given = ~np.isnan(values) & ((values != 0) | (key not in NEVER_ZERO))
        if (wrong := is_given & ~rule.allows(values)).any():
            at = wrong.argmax()
            raise InputError(
                f"{table.attrs['name']}: line {table.index[at]}: {column} is "
                f"{table[column].iloc[at]}; give {rule.give}"
            )
        return values

    def _numbers(self, column: str, cells: pd.Series) -> Array:
        return numbers_in(self.table.assign(**{column: cells}), column, self.options.decimal)

    def _shares(self, column: str) -> Array:
        cells = self.table[column]
        values = self._numbers(column, cells.str.removesuffix("%").str.strip())
        percent = cells.str.endswith("%").to_numpy(bool) | ("%" in column) & (values > 1)
        return np.where(percent, values / 100, values)

    def _periods(self, key: str, column: str, unit: str | None) -> Array:
        cells, what = self.table[column], f'{self.table.attrs["name"]}: "{column}"'
        counts, units = dict[str, str](), dict[str, str | None]()
        for text in cells.unique():
            found = WITH_UNIT.fullmatch(text)
            own = unit_in(found[2]) if found else None
            counts[text], units[text] = (found[1], own) if found and own else (text, unit)
        lengths = {each: periods_in(each, self.sales.calendar, what) for each in {*units.values()}}
        length = np.array([lengths[units[text]] for text in cells])
        periods: Array = self._numbers(column, cells.map(counts)) * length
        return np.asarray(np.where(length == 1, periods, snapped(key, periods)))
