"""CSV and its relatives."""

import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Grid, check_shape, grid_of
from chainsim.data.cells.large_text import read_large
from chainsim.data.cells.text import as_lines
from chainsim.data.limits import MOST_FILE_CELLS, MOST_LINE_BYTES, check_limit

SEPARATORS = ",;\t|"
CELLS_AT_ONCE = 200_000
LARGE = 500_000
"""The bytes from which a file is split with NumPy and Arrow."""
UNCLOSED = "has a quote that is not closed; close it, or remove it"


def read_delimited(raw: bytes, encoding: str, separator: str | None) -> Grid:
    opening = as_lines(raw, encoding).read(100_000)
    declared = re.match(r'"?sep=(.)"?\n', opening)  # Excel's hint.
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator or "", separator)
    if declared and declared[1] in SEPARATORS:
        separator = separator or declared[1]
    separator = separator or max(SEPARATORS, key=lambda mark: _evidence_for(mark, opening))
    _check_size(raw, separator)
    is_large = len(raw) > LARGE and separator in SEPARATORS and not declared
    grid = read_large(raw, encoding, separator) if is_large else None
    if grid is None:
        grid = _read_by_rows(raw, encoding, separator, skips_a_line=bool(declared))
    return replace(grid, separator=separator)


def _read_by_rows(raw: bytes, encoding: str, separator: str, *, skips_a_line: bool) -> Grid:
    reader = csv.reader(as_lines(raw, encoding), delimiter=separator, skipinitialspace=True)
    if skips_a_line:
        next(reader)
    cells: list[str] = []
    parts, widths, lines = [], array("i"), array("i")
    width, line = 1, reader.line_num + 1
    while True:
        rows: list[list[str]] = []
        try:
            # Few rows at a time: thousands of live lists would keep the garbage collector busy.
            rows.extend(islice(reader, min(len(lines), 256, CELLS_AT_ONCE // width) + 1))
        except csv.Error:
            line += sum(1 + "".join(row).count("\n") for row in rows)
            raise InputError(f"line {line} {UNCLOSED}") from None
        lines.extend(_lines(rows, line, reader.line_num, separator))
        widths.extend(own := list(map(len, rows)))
        check_shape(len(lines), width := max([width, *own]))
        cells += chain.from_iterable(rows)
        if len(cells) > CELLS_AT_ONCE or not rows:
            parts.append(pa.array(cells, pa.string()).dictionary_encode())
            cells = []
        if not rows:
            return grid_of(parts, np.asarray(widths), np.asarray(lines))
        line = reader.line_num + 1


def _check_size(raw: bytes, separator: str) -> None:
    cells = raw.count(separator.encode()) + max(raw.count(b"\n"), raw.count(b"\r"))
    check_limit(cells, MOST_FILE_CELLS, "cells")
    for start in range(0, len(raw) - MOST_LINE_BYTES, MOST_LINE_BYTES // 4):
        if all(raw.find(end, start, start + MOST_LINE_BYTES) < 0 for end in (b"\n", b"\r")):
            raise InputError(f"a line is beyond the limit of {MOST_LINE_BYTES:,} bytes; split it")


def _lines(rows: list[list[str]], first: int, last: int, separator: str) -> Sequence[int]:
    """Where each row starts. A quoted cell may have several lines, but none that is a row."""
    if last - first + 1 == len(rows):
        return range(first, last + 1)
    starts = []
    for row in rows:
        inside = [part for cell in row for part in cell.split("\n")[1:]]
        if any(part.count(separator) >= len(row) - 1 for part in inside):
            raise InputError(f"line {first} {UNCLOSED}")
        starts.append(first)
        first += 1 + len(inside)
    return starts


def _evidence_for(separator: str, opening: str) -> tuple[int, bool]:
    """How many of the first rows split into the same number of cells. Commas lose a tie."""
    rows = islice(csv.reader(io.StringIO(opening), delimiter=separator), 200)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    agreeing = max(widths.values(), default=0)
    return agreeing, (separator != ",") == (agreeing > 0)
