"""What a report does for the eye: headings over groups, totals under them, and no repetition."""

from collections.abc import Iterator, Sequence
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
FEWEST_DOCUMENTS = 8
"""With fewer, a column may be filled on just their first lines by chance."""


def with_group_headings(table: Grid) -> tuple[Rows, int | None]:
    """Give each row the heading that stands over it; and say in which column."""
    if (headings := _headings_with_totals(table)) is not None:
        return Rows(_with_column(table, headings)), len(table.header)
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
        at, table = len(table.header), _with_column(table, headings)
    return Rows(table.rows(~is_heading)), at


def _headings_with_totals(table: Grid) -> Codes | None:
    """Each row's heading, where an outline names a group in place of a date, beside its totals.

    Such rows stay in the table, and are left out once their numbers are seen to add up.
    """
    if Kind.DATE not in table.column_kinds:
        return None
    at = table.column_kinds.index(Kind.DATE)
    cells = table.codes[:, at]
    is_text = table.kinds[cells] == Kind.TEXT
    if not is_text[0] or Kind.NUMBER not in table.kinds[table.codes[0]]:
        return None
    is_heading = is_text & ~total_rows(table, [at], periods=True)
    opens_a_group = is_heading[:-1] & ~is_text[1:]
    if len(np.unique(cells[:-1][opens_a_group])) < 2:
        return None
    return _from_above(cells, is_heading)


def _with_column(table: Grid, headings: Codes) -> Grid:
    codes = np.insert(table.codes, len(table.header), headings, axis=1)
    return replace(table, codes=codes, header=[*table.header, HEADING], widths=table.widths + 1)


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
    filled = {at: _from_above(table.codes[:, at], table.codes[:, at] > 0) for at in told}
    for starts in _first_lines(table, columns, told):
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


def _first_lines(table: Grid, columns: list[int], told: list[int]) -> Iterator[Mask]:
    """The rows that start documents, by each column that seems to number them.

    Its heading may say so. Or else another column is filled just where this one changes.
    """
    for document in [at for at in columns if names_documents(table, at)][:3]:
        numbers = _from_above(table.codes[:, document], table.codes[:, document] > 0)
        starts = np.diff(numbers, prepend=-1) != 0
        if numbers[0] and not starts.all() and _has_further_lines(table, document, starts):
            yield starts
    head = table.rows(slice(1000))
    partly_filled = {at: head.codes[:, at] > 0 for at in columns if not head.codes[:, at].all()}
    for at in [*told, *(at for at in columns if at not in partly_filled)]:
        starts = _starts(head, at, is_told=at in told)
        others = (is_filled for other, is_filled in partly_filled.items() if other != at)
        if starts.sum() >= FEWEST_DOCUMENTS and any((each == starts).all() for each in others):
            yield _starts(table, at, is_told=at in told)


def _starts(table: Grid, column: int, *, is_told: bool) -> Mask:
    cells = table.codes[:, column]
    return cells > 0 if is_told else np.diff(cells, prepend=-1) != 0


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
