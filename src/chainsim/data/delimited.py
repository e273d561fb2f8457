"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from chainsim.data.grid import Codes, Grid, check_shape, grid_of
from chainsim.data.limits import MOST_FILE_CELLS, MOST_LINE_BYTES, check_limit
from chainsim.data.text import as_lines
from chainsim.errors import InputError

SEPARATORS = ",;\t|"
CELLS_AT_ONCE = 500_000
UNCLOSED = "has a quote that is not closed; close it, or remove it"


def read_delimited(raw: bytes, encoding: str, separator: str | None) -> Grid:
    opening = as_lines(raw, encoding).read(100_000)
    declared = re.match(r'"?sep=(.)"?\n', opening)  # Excel's hint.
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator or "", separator)
    if declared and declared[1] in SEPARATORS:
        separator = separator or declared[1]
    separator = separator or max(SEPARATORS, key=lambda mark: _evidence_for(mark, opening))
    _check_size(raw, separator)
    reader = csv.reader(as_lines(raw, encoding), delimiter=separator, skipinitialspace=True)
    parts = []
    widths: list[Codes] = [np.zeros(0, np.int32)]
    lines = widths.copy()
    if declared:
        next(reader)
    height, width, line = 0, 1, reader.line_num + 1
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, min(height, 4096, CELLS_AT_ONCE // width) + 1))
        except csv.Error:
            line += sum(1 + "".join(row).count("\n") for row in rows)
            raise InputError(f"line {line} {UNCLOSED}") from None
        if not rows:
            break
        widths.append(np.fromiter(map(len, rows), np.int32, len(rows)))
        height, width = height + len(rows), max(width, int(widths[-1].max()))
        check_shape(height, width)
        lines.append(_lines(rows, line, reader.line_num, separator))
        parts.append(pa.array(list(chain.from_iterable(rows)), pa.string()).dictionary_encode())
        line = reader.line_num + 1
    grid = grid_of(parts, np.concatenate(widths), np.concatenate(lines))
    return replace(grid, separator=separator)


def _check_size(raw: bytes, separator: str) -> None:
    cells = raw.count(separator.encode()) + max(raw.count(b"\n"), raw.count(b"\r"))
    check_limit(cells, MOST_FILE_CELLS, "cells")
    for start in range(0, len(raw) - MOST_LINE_BYTES, MOST_LINE_BYTES // 4):
        if all(raw.find(end, start, start + MOST_LINE_BYTES) < 0 for end in (b"\n", b"\r")):
            raise InputError(f"a line is beyond the limit of {MOST_LINE_BYTES:,} bytes; split it")


def _lines(rows: list[list[str]], first: int, last: int, separator: str) -> Codes:
    """Where each row starts. A quoted cell may have several lines, but none that is a row."""
    if last - first + 1 == len(rows):
        return np.arange(first, last + 1, dtype=np.int32)
    starts = []
    for row in rows:
        inside = [part for cell in row for part in cell.split("\n")[1:]]
        if any(part.count(separator) >= len(row) - 1 for part in inside):
            raise InputError(f"line {first} {UNCLOSED}")
        starts.append(first)
        first += 1 + len(inside)
    return np.array(starts, np.int32)


def _evidence_for(separator: str, opening: str) -> tuple[int, bool]:
    """How many of the first rows split into the same number of cells. Commas lose a tie."""
    rows = islice(csv.reader(io.StringIO(opening), delimiter=separator), 200)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    agreeing = max(widths.values(), default=0)
    return agreeing, (separator != ",") == (agreeing > 0)
