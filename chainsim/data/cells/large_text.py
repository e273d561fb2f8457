"""Large CSV files, split into the cells that the csv module would find, several times as fast.

NumPy finds where the cells end, and Arrow stores each distinct one once. Arrow's own CSV reader
would only take rows of one width.
"""

import csv
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chainsim.base.arrays import Indices, Mask
from chainsim.data.cells.grid import Codes, Grid, grid_of, matches
from chainsim.data.cells.text import BLOCK, as_lines

QUOTE, SPACE, LINE_FEED = b'" \n'
BYTES_AT_ONCE = 4 * BLOCK


class _Rows(NamedTuple):
    """Whole rows: their cells in order, and each row's cells and lines counted."""

    cells: Any
    widths: Codes
    heights: Codes
    size: int


def read_large(raw: bytes, encoding: str, separator: str) -> Grid | None:
    """None if a quote seems not to be closed, so that the csv module can say where."""
    text = _in_plain_utf8(raw, encoding)
    blocks, start = [], 0
    while start < len(text):
        end = text.find(b"\n", start + BYTES_AT_ONCE) + 1 or len(text)
        block = text[start:end].removesuffix(b"\n") + b"\n"
        if (rows := _whole_rows(block, separator)) is None:
            return None
        blocks.append(rows)
        start += rows.size
    widths = np.concatenate([rows.widths for rows in blocks])
    heights = np.concatenate([rows.heights for rows in blocks])
    lines = np.cumsum(heights, dtype=np.int32) - heights + 1
    return grid_of((rows.cells for rows in blocks), widths, lines)


def _in_plain_utf8(raw: bytes, encoding: str) -> bytes:
    """Without a byte-order mark, and with a line feed alone at the end of each line."""
    if encoding == "utf-8" and b"\r" not in raw:
        return raw
    lines = as_lines(raw, encoding)
    return b"".join(block.encode() for block in iter(lambda: lines.read(BLOCK), ""))


def _whole_rows(block: bytes, separator: str) -> _Rows | None:
    """The block starts a row. If it ends within a quoted cell, that cell's row is left over."""
    characters = np.frombuffer(block, np.uint8)
    is_mark = (characters == ord(separator)) | (characters == LINE_FEED)
    ends = np.flatnonzero(is_mark)
    if QUOTE in block:
        ends = ends[~_are_quoted(block, is_mark, ends)]
    last_cells = np.flatnonzero(characters[ends] == LINE_FEED)
    if not len(last_cells):
        return None
    offsets = np.append(0, ends[: last_cells[-1] + 1] + 1).astype(np.int32)
    if np.diff(offsets).max() > csv.field_size_limit():
        return None
    buffers = pa.py_buffer(offsets), pa.py_buffer(block)
    with_marks = pa.StringArray.from_buffers(len(offsets) - 1, *buffers).dictionary_encode()
    texts = _unquoted(pc.utf8_slice_codeunits(with_marks.dictionary, 0, -1), separator)
    cells = pa.DictionaryArray.from_arrays(with_marks.indices, texts)
    widths = np.diff(last_cells, prepend=-1).astype(np.int32)
    heights = _heights(cells, widths, separator)
    return None if heights is None else _Rows(cells, widths, heights, int(offsets[-1]))


def _are_quoted(block: bytes, is_mark: Mask, places: Indices) -> Mask:
    """Which places lie within quotes. `is_mark` shows the separators and line feeds.

    Two quotes together change nothing. Any other closes an open quote. If none is open, it opens
    one only at the start of a cell, after any spaces: the quote in `3" nail` is an inch.
    """
    characters = np.frombuffer(block, np.uint8)
    quotes = np.flatnonzero(characters == QUOTE)
    runs = np.flatnonzero(np.diff(quotes, prepend=-2) > 1)
    single = quotes[runs[np.diff(runs, append=len(quotes)) % 2 == 1]]
    before = single - 1  # Before the first character comes the last, which is a line feed.
    if (is_spaced := characters[before] == SPACE).any():
        solid = np.flatnonzero(characters != SPACE)
        before[is_spaced] = solid[np.searchsorted(solid, single[is_spaced]) - 1]
    may_open = is_mark[before]
    turns = np.cumsum(may_open)
    turns -= np.maximum.accumulate(np.where(may_open, 0, turns))
    is_open = np.append(False, turns % 2 == 1)
    return np.asarray(is_open[np.searchsorted(single, places)])


def _unquoted(texts: Any, separator: str) -> Any:
    if not (is_quoted := matches(texts, '(?s) *".*')).any():
        return texts
    is_whole = matches(texts, ' *"(?:[^"]|"")*"')
    inner = pc.utf8_slice_codeunits(pc.utf8_ltrim(texts, " "), 1, -1)
    plain = pc.if_else(is_whole, pc.replace_substring(inner, '""', '"'), texts)
    goes_on = pa.array(is_quoted & ~is_whole)  # Such as "Oak" shelf.
    rows = csv.reader(texts.filter(goes_on).to_pylist(), delimiter=separator, skipinitialspace=True)
    return pc.replace_with_mask(plain, goes_on, pa.array([row[0] for row in rows], pa.string()))


def _heights(cells: Any, widths: Codes, separator: str) -> Codes | None:
    """The lines of each row. None if a cell seems to have swallowed a row."""
    breaks = pc.count_substring(cells.dictionary, "\n").to_numpy()
    if not breaks.any():
        return np.ones(len(widths), np.int32)
    codes, first_cells = cells.indices.to_numpy(), np.cumsum(widths) - widths
    lines = pc.split_pattern(cells.dictionary, "\n")
    first_lines = lines.offsets.to_numpy()[:-1]
    cells_in_line = pc.count_substring(lines.flatten(), separator).to_numpy() + 1
    cells_in_line[first_lines] = 0
    widest = np.maximum.reduceat(cells_in_line, first_lines)
    if (np.maximum.reduceat(widest[codes], first_cells) >= widths).any():
        return None
    return np.asarray(1 + np.add.reduceat(breaks[codes], first_cells), np.int32)
