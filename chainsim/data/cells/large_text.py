"""Large CSV files, which Arrow splits several times as fast as the csv module does.

Its reader only takes rows of one width. The few others, such as titles, are split by the csv module
and put back in their places. Where the two might not agree, the file is left to the csv module.
"""

import csv
import io
from collections import Counter
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chainsim.data.cells.grid import Codes, Grid, check_shape, grid_of
from chainsim.data.cells.text import BLOCK, as_lines

MOST_COLUMNS = 1000
MOST_ODD_ROWS = 50_000
"""Of another width than the usual one."""
SAMPLED_ROWS = 1000


def read_large(raw: bytes, encoding: str, separator: str, opening: str) -> Grid | None:
    """None if the file is too irregular. `opening` is the start of its text."""
    width = _usual_width(opening, separator)
    text = _in_plain_utf8(raw, encoding)
    grid = None if width is None else _read_table(text, separator, width)
    return _read_at_every_separator(text, separator) if grid is None else grid


def _read_at_every_separator(text: bytes, separator: str) -> Grid | None:
    """Rows may have any width. None if quotes hold a separator, a line break or another quote."""
    parts, widths, file = [], [], io.BytesIO(text)
    while block := file.read(8 * BLOCK) + file.readline():
        lines = pc.split_pattern(pa.array([block.removesuffix(b"\n")], pa.string()), "\n")
        rows = pc.split_pattern(lines.flatten(), separator)
        cells = rows.flatten().dictionary_encode()
        texts = cells.dictionary
        if b'"' in block:
            texts = pc.replace_substring_regex(texts, '^ *"([^"]*)"$', r"\1")
            if pc.any(pc.match_substring(texts, '"')).as_py():
                return None
        parts.append(pa.DictionaryArray.from_arrays(cells.indices, texts))
        widths.append(pc.list_value_length(rows).to_numpy())
    count = sum(map(len, widths))
    return grid_of(parts, np.concatenate(widths), np.arange(1, count + 1, dtype=np.int32))


def _read_table(text: bytes, separator: str, width: int) -> Grid | None:
    if f'{separator} "'.encode() in text or b'\n "' in text or text.startswith(b" "):
        return None  # To Arrow, a quote after a space opens no quoted cell.
    split = _split(text, separator, width)
    if split is None:
        return None
    table, odd_rows = split
    breaks = _line_breaks(table, separator)
    if breaks is None:
        return None
    is_usual = np.ones(table.num_rows + len(odd_rows), bool)
    is_usual[list(odd_rows)] = False
    heights = np.ones(len(is_usual), np.int32)
    heights[is_usual] += breaks
    if heights.sum() != text.count(b"\n") + (not text.endswith(b"\n")):
        return None
    lines = np.cumsum(heights, dtype=np.int32) - heights + 1
    widths = np.full(len(lines), width, np.int32)
    widths[~is_usual] = [len(row) for row in odd_rows.values()]
    check_shape(len(lines), int(widths.max()))
    return grid_of(_by_column(table, odd_rows, int(widths.max())), widths, lines, by_column=True)


def _usual_width(opening: str, separator: str) -> int | None:
    """If nearly all of the first rows have it."""
    rows = islice(csv.reader(io.StringIO(opening), delimiter=separator), SAMPLED_ROWS)
    widths = Counter(len(row) for row in rows if row)
    width, count = max(widths.items(), key=lambda each: each[1], default=(0, 0))
    return width if 1 < width <= MOST_COLUMNS and count > 0.9 * widths.total() - 20 else None


def _in_plain_utf8(raw: bytes, encoding: str) -> bytes:
    """Without a byte-order mark, and with a line feed alone at the end of each line."""
    if encoding == "utf-8" and b"\r" not in raw:
        return raw
    lines, plain = as_lines(raw, encoding), io.BytesIO()
    while block := lines.read(BLOCK):
        plain.write(block.encode())
    return plain.getvalue()


def _split(text: bytes, separator: str, width: int) -> tuple[Any, dict[int, list[str]]] | None:
    """The rows of that width as a table, and the others by their place among all rows."""
    from pyarrow import csv as arrow

    odd_rows: dict[int, list[str]] = {}

    def set_aside(row: Any) -> str:
        if len(odd_rows) == MOST_ODD_ROWS or "\n" in row.text or len(row.text) > 100_000:
            return "error"
        odd_rows[row.number - 1] = next(csv.reader([row.text], delimiter=separator))
        return "skip"

    names = [str(at) for at in range(width)]
    types = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
    try:
        table = arrow.read_csv(
            pa.BufferReader(text),
            arrow.ReadOptions(use_threads=False, block_size=1 << 24, column_names=names),
            arrow.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow.ConvertOptions(column_types=types),
        )
    except pa.ArrowException:
        return None
    return table, odd_rows


def _line_breaks(table: Any, separator: str) -> Codes | None:
    """How many lie within each row's cells. None if a cell seems to have swallowed a row."""
    breaks = np.zeros(table.num_rows, np.int32)
    for column in table.columns:
        start = 0
        for chunk in column.chunks:
            counts = pc.count_substring(chunk.dictionary, "\n").to_numpy()
            if counts.any():
                broken = chunk.dictionary.filter(pa.array(counts > 0))
                parts = pc.list_flatten(pc.split_pattern(broken, "\n"))
                if pc.max(pc.count_substring(parts, separator)).as_py() >= table.num_columns - 1:
                    return None
                breaks[start : start + len(chunk)] += counts[chunk.indices.to_numpy()]
            start += len(chunk)
    return breaks


def _by_column(table: Any, odd_rows: dict[int, list[str]], width: int) -> list[Any]:
    """Dictionary arrays that hold all rows, column after column."""
    if not odd_rows:
        return list(chain.from_iterable(column.chunks for column in table.columns))
    before = np.array(list(odd_rows)) - np.arange(len(odd_rows))
    columns = []
    for at in range(width):
        texts, codes = pa.array([""]), np.zeros(table.num_rows, np.int32)
        if at < table.num_columns:
            column = table.column(at).combine_chunks()
            texts, codes = column.dictionary, column.indices.to_numpy()
        odd = pa.array([row[at] if at < len(row) else "" for row in odd_rows.values()])
        codes = np.insert(codes, before, len(texts) + np.arange(len(odd)))
        columns.append(pa.DictionaryArray.from_arrays(codes, pa.concat_arrays([texts, odd])))
    return columns
