"""One store's share of a file that feeds many."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import choose_from
from chainsim.data.history.panel import Panel
from chainsim.data.keys import AS_TOML, as_list
from chainsim.data.lines.selection import ANY
from chainsim.data.reader import Reading, read


def read_stores(path: Path, options: Mapping[str, Any]) -> "Stores":
    """A column with one value in `where` names a store, if the file can be read that way.

    All stores then share one calendar and one list of items. Any other column only keeps rows. A
    value of None stands for each store in turn.
    """
    where = options["where"] or {}
    each = [column for column, value in where.items() if value is None]
    single = [c for c, value in where.items() if isinstance(value, str | int) and value != ANY]
    for size in range(len(single), 0, -1):
        for columns in combinations(single, size):
            with suppress(InputError):
                return _read(path, options, [c for c in where if c in (*each, *columns)])
    return _read(path, options, each)


def _read(path: Path, options: Mapping[str, Any], columns: list[str]) -> "Stores":
    if columns:
        options = {**options, "where": options["where"] | dict.fromkeys(columns)}
    if columns and options["item"] is not None:
        options = {**options, "item": list(dict.fromkeys([*columns, *as_list(options["item"])]))}
    spelling = AS_TOML.set(True)
    try:
        reading = read(path, options)
    except InputError as error:
        raise SettingError("", f"reads {error}") from None
    finally:
        AS_TOML.reset(spelling)
    return Stores(reading, columns)


class Stores:
    """A file whose `columns` name the store, while its other id columns name the item."""

    def __init__(self, reading: Reading, columns: Sequence[str]) -> None:
        self._panel, self.warnings = reading.panel, reading.warnings
        known = {name.casefold(): name for name in self._panel.ids.columns}
        if missing := [column for column in columns if column.casefold() not in known]:
            mend = "set item to the columns that name a product, or to [] if there is only one"
            raise SettingError("where", f'has "{missing[0]}", which was not read as an id; {mend}')
        self.columns = {column: known[column.casefold()] for column in columns}

    @cached_property
    def _items(self) -> tuple[np.ndarray, list[str]]:
        """For each row of the panel, the number of its item; and the items."""
        rest = self._panel.ids.drop(columns=list(self.columns.values()))
        numbers, items = pd.factorize(np.array(["/".join(row) or "all" for row in rest.to_numpy()]))
        return numbers, items.tolist()

    def values_in(self, column: str, where: Mapping[str, object]) -> list[str]:
        return list(self._panel.ids[self.columns[column]][self._rows(where)].unique())

    def panel(self, where: Mapping[str, object]) -> Panel:
        """Every item of the file. One that this store never lists has no demand here."""
        if not self.columns:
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
            if column not in self.columns:
                continue  # It has kept its rows already.
            values = self._panel.ids[self.columns[column]]
            if not (found := rows & (values == str(value)).to_numpy()).any():
                mend = choose_from(value, values[rows].unique())
                raise SettingError(f"where.{column}", f'is "{value}", which no row has; {mend}')
            rows = found
        return rows
