"""Which row of a file is the header, and whether the rows under it line up with it."""

import re
from dataclasses import replace
from statistics import multimode

import numpy as np
import pyarrow as pa

from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Codes, Grid, Kind, matches
from chainsim.data.cells.shapes import DATE
from chainsim.data.keys import spelled
from chainsim.data.outline.headings import headings
from chainsim.data.words import DEMAND, PERIOD, PRODUCT, USUAL_NAMES, is_usual, words

SEARCHED = 200
VALUES = (Kind.NUMBER, Kind.DATE, Kind.TIME)


def row_on(grid: Grid, header_line: int) -> int:
    row = int(np.searchsorted(grid.lines, header_line))
    if row == len(grid) or grid.lines[row] != header_line:
        raise InputError(f"{spelled('header_line')} is {header_line}, an empty line; correct it")
    return row


def plain_table(grid: Grid, row: int | None = None) -> Grid:
    """Unless its `row` is given, the header is the first that is about as full as most rows are.

    It may leave one cell empty, as pandas does above an index.
    """
    filled, usual = _filled(grid)
    least = np.where((usual > 2) | (grid.codes[:SEARCHED, 0] == 0), usual - 1, usual)
    if row is None:
        row = int(np.argmax((grid.widths[:SEARCHED] >= usual) & (filled >= least)))
    table = under(grid, row)
    check_widths(table, int(grid.lines[row]), needed=1)
    return table


def under(grid: Grid, row: int) -> Grid:
    header = [" ".join(name.split()) if "\n" in name else name for name in grid.row(row)]
    table = replace(grid.rows(slice(row + 1, None)), header=header[: grid.widths[row]])
    return with_rows(table, int(grid.lines[row]))


def check_widths(table: Grid, header_line: int, needed: int) -> None:
    """A row of another width has shifted cells, unless it only lacks optional ones at its end."""
    named = max((at for at, name in enumerate(table.header) if name), default=0) + 1
    wrong = table.codes[:, len(table.header) :].any(axis=1)
    if (short := table.widths < named).any():
        is_habit = short.sum() > 1 or not table.codes[~short, named - 1].all() or short.all()
        wrong |= table.widths < (needed if is_habit else named)
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            f"line {table.lines[row]} has {table.widths[row]} cells, but the header on line "
            f"{header_line} has {named}; give every row as many, and quote any value that has a "
            f'"{table.separator}"'
        )


def refuse_values_as_header(table: Grid) -> None:
    """Numbers can name items, but only beside a column of periods."""
    names = pa.array(table.header, pa.string())
    dated = np.array(table.column_kinds[: len(names)]) == Kind.DATE
    last = next(filter(None, reversed(table.header)), "0")
    has_periods = dated[0] or any(words(name) & PERIOD for name in table.header[:5])
    is_number = matches(pa.array([last]), "[-+]?[0-9][0-9.,/: -]*")[0]
    of_dates = names.filter(pa.array(dated)).to_pylist()
    over_dates = [name for name in of_dates if re.search("[0-9]", name)]
    is_date = bool(over_dates) and matches(pa.array(over_dates), DATE).any()
    if (is_number and not has_periods) or is_date:
        raise InputError("the first row holds values; put a header above it, naming the columns")


def with_rows(table: Grid, line: int) -> Grid:
    if not len(table):
        raise InputError(f"it has no rows under its header on line {line}; add the data")
    return table


def _filled(grid: Grid) -> tuple[Codes, int]:
    """How many cells each of the first rows fills, and how many most do."""
    filled = np.count_nonzero(grid.codes[:SEARCHED], axis=1)
    several = filled[filled > 1]
    counted = several if len(several) >= min(3, len(filled) / 2) else filled
    return filled, max(multimode(counted.tolist()))


def demand_header(grid: Grid) -> int:
    """Of the fuller rows above the data, the one that is most like a header."""
    filled, usual = _filled(grid)
    kinds = grid.kinds[grid.codes[: SEARCHED + 2]]
    valued = np.isin(kinds, VALUES).sum(axis=1) > 0
    indexed = (grid.codes[:SEARCHED, 0] == 0) & (usual == 2) & (grid.widths[:SEARCHED] > 1)
    rows = np.flatnonzero((2 * filled > usual) | (filled > 2) | indexed).tolist()
    merits = {}
    for row in rows:
        if (found := headings(grid, row)) and row + 1 < len(grid):
            below = kinds[row + 1, list(found.labels)]
            is_first = found.kind != "numbers" or filled[row] > filled[:row].max(initial=0) + 1
            if not valued[row + 1] and row + 2 < len(grid) and len(below) > 2:
                below = kinds[row + 2, list(found.labels)]  # Past a row of units.
            is_first &= found.kind != "numbers" or kinds[row, 0] != Kind.DATE
            if is_first and (below <= Kind.NUMBER).all():
                return int(row)
        roles = 0 if Kind.DATE in kinds[row] else _roles(grid.row(row), bool(valued[row]))
        if roles > 1 and filled[row] >= usual - 1 and grid.widths[row] >= usual:
            return int(row)
        blanks_above = grid.lines[row] - row if not valued[row] else 0
        merits[row] = (filled[row] >= usual - 1, roles, not valued[row], filled[row], blanks_above)
        in_run = row > 1 and valued[row - 2 : row + 1].all() and row - 2 in merits
        if in_run and (usual > 5 or (kinds[row - 2 : row] == kinds[row]).all()):
            break
    named = [row for row in merits if merits[row][1] or merits[row][2]]
    return int(max(named, key=lambda row: merits[row]) if named else rows[0])


def _roles(names: list[str], has_numbers: bool) -> int:
    """How many cells read like the name of a column. Among numbers, only a period's counts."""
    if has_numbers:
        return sum(map(_names_periods, names[:5]))
    return sum(
        any(is_usual(role, name) for role in USUAL_NAMES)
        or (len(words(name)) < 4 and bool(words(name) & (PERIOD | PRODUCT | DEMAND)))
        for name in names[:50]
    )


def _names_periods(name: str) -> bool:
    own = words(name)
    is_only_that = name.isalpha() and len(name) > 2 and own <= PERIOD
    is_a_date = len(own) == 2 and "date" in own and name.replace(" ", "").isalpha()
    return is_usual("period", name) or is_only_that or is_a_date
