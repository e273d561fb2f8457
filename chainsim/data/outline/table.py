"""Where the table lies among a file's titles, notes and other tables."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Mask
from chainsim.base.settings import listed, shown
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.keys import set_to
from chainsim.data.outline.header import SEARCHED, VALUES, demand_header, row_on, under, with_rows
from chainsim.data.outline.headings import Headings, headings
from chainsim.data.outline.measures import spread_right, with_measures
from chainsim.data.questions import Question, one_of


class Outline(NamedTuple):
    table: Grid
    header_line: int
    headings: Headings | None
    remarks: list[str]


def find_table(grid: Grid, header_line: int | None) -> Outline:
    """The rows of demand under their header."""
    row = demand_header(grid) if header_line is None else row_on(grid, header_line)
    line, periods = int(grid.lines[row]), headings(grid, row)
    remarks = [f"header on line {line}"] if row else []
    table = under(grid, row)
    again, starts = _further_headers(grid, row, table, periods)
    if starts and header_line is None:
        lines = [line, *(int(table.lines[at]) for at in starts[:10])]
        titled = [f"line {each}{_title(grid, each)}" for each in lines]
        raise Question(
            f"it holds {len(starts) + 1} tables, at {listed(titled)}; "
            + set_to("header_line", *lines),
            one_of("header_line", *lines),
        )
    if starts:
        remarks.append(f"the table from line {table.lines[starts[0]]} on is not read")
        again[starts[0] :] = True
    table = with_rows(table.rows(~again), line)
    if row and not periods and (grouped := _under_groups(table.header, grid.row(row - 1))):
        remarks.append(f"line {grid.lines[row - 1]} is read as part of the header")
        table = replace(table, header=grouped)
    if periods and periods.kind == "two rows":  # Such as "2024 Total", over an empty cell.
        table = replace(table, header=_or_else(table.header, grid.row(row - 1)))
    periods = with_measures(periods, grid, row) if periods else None
    if len(table) > 1 and table.codes[0, 1:].any() and not table.kinds[table.codes[0]].any():
        table = table.rows(slice(1, None))  # A rule of dashes under the header.
    if _gives_units(table):
        remarks.append(f"line {table.lines[0]} is read as part of the header")
        names = _or_else(table.header, table.row(0)) if periods else _two_rows(table)
        table = replace(table.rows(slice(1, None)), header=names)
    if (end := _end(table)) < len(table):
        remarks.append(f"notes from line {table.lines[end]} on are not read")
    return Outline(table.rows(slice(end)), line, periods, remarks)


def _or_else(names: list[str], others: list[str]) -> list[str]:
    return [own or other for own, other in zip(names, others, strict=False)]


def _two_rows(table: Grid) -> list[str]:
    """The header with the row under it. That has units, or the columns within merged cells."""
    header, below = table.header, table.row(0)[: len(table.header)]
    if any(name and not own for own, name in zip(header, below, strict=True)):
        below = _under_groups(below, header) or below
        groups = spread_right(header)
        return [
            name if name.startswith(f"{group} ") else own or name
            for own, group, name in zip(header, groups, below, strict=True)
        ]
    return header


def _under_groups(header: list[str], above: list[str]) -> list[str] | None:
    """Headings that repeat, each with the name of its group, if that tells them apart."""
    counts = Counter(filter(None, header))
    if sum(map(bool, above)) < 2 or max(counts.values(), default=0) < 2:
        return None
    groups = spread_right([*above, *[""] * len(header)])
    names = [
        f"{group} {name}".strip() if counts[name] > 1 else name
        for group, name in zip(groups, header, strict=False)
    ]
    return names if len(set(filter(None, names))) == counts.total() else None


def _further_headers(
    grid: Grid, row: int, table: Grid, periods: Headings | None
) -> tuple[Mask, list[int]]:
    """The rows that only start a new page, and those that start another table."""
    compared = list(periods.labels) if periods else np.flatnonzero(grid.codes[row]).tolist()
    again = table.codes[:, compared[0]] == grid.codes[row, compared[0]]
    again[again] = (table.codes[again][:, compared] == grid.codes[row, compared]).all(axis=1)
    if periods and periods.kind == "numbers":  # An item may sell 1, 2 and then 3.
        again &= table.codes[:, 0] == grid.codes[row, 0]
    titles = {_without_page(grid, above) for above in range(row)}
    starts = []
    for at in np.flatnonzero(again).tolist():
        above = at - 1
        while above >= 0 and not again[above] and _is_note(table, above):
            text = _without_page(table, above)
            if text not in titles and not text.lower().startswith("page"):
                starts.append(at)
            again[above], above = True, above - 1
    valued = np.flatnonzero(np.isin(table.column_kinds, VALUES))
    for at in _after_blanks(table)[:1000]:
        at += at + 1 < len(table) and _is_note(table, at)
        own, usual = table.kinds[table.codes[at, valued]], np.take(table.column_kinds, valued)
        is_header = own.any() and (own[own > 0] != usual[own > 0]).all() and not again[at]
        below = table.kinds[table.codes[at + 1 : at + 3]] == Kind.NUMBER
        if is_header and not _is_note(table, at) and below.any(axis=1).sum() > 1:
            starts.append(at)
    return again, sorted(set(starts))


def _after_blanks(table: Grid) -> list[int]:
    rows = np.flatnonzero(np.diff(table.lines) > 1) + 1
    return rows.tolist() if 2 * len(rows) < len(table) else []


def _is_note(table: Grid, row: int) -> bool:
    kinds = table.kinds[table.codes[row]]
    return bool(np.count_nonzero(kinds) == 1 and kinds.max() == Kind.TEXT)


def _without_page(grid: Grid, row: int) -> str:
    return re.sub(r"(?i)(?<=page)[ 0-9]+", "", "".join(grid.row(row)))


def _title(grid: Grid, line: int) -> str:
    above = int(np.searchsorted(grid.lines, line)) - 1
    return f" ({shown(''.join(grid.row(above)))})" if above >= 0 and _is_note(grid, above) else ""


def _gives_units(table: Grid) -> bool:
    """Whether the first row has only words, such as `pcs`, where the others have values."""
    kinds = table.kinds[table.codes[0]]
    if _is_note(table, 0) and table.column_kinds[int(kinds.argmax())] == Kind.DATE:
        return False  # A heading over the first group of rows.
    words = (kinds[np.isin(table.column_kinds, VALUES)] == Kind.TEXT).any()
    return bool(words) and len(table) > 1 and len(kinds) > 1 and not np.isin(kinds, VALUES).any()


def _end(table: Grid) -> int:
    """The first row of the footer: notes, and labelled facts such as `Printed:, 2024-01-31`."""
    valued = np.isin(table.column_kinds, VALUES)
    usual = np.count_nonzero(table.column_kinds)
    apart = [at for at in _after_blanks(table) if at >= len(table) - 20]
    end = len(table)
    while end > max(1, len(table) - SEARCHED):
        kinds = table.kinds[table.codes[end - 1]]
        first, filled = int(np.argmax(kinds > 0)), np.count_nonzero(kinds)
        label = table.row(end - 1)[first] if kinds[first] == Kind.TEXT else ""
        if not np.isin(kinds, VALUES).any():
            is_note = filled == 1 or (kinds[valued] == Kind.TEXT).any()
        elif apart and end > apart[0] and label:
            is_note = valued[first] or ":" in label or (filled <= 2 < usual and " " in label)
        else:
            is_note = label.endswith(":") or (": " in label and valued[first])
        if not is_note:
            break
        end -= 1
    return end
