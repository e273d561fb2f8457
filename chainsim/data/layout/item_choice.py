"""Which columns name an item."""

import numpy as np

from chainsim.data.cells.grid import Codes, Grid, Kind, first_rows
from chainsim.data.layout.items import distinct, item_codes, repeated_pairs, repeats
from chainsim.data.layout.labels import is_counter, is_shop_order, rank
from chainsim.data.words import (
    CODE,
    DESCRIPTION,
    PRODUCT,
    simplified,
    words,
)

LEAST_DENSITY = 0.3
"""A column that splits the rows into series fills at least this share of their periods."""


def guess_items(
    table: Grid, spare: list[int], periods: Codes, *, wanted: list[int], wide: bool = False
) -> list[int]:
    """Those with usual names, then a product's. `wanted` are those that rows were chosen by."""
    ranks = {at: own for at in spare if (own := rank(table, at)) is not None}
    ranks = {at: own for at, own in ranks.items() if not _is_unused(table, at, periods)}
    ranks = {at: own for at, own in ranks.items() if not is_shop_order(table, at)} or ranks
    of_products = [at for at in ranks if ranks[at] < 3 and words(table.header[at]) & PRODUCT]
    for at in of_products if len(of_products) > 1 and not wide else []:
        if _is_worse_than_another(table, at, [c for c in of_products if c != at and c in ranks]):
            del ranks[at]
    chosen = [at for at in ranks if ranks[at] == 0]
    for at in [at for at in chosen if not wide and simplified(table.header[at]) == "id"]:
        if is_counter(table, at) or (len(ranks) > 1 and _is_of_one_period(table, at, periods)):
            chosen.remove(at)
    named = [at for at in chosen if simplified(table.header[at]) != "id"]
    if wide and named and not repeats(table, named, periods):
        chosen = named
    products = sorted((at for at in ranks if ranks[at] in (1, 2)), key=lambda at: ranks[at])
    products = [at for at in products if wide or at in wanted or np.ptp(table.codes[:, at])]
    lacks_product = not any(words(table.header[at]) & PRODUCT for at in chosen)
    if products and lacks_product:
        # Beside a single series, a description is more likely a note on the period.
        is_note = words(table.header[products[0]]) <= DESCRIPTION and not wide
        is_named = any(words(table.header[at]) != {"brand"} for at in chosen)
        if not (is_note or is_named) or repeats(table, chosen, periods):
            chosen.append(products[0])
    return sorted(at for at in chosen if at in wanted or not _is_attribute(table, at, chosen))


def _is_unused(table: Grid, column: int, periods: Codes) -> bool:
    """Whether it is empty, or has only NULL or the like. A lone item may be called NA."""
    if not table.codes[:, column].any():
        return True
    if table.column_kinds[column] != Kind.EMPTY or not words(table.header[column]) & PRODUCT:
        return False
    has_others = Kind.TEXT in table.column_kinds or repeats(table, [column], periods) > 0
    return has_others and distinct(table, [column]) < 3


def _is_of_one_period(table: Grid, column: int, periods: Codes) -> bool:
    """Whether each value occurs in a single period, as the id of a row or of an order does."""
    codes = item_codes(table, [column])
    return bool((periods[first_rows(codes)][codes] == periods).all())


def _is_worse_than_another(table: Grid, column: int, others: list[int]) -> bool:
    """Whether a column that sounds like the product's numbers lines, or is often left empty."""
    if not others:
        return False
    if not table.codes[:, column].all():
        return any(table.codes[:, at].all() and rank(table, at) == 0 for at in others)
    count = distinct(table, [column])
    if count == len(table):
        return any(distinct(table, [at]) < count for at in others)
    if table.column_kinds[column] != Kind.NUMBER or count > 1000:
        return False
    numbers = {text.lstrip("0") for text in table.column(column).texts}
    counts_lines = any(numbers == {str(step * (n + 1)) for n in range(count)} for step in (1, 10))
    return (
        counts_lines
        and all(
            distinct(table, [column, at]) > 1.5 * count for at in others if rank(table, at) != 2
        )
        and any(rank(table, at) != 2 for at in others)
    )


def _is_attribute(table: Grid, column: int, chosen: list[int]) -> bool:
    """Whether a column, such as the brand, only describes the product that another one names."""
    own = words(table.header[column])
    if own != {"brand"} and not (own and own <= PRODUCT - {"sku"}):
        return False
    codes = [at for at in chosen if at != column and words(table.header[at]) & PRODUCT]
    if own != {"brand"}:
        codes = [at for at in codes if words(table.header[at]) & (CODE | {"sku"})]
    return any(distinct(table, [at, column]) == distinct(table, [at]) for at in codes)


def splitting(
    table: Grid, chosen: list[int], others: list[int], periods: Codes, *, labels_only: bool = False
) -> list[int]:
    """The fewest of `others` that leave hardly any item with two rows for one period."""
    if labels_only:
        kinds = table.column_kinds
        others = [at for at in others if rank(table, at) is not None or kinds[at] == Kind.TEXT]
    if not others or not (before := repeats(table, chosen, periods)):
        return []
    added: list[int] = []
    left, span = before, int(periods.max()) + 1
    for at in others[:30]:
        codes = item_codes(table, [*chosen, *added, at])
        periods_each = len(table) / (int(codes.max()) + 1)
        least = min(span, 3) if rank(table, at) == 3 else max(min(span, 3), LEAST_DENSITY * span)
        if periods_each >= least and (now := repeated_pairs(codes, periods)) < left:
            added.append(at)
            left = now
        if not left:
            break
    for at in added[-2::-1]:
        if repeats(table, [*chosen, *(other for other in added if other != at)], periods) == left:
            added.remove(at)
    return added if 20 * left < before else []
