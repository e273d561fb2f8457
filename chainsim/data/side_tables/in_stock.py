"""Where items were out of stock, from a column of the sales file or a table of its own."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.sources import Source
from chainsim.data.history.panel import Panel
from chainsim.data.keys import argument
from chainsim.data.reader import read, table_of
from chainsim.data.side_tables.matching import Match, match_names
from chainsim.data.words import CODE, GIVEN_OUT, STOCK_LEVEL, word_set, words

NO_STOCK = CODE | GIVEN_OUT | word_set("item name issue received out stockout")
MANY_STOCKOUTS, SELDOM = 30, 0.02
OF_THE_LAYOUT = ("item", "period", "layout", "date_format", "decimal")


def is_column(in_stock: Any) -> bool:
    """Whether the argument names a column of the sales file, and not a table of its own."""
    return isinstance(in_stock, str) and not (len(in_stock) < 250 and Path(in_stock).is_file())


def _stock_columns(columns: list[str]) -> list[str]:
    return [c for c in columns if words(c) & STOCK_LEVEL and not words(c) & NO_STOCK]


def about_a_stock_column(columns: list[str], taken: list[str]) -> Iterator[str]:
    for column in [c for c in _stock_columns(columns) if c not in taken][:1]:
        yield (
            f"Sales are taken for demand. If {column} is 0 or false where stock ran out, name it "
            f"as {argument('in_stock')}: without that, stock-outs make the levels too low."
        )


def about_stockouts(stock: Array, ran_out: Mask, sold: Array) -> Iterator[str]:
    """Where the column seems to miss stock-outs. Each table is `(items, periods)`."""
    name, some = argument("in_stock"), ran_out.sum()
    if not some and (np.isnan(stock) & (sold[:, : stock.shape[1]] > 0)).any():
        yield (
            f"{name} shows no stock-out, but has empty cells, which count as in stock. Write 0 "
            "where stock ran out."
        )
    elif not some and stock[~np.isnan(stock)].max(initial=0) == 1 and (stock < 1).any():
        yield f"{name} shows no stock-out, since only 0 marks one. Write 0 in place of a share."
    elif some >= MANY_STOCKOUTS and (sold[ran_out] > 0).mean() < SELDOM:
        yield (
            f"{name} marks hardly any period in which something sold. If it misses those that sold "
            "out part of the way through, true service is lower than reported. Give the closing "
            "stock if you have it."
        )


def stock_in_table(panel: Panel, source: Any, given: Mapping[str, Any]) -> tuple[Array, list[str]]:
    """The stock, `(items, periods)`, in a table that is laid out like the sales; and cautions.

    What the table lacks is NaN. Where it has shorter periods, the least value counts. `given` holds
    the options with which the sales were read.
    """
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"{argument('in_stock')} is no column's name, file or DataFrame; give one")
    if isinstance(source, pd.DataFrame):
        source = source.astype(dict.fromkeys(source.select_dtypes(bool).columns, int))
    options = {key: given[key] for key in OF_THE_LAYOUT if key in given}
    rows = _stock_rows(source, options)
    codes, names = pd.factorize(rows["unique_id"].astype(str))
    match = match_names([], pd.Index(names), pd.Index(panel.items))
    items = match.items.get_indexer(match.rows)[codes]
    starts = pd.Index(map(panel.calendar.start, range(panel.values.shape[1] + 1)))
    if (items < 0).all() or (starts.dtype.kind == "M") != (rows["ds"].dtype.kind == "M"):
        problem = "has other items or periods than the sales"
        raise InputError(f"the table of {argument('in_stock')} {problem}; write them alike")
    periods = np.asarray(starts.searchsorted(rows["ds"], side="right")) - 1
    kept = (items >= 0) & (periods >= 0) & (periods < len(starts) - 1)
    stock = np.full(panel.values.shape, np.nan)
    np.fmin.at(stock, (items[kept], periods[kept]), rows["y"].to_numpy()[kept])
    return stock, list(_about_other_names(match))


def _about_other_names(match: Match) -> Iterator[str]:
    """A table may list only the items that ran out, or more than are planned, but hardly both."""
    absent, unknown = match.items.difference(match.rows), match.rows.difference(match.items)
    if len(absent) and len(unknown):
        yield (
            f"The table of {argument('in_stock')} lacks {len(absent):,} item(s), which count as "
            f"always in stock: {listed(absent, most=5)}. It has others that the sales lack: "
            f"{listed(unknown, most=5)}. If they are the same, write them alike."
        )


def _stock_rows(source: Source, options: dict[str, Any]) -> pd.DataFrame:
    """The reader looks for demand, so it has to be told to take a column such as `in_stock`."""
    try:
        reading = read(source, options, fill_gaps=False, section="in_stock")
    except InputError:
        columns = _stock_columns(table_of(source, options, "in_stock")[0].header)
        if len(columns) != 1:
            raise
        named = options | {"quantity": columns[0]}
        reading = read(source, named, fill_gaps=False, section="in_stock")
    return reading.records.rows
