"""One store's share of a file that feeds many."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from chainsim.base.errors import SettingError
from chainsim.base.settings import choose_from
from chainsim.data.history.panel import Panel


class Stores:
    """A file whose `columns` name the store, while its other id columns name the item."""

    def __init__(self, panel: Panel, columns: list[str]) -> None:
        self._panel, known = panel, {name.casefold(): name for name in panel.ids.columns}
        if missing := [column for column in columns if column.casefold() not in known]:
            mend = "set item to the columns that name a product, or to [] if there is only one"
            raise SettingError("where", f'has "{missing[0]}", which was not read as an id; {mend}')
        self._columns = {column: known[column.casefold()] for column in columns}

    @cached_property
    def _items(self) -> tuple[np.ndarray, list[str]]:
        """For each row of the panel, the number of its item; and the items."""
        rest = self._panel.ids.drop(columns=list(self._columns.values()))
        numbers, items = pd.factorize(np.array(["/".join(row) or "all" for row in rest.to_numpy()]))
        return numbers, items.tolist()

    def values_in(self, column: str, where: Mapping[str, object]) -> list[str]:
        return list(self._panel.ids[self._columns[column]][self._rows(where)].unique())

    def panel(self, where: Mapping[str, object]) -> Panel:
        """Every item of the file. One that this store never lists has no demand here."""
        if not where:
            return self._panel
        whole, rows, (numbers, items) = self._panel, self._rows(where), self._items
        values = np.zeros((len(items), whole.values.shape[1]))
        recorded, starts = np.zeros(values.shape, dtype=bool), np.zeros(len(items), np.int64)
        for target, source in (
            (values, whole.values),
            (recorded, whole.recorded),
            (starts, whole.starts),
        ):
            target[numbers[rows]] = source[rows]
        return replace(whole, items=items, values=values, recorded=recorded, starts=starts)

    def _rows(self, where: Mapping[str, object]) -> np.ndarray:
        rows = np.ones(len(self._panel.items), dtype=bool)
        for column, value in where.items():
            values = self._panel.ids[self._columns[column]]
            if not (found := rows & (values == str(value)).to_numpy()).any():
                mend = choose_from(value, values[rows].unique())
                raise SettingError(f"where.{column}", f'is "{value}", which no row has; {mend}')
            rows = found
        return rows
