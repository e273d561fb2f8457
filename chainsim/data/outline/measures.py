"""Reports that have several columns for each period, such as a quantity and an amount."""

import numpy as np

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
    """A period is often named over one of its columns only, and usually over the first."""
    header, below = grid.row(row), grid.row(row + 1)
    is_word = grid.kinds[grid.codes[row + 1]] == Kind.TEXT
    if not is_word[list(periods.labels)].all():
        return None
    measures = below[min(periods.labels) : max(periods.labels) + 1]
    shift = _columns_before_label(sorted(periods.labels), below)
    labels = {at - shift: label for at, label in periods.labels.items()}
    for at in range(min(labels) + 1, len(header)):
        is_free = at not in labels and not "".join(header[at + shift : at + shift + 1])
        is_measure = is_word[at] and (below[at] in measures or at < max(labels))
        if is_free and is_measure and at - 1 in labels:
            labels[at] = labels[at - 1]
    labels = dict(sorted(labels.items()))
    named = Headings(labels, periods.kind, {at: below[at] for at in labels})
    return named if _tells_columns_apart(named) else None


def _columns_before_label(places: list[int], below: list[str]) -> int:
    """Within a period's columns. It shows where the measures start and end with whole rounds."""
    start, end = places[0], places[-1] + 1
    measures, width = below[start:end], min(np.diff(places), default=1)
    while start and below[start - 1] in measures:
        start -= 1
    while end < len(below) and below[end] in measures:
        end += 1
    return 0 if (end - start) % width else int((places[0] - start) % width)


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
