"""Columns that tell kinds of line apart, such as issues from receipts or orders from drafts."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import listed, shown
from chainsim.data.cells.grid import Codes, Column, Grid, Kind, combined
from chainsim.data.keys import set_to
from chainsim.data.layout.labels import names_documents
from chainsim.data.lines.selection import ANY
from chainsim.data.lines.vocabulary import (
    CANCELLED,
    PROGRESS,
    STAGES,
    are_ways_to_pay,
    heading_says,
    value_says,
)
from chainsim.data.questions import Choice, Question, assume
from chainsim.data.words import MEASURE, PERIOD, words

MOST_KINDS, FEW_KINDS = 40, 8
"""The most values of a column of kinds: with a heading that says it is one, and without."""
OTHER_SIZE = 4.0
"""Lines that are so many times as large as an item's others may be another kind of movement."""
MOST_RETURNED = 0.25
"""Negative lines beyond this share of the positive ones are hardly returns from customers."""


class Doubt(IntEnum):
    """About adding up all the lines, whatever their value in a column."""

    NONE = 0
    MAY_BE_WRONG = 1
    LIKELY_WRONG = 2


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
    for at in columns[:100]:
        _ask_about_cancellations(table, at, lines)
    headings = {at: heading_says(table.header[at]) for at in columns[:100]}
    for heading in ("status", "type", "unknown"):
        most = MOST_KINDS if heading != "unknown" else FEW_KINDS
        for at in (at for at in headings if headings[at] == heading):
            if _may_hold_kinds(table, at, heading, most):
                column = table.column(at)
                if 1 < len(column.texts) <= most:
                    _ask_about(column, heading, lines)


def _ask_about_cancellations(table: Grid, at: int, lines: Lines) -> None:
    """A column such as `Cancelled at` marks lines by being filled."""
    own = words(table.header[at])
    if not own & CANCELLED or table.column_kinds[at] != Kind.DATE:
        return
    is_dated = table.codes[:, at] > 0
    if not lines.y[is_dated].any() or is_dated.mean() > 0.5:
        return  # In most rows, it is the date after which an order may be cancelled.
    name = table.name(at)
    choices = [
        Choice({"where": {name: values}}, f"{len(y):,} row(s) totalling {y.sum():,.13g}")
        for values, y in (([""], lines.y[~is_dated]), ([ANY, ""], lines.y))
    ]
    raise Question(
        f"{is_dated.sum():,} line(s) have a date in {name}, and may not be demand; "
        f"{set_to('where', {name: ['']})} to leave them out",
        choices,
    )


def _may_hold_kinds(table: Grid, at: int, heading: str, most: int) -> bool:
    sample = np.unique(table.codes[:: len(table) // 2000 + 1, at])
    kind = table.column_kinds[at]
    if len(sample) > most or kind in (Kind.DATE, Kind.TIME):
        return False
    if heading != "unknown":
        return True
    if words(table.header[at]) & (MEASURE | PERIOD) or names_documents(table, at):
        return False
    texts = table.words(sample)
    if are_ways_to_pay(texts):
        return False
    # Codes such as 101 and 261 are whole, and all as long.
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
    is_all_demand = found == {"demand"} and not _may_count_twice(column)
    if matters.sum() < 2 or is_all_demand or _describes_items(column, lines):
        return
    doubt = max(
        _doubt_by_words(column, heading, says, found, lines),
        _doubt_by_quantities(column, heading, lines) if "unknown" in found else Doubt.NONE,
    )
    # One kind of sale, less a few negative lines, is net demand whatever those are called.
    is_net = (totals > 0).sum() == 1 and negative < MOST_RETURNED * positive
    names = listed((shown(text) for text in column.texts), most=8)
    problem = f"{column.name} has the values {names}, which may not all be demand"
    *some, every = _choices(column, totals, says)
    if doubt == Doubt.LIKELY_WRONG and not is_net:
        mend = set_to("where", some[0].options["where"])
        raise Question(f"{problem}; say which are, as in: {mend}", [*some, every])
    if doubt != Doubt.NONE:
        assume(problem, [every, *some])


def _doubt_by_words(
    column: Column, heading: str, says: np.ndarray, found: set[str], lines: Lines
) -> Doubt:
    """`says` is what each value sounds like, and `found` has that of those with a quantity."""
    if "not demand" in found:
        # One telling word under a heading that says nothing may be a name, as Target is a shop's.
        is_alone = heading == "unknown" and (says != "unknown").sum() == 1
        return Doubt.MAY_BE_WRONG if is_alone else Doubt.LIKELY_WRONG
    if heading == "status":
        # In a language that is known, a word for a draft or a cancellation would be known too.
        is_known = "demand" in found and words(column.name) & PROGRESS
        is_unclear = "unknown" in found and not (is_known or lines.are_regular)
        return Doubt.LIKELY_WRONG if is_unclear else Doubt.MAY_BE_WRONG
    may_be_a_type = lines.is_foreign and _values_recur(column) and "unknown" in found
    if lines.are_documents and (heading == "type" or may_be_a_type):
        return Doubt.MAY_BE_WRONG
    return Doubt.NONE


def _doubt_by_quantities(column: Column, heading: str, lines: Lines) -> Doubt:
    """Receipts show in any language: they have the other sign, or are few and large."""
    if not _values_recur(column) or not (heading == "status" or lines.are_documents):
        return Doubt.NONE
    if _differ_in_sign(column, lines):
        return Doubt.LIKELY_WRONG
    if not _differ_in_size(column, lines):
        return Doubt.NONE
    may_be_wholesale = heading == "unknown" and not lines.is_foreign
    return Doubt.MAY_BE_WRONG if may_be_wholesale else Doubt.LIKELY_WRONG


def _values_recur(column: Column) -> bool:
    return len(column.codes) >= 4 * len(column.texts)


def _may_count_twice(column: Column) -> bool:
    """Whether it lists types of document, such as orders and also their invoices."""
    stages = [any(words(text) & stage for text in column.texts) for stage in STAGES]
    return sum(stages) > 1 and not words(column.name) & PROGRESS


def _describes_items(column: Column, lines: Lines) -> bool:
    """Whether each item, over several rows, has one value: draft beer is no draft order."""
    items = int(lines.items.max()) + 1
    return len(lines.y) >= 3 * items and int(combined(lines.items, column.codes).max()) < items


def _differ_in_sign(column: Column, lines: Lines) -> bool:
    """Whether the lines of one value are negative, and too many for returns."""
    y, kinds = lines.y[lines.y != 0], column.codes[lines.y != 0]
    counts = np.bincount(kinds)
    negative = np.bincount(kinds, y < 0)[counts > 0] / counts[counts > 0]
    is_mixed = negative.max() > 0.9 and negative.min() < 0.1
    return bool(is_mixed and -y[y < 0].sum() > MOST_RETURNED * y[y > 0].sum())


def _differ_in_size(column: Column, lines: Lines) -> bool:
    """Whether the lines of one value are far from their items' usual size, as receipts are."""
    moved = lines.y != 0
    y, kinds, items = lines.y[moved], column.codes[moved], lines.items[moved]
    counts = np.bincount(kinds)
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
