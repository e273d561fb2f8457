"""Columns that tell kinds of line apart, such as issues from receipts or orders from drafts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import listed, shown
from chainsim.data.cells.grid import Codes, Column, Grid, Kind, combined
from chainsim.data.keys import set_to
from chainsim.data.layout.items import names_documents
from chainsim.data.lines.selection import ANY
from chainsim.data.lines.vocabulary import heading_says, value_says
from chainsim.data.questions import Choice, Question, assume
from chainsim.data.words import MEASURE, PERIOD, words

MOST_KINDS, FEW_KINDS = 40, 8
"""The most values of a column of kinds: with a heading that says it is one, and without."""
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
        are_regular: Whether there is one for each product and period, as in a tidy history.
        is_foreign: Whether the headings are in an unknown language, and so rule nothing out.
    """

    y: Array
    items: Codes
    are_documents: bool
    are_regular: bool = False
    is_foreign: bool = False


def ask_about_kinds(table: Grid, columns: Sequence[int], lines: Lines) -> None:
    """Ask which values are demand, for each of `columns` that may mix demand with other lines.

    Those whose headings say most come first, as one answer often settles the others.
    """
    headings = {at: heading_says(table.header[at]) for at in columns[:100]}
    for heading in ("status", "type", "unknown"):
        most = MOST_KINDS if heading != "unknown" else FEW_KINDS
        for at in (at for at in headings if headings[at] == heading):
            if _may_hold_kinds(table, at, heading, most):
                column = table.column(at)
                if 1 < len(column.texts) <= most:
                    _ask_about(column, heading, lines)


def _may_hold_kinds(table: Grid, at: int, heading: str, most: int) -> bool:
    sample = np.unique(table.codes[:: len(table) // 2000 + 1, at])
    kind = table.column_kinds[at]
    if len(sample) > most or kind in (Kind.DATE, Kind.TIME):
        return False
    if heading != "unknown":
        return True
    if words(table.header[at]) & (MEASURE | PERIOD) or names_documents(table, at):
        return False
    texts = table.words(sample)  # Codes such as 101 and 261 are whole, and all as long.
    are_codes = all(map(str.isdigit, texts)) and len({*map(len, texts)}) == 1 and len(texts[0]) > 2
    return kind != Kind.NUMBER or are_codes


def _ask_about(column: Column, heading: str, lines: Lines) -> None:
    """Stop where adding up all the lines is likely wrong, and warn where it may be."""
    totals = np.bincount(column.codes, lines.y).astype(float)
    matters = np.bincount(column.codes, np.abs(lines.y)) > 0
    negative, positive = -totals[totals < 0].sum(), totals[totals > 0].sum()
    says = np.array([value_says(text) for text in column.texts], dtype=object)
    is_subtracted = (totals < 0) & (negative < positive)
    says = np.where(says == "return", np.where(is_subtracted, "demand", "not demand"), says)
    found = set(says[matters])
    if matters.sum() < 2 or found == {"demand"} or _describes_items(column, lines):
        return
    is_net = (totals > 0).sum() == 1 and negative < MOST_RETURNED * positive
    is_repeated = len(lines.y) >= 4 * len(totals)
    # One telling word under a heading that says nothing may be a name, as Target is a shop's.
    is_likely_wrong = "not demand" in found and (
        heading != "unknown" or (says != "unknown").sum() > 1
    )
    if "unknown" in found and heading == "status" and not lines.are_regular:
        is_likely_wrong = True
    elif "unknown" in found and is_repeated and (heading == "status" or lines.are_documents):
        is_likely_wrong |= _differ_in_sign_or_size(column, lines)
    is_a_type = heading == "type" or (lines.is_foreign and is_repeated and "unknown" in found)
    names = listed((shown(text) for text in column.texts), most=8)
    problem = f"{column.name} has the values {names}, which may not all be demand"
    *some, every = _choices(column, totals, says)
    if is_likely_wrong and not is_net:
        mend = set_to("where", some[0].options["where"])
        raise Question(f"{problem}; say which are, as in: {mend}", [*some, every])
    if heading == "status" or "not demand" in found or (is_a_type and lines.are_documents):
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
    return bool(((counts > 2) & (apart > np.log(OTHER_SIZE)) & (apart > 4 * errors)).any())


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
