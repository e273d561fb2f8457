"""Reports that have several columns for each period, such as a quantity and an amount."""

from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.outline.headings import Headings


def with_measures(periods: Headings, grid: Grid, row: int) -> Headings:
    """The periods of a header, with what each column measures if a period has several.

    The measures stand in the row below the periods, or in the row above them.
    """
    if periods.measures:
        return periods
    if row + 1 < len(grid) and (found := _named_below(periods, grid, row)):
        return found
    if row and len(set(periods.labels.values())) < len(periods.labels):
        above = spread_right(grid.row(row - 1))
        named = periods._replace(measures={at: above[at] for at in periods.labels})
        return named if _tells_columns_apart(named) else periods
    return periods


def _named_below(periods: Headings, grid: Grid, row: int) -> Headings | None:
    """A period's cell is often merged over its columns, and so is empty in all but the first."""
    header, below = grid.row(row), grid.row(row + 1)
    is_word = grid.kinds[grid.codes[row + 1]] == Kind.TEXT
    labels = dict(periods.labels)
    for at in range(min(labels) + 1, len(header)):
        if not header[at] and at - 1 in labels and is_word[at]:
            labels[at] = labels[at - 1]
    if not is_word[list(labels)].all():
        return None
    labels = dict(sorted(labels.items()))
    named = Headings(labels, periods.kind, {at: below[at] for at in labels})
    return named if _tells_columns_apart(named) else None


def _tells_columns_apart(periods: Headings) -> bool:
    measures = periods.measures or {}
    pairs = {(label, measures[at]) for at, label in periods.labels.items()}
    has_several = len(set(periods.labels.values())) < len(periods.labels)
    return has_several and len(pairs) == len(periods.labels) and all(measures.values())


def spread_right(names: list[str]) -> list[str]:
    """A name, often in a merged cell, holds until the next one."""
    spread = list(names)
    for at in range(1, len(spread)):
        spread[at] = spread[at] or spread[at - 1]
    return spread
