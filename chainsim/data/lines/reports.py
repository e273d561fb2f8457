"""What a report does for the eye: headings over groups, totals under them, and no repetition."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Codes, Grid, Kind
from chainsim.data.keys import set_to
from chainsim.data.layout.columns import named
from chainsim.data.layout.labels import names_documents
from chainsim.data.lines.selection import ANY, Rows
from chainsim.data.lines.totals import total_rows
from chainsim.data.options import ReadOptions
from chainsim.data.questions import Choice, Question
from chainsim.data.values.numbers import parse_numbers

HEADING = "heading"
"""The column that is made of the headings over groups, unless they have one to themselves."""
MOST_TOTALS_OF_A_KIND = 200
"""Of totals that are not beside their rows, such as one for each unit at the foot."""


def with_group_headings(table: Grid) -> tuple[Rows, int | None]:
    """Give each row the heading that stands over it; and say in which column."""
    if np.count_nonzero(table.codes[0]) > 2:
        return Rows(table), None
    kinds, usual = table.kinds[table.codes], np.array(table.column_kinds)
    filled = np.count_nonzero(table.codes, axis=1)
    is_dense = 2 * np.count_nonzero(table.codes[filled > 2], axis=0) > (filled > 2).sum()
    is_dense = is_dense if (filled > 2).any() else 2 * (table.codes > 0).sum(axis=0) > len(table)
    valued = is_dense & np.isin(usual, (Kind.NUMBER, Kind.DATE))
    has_dates = (usual[valued] == Kind.DATE).any()
    is_heading = (filled <= 1 + has_dates) & ~(kinds == usual)[:, valued].any(axis=1)
    first = (table.codes > 0).argmax(axis=1)
    at = int(first[0])
    may_be_period = is_dense[at] and not valued[at] and not has_dates
    if not is_heading[0] or is_heading.all() or may_be_period or not valued.any():
        return Rows(table), None
    headings = _from_above(table.codes[np.arange(len(table)), first], is_heading)
    if (
        at < len(table.header)
        and not (kinds[:, at] * (kinds == usual)[:, valued].all(axis=1)).any()
    ):
        codes = table.codes.copy()
        codes[:, at] = np.where(is_heading | (codes[:, at] == 0), headings, codes[:, at])
        table = replace(table, codes=codes)
    else:
        at = len(table.header)
        codes = np.insert(table.codes, at, headings, axis=1)
        table = replace(
            table, codes=codes, header=[*table.header, HEADING], widths=table.widths + 1
        )
    return Rows(table.rows(~is_heading)), at


def without_totals(
    rows: Rows, period: list[int], quantities: list[int], decimal: str | None
) -> Rows:
    """Leave out rows that have no period, and either say "total" or add others up."""
    rows = rows.without(total_rows(rows.table, period, periods=True), "totals")
    table = rows.table
    undated = np.zeros(len(table), bool)
    for at in period:
        cells = table.codes[:, at]
        is_valued = table.column_kinds[at] in (Kind.DATE, Kind.NUMBER)
        undated |= (cells == 0) | (is_valued & (table.kinds[cells] == Kind.TEXT))
    if not undated.any() or (~undated).sum() < 3:
        return rows
    for at, mark in product(quantities[:3], decimal or ".,"):
        try:
            y = np.nan_to_num(parse_numbers(table, [at], mark).values[:, 0])
        except InputError:
            continue  # If this is the quantity, reading it will say what is wrong.
        if y[undated].any() and (adds_up := _adding_up(table, y, undated)).any():
            return rows.without(adds_up, "totals with no label")
    return rows


def _adding_up(table: Grid, y: Array, undated: Mask) -> Mask:
    """The undated rows, if each is the sum of the dated ones above, below, or with its labels."""
    places, dated = np.flatnonzero(undated), np.where(undated, 0.0, y)
    running = np.concatenate([[0.0], np.cumsum(dated)])
    blocks = np.flatnonzero(np.diff(places, prepend=-2) > 1)  # Of totals that follow each other.
    block = np.searchsorted(blocks, np.arange(len(places)), side="right") - 1
    edges = np.concatenate([[0], places[blocks], [len(y)]])
    above = running[edges[block + 1]] - running[edges[block]]
    below = running[edges[block + 2]] - running[edges[block + 1]]
    sums = np.array([above, below, np.full(len(places), running[-1])])
    found = np.isclose(sums, y[places], rtol=1e-6, atol=0.011).any(axis=0)
    labels = np.flatnonzero(np.array(table.column_kinds) != Kind.EMPTY)[:50]
    if (~found).sum() > MOST_TOTALS_OF_A_KIND:
        return np.zeros(len(y), bool)
    for at in np.flatnonzero(~found):
        row, own = places[at], slice(edges[block[at]], places[at])
        alike = [table.codes[:, c] == table.codes[row, c] for c in labels if table.codes[row, c]]
        alike = [same for same in alike if (same & ~undated).sum() > 1]
        parts = [dated * same for same in [*alike, np.all(alike, axis=0)]]
        candidates = [total for part in parts for total in (part.sum(), part[own].sum())]
        found[at] = np.isclose(candidates, y[row], rtol=1e-6, atol=0.011).any()
        if not found[at]:
            return np.asarray(undated & np.isclose(y, running[-1], rtol=1e-6, atol=0.011))
    return undated


def filled_down(table: Grid, kept: list[int], options: ReadOptions) -> tuple[Grid, list[str]]:
    """Repeat what is written on a document's first line only; and name those columns.

    The columns of `kept` are left as they are, and those of `fill_down` are filled in any case.
    """
    told = named(table, "fill_down", options.fill_down) or []
    columns = [at for at in range(min(len(table.header), 200)) if at not in kept]
    documents = [at for at in columns if names_documents(table, at)]
    filled = {at: _from_above(table.codes[:, at], table.codes[:, at] > 0) for at in told}
    for document in documents[:3]:
        numbers = _from_above(table.codes[:, document], table.codes[:, document] > 0)
        starts = np.diff(numbers, prepend=-1) != 0
        if starts.all() or not numbers[0] or not _has_further_lines(table, document, starts):
            continue
        for at in columns:
            cells = table.codes[:, at]
            if at not in filled and cells.any() and not cells[~starts].any():
                filled[at] = _from_above(cells, starts)
    if not filled:
        return table, []
    codes = table.codes.copy()
    for at, cells in filled.items():
        codes[:, at] = cells
    return replace(table, codes=codes), [table.name(at) for at in sorted(filled)]


def _has_further_lines(table: Grid, document: int, starts: Mask) -> bool:
    """Rows without a number could also be subtotals, which have no text that the others have."""
    unnumbered = table.codes[:, document] == 0
    if not unnumbered.any():
        return True
    is_label = np.array(table.column_kinds) == Kind.TEXT
    changes = table.codes[1:, is_label] != table.codes[:-1, is_label]
    is_filled = (table.codes[:, is_label] > 0).all(axis=0)
    return bool((changes[~starts[1:]][:, is_filled].mean(axis=0) > 0.5).any())


def about_blanks(
    problem: str, column: str, is_blank: Mask, other_ids: Sequence[str] = ()
) -> Question:
    """A row that lacks its item or its period is no demand, or goes on from the one above.

    Or else the column is not needed, if `other_ids` name the item too.
    """
    choices = [Choice({"where": {column: [ANY]}}), Choice({"fill_down": [column]})]
    choices = choices if is_blank.mean() < 0.2 else choices[::-1]
    message = (
        f"{problem}, or {set_to('where', {column: [ANY]})} to leave such rows out, or "
        f"{set_to('fill_down', column)} if an empty cell repeats the one above"
    )
    if other_ids:
        choices.append(Choice({"item": list(other_ids)}))
        message += f", or {set_to('item', list(other_ids))} to do without it"
    return Question(message, choices)


def _from_above(cells: Codes, is_source: Mask) -> Codes:
    """Each row's cell from the nearest source row at or above it."""
    return cells[np.maximum.accumulate(np.where(is_source, np.arange(len(cells)), 0))]
