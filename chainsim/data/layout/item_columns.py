"""Tables with one column for each item."""

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Grid
from chainsim.data.layout.entries import Entries
from chainsim.data.layout.items import Items, items_in
from chainsim.data.options import ReadOptions
from chainsim.data.values.numbers import parse_numbers
from chainsim.data.values.periods import Periods


def read_item_columns(
    table: Grid,
    columns: list[int],
    item: list[int],
    periods: Periods,
    extra: dict[str, Array],
    options: ReadOptions,
) -> Entries:
    """The items of each row, such as a store's, with each column as one more id."""
    options.refuse("each item has its own column", "returns")
    names = [table.name(at) for at in columns]
    if (twice := pd.Index(names).duplicated()).any():
        raise InputError(f'2 columns are called "{names[twice.argmax()]}"; rename one')
    rows, count = items_in(table, item), len(columns)
    ids = rows.ids.loc[rows.ids.index.repeat(count)].reset_index(drop=True)
    ids["column" if "item" in ids else "item"] = pd.Series(names * len(rows.ids), dtype=object)
    codes = np.add.outer(rows.codes * count, np.arange(count, dtype=np.int32)).ravel()
    numbers = parse_numbers(table, columns, options.decimal)
    return Entries(
        Items(codes, ids, np.repeat(rows.lines, count)),
        periods._replace(codes=np.repeat(periods.codes, count)),
        numbers.values.ravel(),
        np.repeat(table.lines, count),
        "demand",
        [],
        ["one column for each item", numbers.remark],
        {name: np.repeat(values, count) for name, values in extra.items()},
    )
