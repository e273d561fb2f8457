"""Plain side tables, such as those of items, nodes and links."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.data.cells.frames import encoded
from chainsim.data.cells.grid import STORED_NUMBER, grid_of, matches
from chainsim.data.cells.sources import File, Loaded, Source
from chainsim.data.cells.text import blaming
from chainsim.data.options import ReadOptions
from chainsim.data.outline.header import plain_table, row_on
from chainsim.data.values.numbers import parse_numbers


def read_table(source: Source, sheet: str | None = None) -> pd.DataFrame:
    """Trimmed text cells under their header, "" if empty, indexed by their line in the file.

    A workbook gives its first sheet unless one is named. `attrs["name"]` names the source for
    messages, and `attrs["sha256"]` is its hash.
    """
    return table_in(File(source, first_sheet=True).load(ReadOptions(sheet=sheet)))


def table_in(file: Loaded, header_line: int | None = None) -> pd.DataFrame:
    """The same for a file that has been loaded."""
    path, grid, sha256, _ = file
    with blaming(path):
        table = plain_table(grid, None if header_line is None else row_on(grid, header_line))
    texts = table.texts.to_numpy(zero_copy_only=False)
    cells = texts[table.codes[:, : len(table.header)]]
    frame = pd.DataFrame(cells, table.lines.astype(np.int64), table.header, dtype=object)
    doubtful = table.stored & matches(table.texts, r"-?[0-9]{1,3}\.[0-9]{3}")
    stored = frozenset(texts[doubtful]) if table.stored.any() else frozenset()
    frame.attrs = {"name": str(path), "sha256": sha256, "separator": table.separator}
    frame.attrs["stored"] = "|".join(stored)  # One text, because pandas copies attrs deeply.
    return frame


def numbers_in(table: pd.DataFrame, column: str, decimal: str | None = None) -> Array:
    """A column of `read_table`'s result as numbers, with NaN for an empty cell.

    Raises:
        InputError: With the file and the line of a cell that is no number, or could be two.
    """
    if table.empty:
        return np.zeros(0)
    stored = set(table.attrs.get("stored", "").split("|")) - {""}
    # The other columns can show which decimal mark the file uses. The last keeps empty rows.
    cells = np.column_stack([table[column], table.to_numpy()[:, :20], ["."] * len(table)])
    texts = [STORED_NUMBER * (text in stored) + text for text in map(str, cells.flat)]
    widths = np.full(len(table), cells.shape[1])
    grid = grid_of([encoded(texts)], widths, table.index.to_numpy())
    grid = replace(grid, separator=table.attrs.get("separator", ""), header=[column])
    with blaming(table.attrs.get("name", "the table")):
        return parse_numbers(grid, [0], decimal).values[:, 0]
