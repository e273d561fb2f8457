"""Columns that tell kinds of line apart, such as issues from receipts or orders from drafts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import listed, shown
from chainsim.data.cells.grid import Codes, Column, Grid, Kind, combined
from chainsim.data.keys import set_to
from chainsim.data.lines.selection import ANY
from chainsim.data.lines.vocabulary import heading_says, value_says
from chainsim.data.questions import Choice, Question, assume
from chainsim.data.words import MEASURE, PERIOD, words

MOST_KINDS = 40
OTHER_SIZE = 4.0
"""Lines that are so many times as large as an item's others may be another kind of movement."""
MOST_RETURNED = 0.25
"""Negative lines beyond this share of the positive ones are hardly returns from customers."""


@dataclass(frozen=True, eq=False)
class Lines:
    """What is known of a table's rows.

    Attributes:
        y: Their quantities, with 0 for an empty cell.
        items: The code of each one's product.
        are_documents: Whether they are lines of orders or movements, and not a period's total.
    """

    y: Array
    items: Codes
    are_documents: bool


def ask_about_kinds(table: Grid, columns: Sequence[int], lines: Lines) -> None:
    """Ask which values are demand, for each of `columns` that may mix demand with other lines."""
    for at in columns[:100]:
        heading = heading_says(table.header[at])
        if heading != "something else" and _may_hold_kinds(table, at, heading):
            column = table.column(at)
            if 1 < len(column.texts) <= MOST_KINDS:
                _ask_about(column, heading, lines)


def _may_hold_kinds(table: Grid, at: int, heading: str) -> bool:
    sample = np.unique(table.codes[:: len(table) // 2000 + 1, at])
    kind = table.column_kinds[at]
    if len(sample) > MOST_KINDS or kind in (Kind.DATE, Kind.TIME):
        return False
    if kind != Kind.NUMBER or heading != "unknown":
        return True
    texts = table.words(sample)  # Codes such as 101 and 261 are whole, and all as long.
    are_codes = all(map(str.isdigit, texts)) and len({*map(len, texts)}) == 1 and len(texts[0]) > 2
    return are_codes and not words(table.header[at]) & (MEASURE | PERIOD)


def _ask_about(column: Column, heading: str, lines: Lines) -> None:
    totals = np.bincount(column.codes, lines.y).astype(float)
    matters = np.bincount(column.codes, np.abs(lines.y)) > 0
    says = np.array([value_says(text) for text in column.texts])
    is_known = says[matters] != "unknown"
    if matters.sum() < 2 or (says[matters] == "demand").all() or _describes_items(column, lines):
        return
    negative, positive = -totals[totals < 0].sum(), totals[totals > 0].sum()
    is_net = (totals > 0).sum() == 1 and negative < MOST_RETURNED * positive
    if is_net and is_known.all():
        return  # Sales, less what came back.
    stop = ((says == "not demand") & (totals > 0)).any() and not is_net
    if lines.are_documents and not is_known.all() and not is_net:
        stop |= heading == "status" or _differ_in_sign_or_size(column, lines)
    elif heading == "status" and not is_net:
        stop |= negative > MOST_RETURNED * positive or (says == "not demand")[matters].any()
    elif not is_net:
        stop |= (says == "not demand")[matters].any()
    names = listed((shown(text) for text in column.texts), most=8)
    problem = f"{column.name} has the values {names}, which may not all be demand"
    *some, every = _choices(column, totals, says)
    if stop:
        mend = set_to("where", some[0].options["where"])
        raise Question(f"{problem}; {mend}, or to the values that are", [*some, every])
    if heading == "status" or (heading == "type" and lines.are_documents):
        assume(problem, [every, *some])


def _describes_items(column: Column, lines: Lines) -> bool:
    """Whether each item, over several rows, has one value: draft beer is no draft order."""
    items = int(lines.items.max()) + 1
    return len(lines.y) >= 3 * items and int(combined(lines.items, column.codes).max()) < items


def _differ_in_sign_or_size(column: Column, lines: Lines) -> bool:
    """Receipts show in any language: they have the other sign, or are few and large."""
    moved = lines.y != 0
    y, kinds, items = lines.y[moved], column.codes[moved], lines.items[moved]
    counts = np.bincount(kinds)
    negative = np.bincount(kinds, y < 0)[counts > 0] / counts[counts > 0]
    is_mixed = negative.max() > 0.9 and negative.min() < 0.1
    if is_mixed and -y[y < 0].sum() > MOST_RETURNED * y[y > 0].sum():
        return True
    sizes = np.log(np.abs(y))
    sizes -= (np.bincount(items, sizes) / np.maximum(np.bincount(items), 1))[items]
    means = np.bincount(kinds, sizes) / np.maximum(counts, 1)
    spread = np.std(sizes - means[kinds])
    usual = counts.argmax()
    errors = spread * np.sqrt(1 / np.maximum(counts, 1) + 1 / counts[usual])
    apart = np.abs(means - means[usual])
    return bool(((counts > 1) & (apart > np.log(OTHER_SIZE)) & (apart > 4 * errors)).any())


def _choices(column: Column, totals: Array, says: np.ndarray) -> list[Choice]:
    """The values that sound like demand, then each by itself, and last all of them."""
    counts = np.bincount(column.codes)

    def choice(kept: list[int], values: list[str] | None = None) -> Choice:
        where = {column.name: values or [column.texts[at] for at in kept]}
        gives = f"{counts[kept].sum():,} row(s) totalling {totals[kept].sum():,.13g}"
        return Choice({"where": where}, gives)

    order = sorted(range(len(counts)), key=lambda at: (says[at] == "not demand", -counts[at]))
    likely = [at for at in order if says[at] != "not demand"]
    together = [choice(likely)] if 1 < len(likely) < len(order) else []
    every = choice(order, [ANY, ""] if "" in column.texts else [ANY])
    return [*together, *(choice([at]) for at in order), every]
