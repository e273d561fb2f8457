"""One store's share of a file that feeds many."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import choose_from
from chainsim.data.keys import AS_TOML, as_list
from chainsim.demand.known import as_promotion, without_unknown_prices
from chainsim.demand.stockouts.history import with_hidden_demand

if TYPE_CHECKING:
    from chainsim.data.history.panel import Panel


def read_stores(
    path: Path,
    options: Mapping[str, Any],
    *,
    promotions: Sequence[str],
    forecast: str | None,
    in_stock: str | None = None,
) -> "Stores":
    """A column with one value in `where` names a store, if the file can be read that way.

    All stores then share one calendar and one list of items. Any other column only keeps rows. A
    value of None stands for each store in turn.
    """
    from chainsim.data.lines.selection import ANY

    where = options["where"] or {}
    stocks = list(filter(None, [in_stock]))
    extra = [*promotions, *filter(None, [forecast]), *stocks]
    further = {"extra": extra, "rates": promotions, "stocks": stocks}
    each = [column for column, value in where.items() if value is None]
    single = [c for c, value in where.items() if isinstance(value, str | int) and value != ANY]
    for size in range(len(single), 0, -1):
        for columns in combinations(single, size):
            with suppress(InputError):
                return _read(path, options, [c for c in where if c in (*each, *columns)], further)
    return _read(path, options, each, further)


def _read(
    path: Path, options: Mapping[str, Any], columns: list[str], further: Mapping[str, Any]
) -> "Stores":
    from chainsim.data.reader import read

    if columns:
        options = {**options, "where": options["where"] | dict.fromkeys(columns)}
    if columns and options["item"] is not None:
        options = {**options, "item": list(dict.fromkeys([*columns, *as_list(options["item"])]))}
    spelling = AS_TOML.set(True)
    try:
        reading = read(path, options, **further)
    except InputError as error:
        raise SettingError("", f"reads {error}") from None
    finally:
        AS_TOML.reset(spelling)
    return Stores(reading.panel, columns, reading.warnings)


class Stores:
    """A file whose `columns` name the store, while its other id columns name the item."""

    def __init__(self, panel: "Panel", columns: Sequence[str], warnings: Sequence[str]) -> None:
        self._panel, self.warnings = panel, warnings
        known = {name.casefold(): name for name in self._panel.ids.columns}
        if missing := [column for column in columns if column.casefold() not in known]:
            mend = "set item to the columns that name a product, or to [] if there is only one"
            raise SettingError("where", f'has "{missing[0]}", which was not read as an id; {mend}')
        self.columns = {column: known[column.casefold()] for column in columns}

    @cached_property
    def _items(self) -> tuple[np.ndarray, list[str]]:
        """For each row of the panel, the number of its item; and the items."""
        import pandas as pd

        rest = self._panel.ids.drop(columns=list(self.columns.values()))
        numbers, items = pd.factorize(np.array(["/".join(row) or "all" for row in rest.to_numpy()]))
        return numbers, items.tolist()

    def with_promotions(self, columns: Sequence[str]) -> "Stores":
        """With these columns as causes of demand, judged once for the whole file."""
        panel, extra = self._panel, dict(self._panel.extra)
        for name in columns:
            column = without_unknown_prices(extra[name].T, panel.values.T * panel.recorded.T)
            extra[name] = as_promotion(column, panel.values.shape[1]).T
        return Stores(replace(panel, extra=extra), list(self.columns), self.warnings)

    def with_hidden_demand(self, in_stock: str, promotions: Sequence[str]) -> "Stores":
        """`promotions` must have been through `with_promotions`."""
        extra = self._panel.extra
        causes = [extra[name].T for name in promotions]
        panel = with_hidden_demand(self._panel, extra[in_stock], causes)[0]
        return Stores(panel, list(self.columns), self.warnings)

    def empty_columns(self) -> list[str]:
        return [name for name, table in self._panel.extra.items() if np.isnan(table).all()]

    def values_in(self, column: str, where: Mapping[str, object]) -> list[str]:
        return list(self._panel.ids[self.columns[column]][self._rows(where)].unique())

    def panel(self, where: Mapping[str, object]) -> "Panel":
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
        extra = {}
        for name, table in whole.extra.items():
            extra[name] = np.full((len(items), table.shape[1]), np.nan)
            extra[name][numbers[rows]] = table[rows]
        tables: dict[str, Any] = {"values": values, "recorded": recorded, "starts": starts}
        return replace(whole, items=items, extra=extra, **tables)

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
