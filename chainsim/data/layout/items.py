"""Which columns name an item."""

from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Codes, Grid, Kind, combined, first_rows, matches, renumbered
from chainsim.data.words import (
    CODE,
    DEMAND,
    DESCRIPTION,
    DOCUMENT,
    GROUP,
    MEASURE,
    ORDER,
    PRODUCT,
    is_usual,
    simplified,
    words,
)

LEAST_DENSITY = 0.3
"""A column that splits the rows into series fills at least this share of their periods."""


class Items(NamedTuple):
    """Entry i is of the item in row `codes[i]` of `ids`, which first stands on one of `lines`."""

    codes: Codes
    ids: pd.DataFrame
    lines: Codes


def items_in(table: Grid, columns: list[int]) -> Items:
    codes = item_codes(table, columns)
    rows = first_rows(codes)
    for at in columns:
        _refuse_rounded_codes(table.taken(rows), at)
    ids = {table.name(at): table.words(table.codes[rows, at]) for at in columns}
    return Items(codes, pd.DataFrame(ids, range(len(rows)), dtype=object), table.lines[rows])


def _refuse_rounded_codes(table: Grid, column: int) -> None:
    """Such as 4.00638E+12, which may stand for several items."""
    rounded = matches(table.texts.take(table.codes[:, column]), r"[0-9][.,][0-9]+e\+[1-9][0-9]")
    if rounded.any():
        row = int(rounded.argmax())
        raise InputError(
            f'line {table.lines[row]}: {table.name(column)} is "{table.row(row)[column]}", a code '
            "that a spreadsheet has rounded; export it again with that column as text"
        )


def names_of(ids: pd.DataFrame, lines: Codes, unnamed: str) -> list[str]:
    """Each item's ids joined with "/"."""
    for name in ids:
        if (empty := (ids[name] == "").to_numpy()).any():
            line = lines[empty.argmax()]
            raise InputError(f"line {line}: {name} is empty; name the item in every row")
    names = ["/".join(row) or unnamed for row in ids.to_numpy()]
    if (clash := pd.Index(names).duplicated()).any():
        at = clash.argmax()
        raise InputError(f'line {lines[at]}: two items would both be "{names[at]}"; rename one')
    return names


def rank(table: Grid, column: int) -> int | None:
    """0 for a usual name, 1 for a product's code, 2 for its name and 3 for a place or a group."""
    name, kind = table.header[column], table.column_kinds[column]
    own = words(name)
    if is_usual("item", name):
        return 0
    if simplified(name) in PRODUCT or own in ({"code"}, {"cod"}, {"codigo"}):
        return 1
    is_plain = own <= PRODUCT | GROUP | CODE and not any(map(str.isdigit, name))
    if own & {"id", "code"} and len(own) < 3 and not own & PRODUCT and not is_document(name):
        return 3
    if not own or own & (MEASURE | DEMAND) or (kind != Kind.TEXT and not is_plain):
        return None
    if own & GROUP:
        return 3
    if own & DESCRIPTION:
        return 2 if own & PRODUCT or own <= DESCRIPTION else None
    return 1 if own & PRODUCT else 3 if own <= CODE else None


def is_document(name: str) -> bool:
    """Whether a column numbers invoices or orders. By itself, "order" may be a quantity."""
    own = words(name)
    numbered = own & CODE and own & {"order", "bill", "document", "doc", "sale"}
    return bool(numbered or (own & DOCUMENT and own <= DOCUMENT | CODE))


def names_documents(table: Grid, column: int) -> bool:
    """The same, where a bare "order" counts too if it holds text or never falls."""
    name = table.header[column]
    if is_document(name):
        return True
    own = words(name)
    if not own & (ORDER | {"document"}) or own - ORDER - CODE - {
        "document",
        "material",
        "reference",
    }:
        return _is_shop_order(table, column) if own == {"name"} else False
    texts = table.words(table.codes[:200, column])
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    return table.column_kinds[column] == Kind.TEXT or numbers == sorted(numbers)


def _is_shop_order(table: Grid, column: int) -> bool:
    """Shopify calls an order's number, such as #1001, its name."""
    return table.row(0)[column].startswith("#")


def is_counter(table: Grid, column: int) -> bool:
    """Whether a column only numbers the rows."""
    texts = table.words(table.codes[:1000, column])
    start = 1 if texts[0] == "1" else 0
    counts = len(texts) > 2 and texts == [str(start + at) for at in range(len(texts))]
    return counts and distinct(table, [column]) == len(table)


def guess_items(
    table: Grid, spare: list[int], periods: Codes, *, wanted: list[int], wide: bool = False
) -> list[int]:
    """Those with usual names, then a product's. `wanted` are those that rows were chosen by."""
    ranks = {at: own for at in spare if (own := rank(table, at)) is not None}
    ranks = {at: own for at, own in ranks.items() if table.codes[:, at].any()}
    of_products = [at for at in ranks if ranks[at] < 3 and words(table.header[at]) & PRODUCT]
    for at in of_products if len(of_products) > 1 and not wide else []:
        if _is_worse_than_another(table, at, [c for c in of_products if c != at and c in ranks]):
            del ranks[at]
    chosen = [at for at in ranks if ranks[at] == 0]
    for at in [at for at in chosen if not wide and simplified(table.header[at]) == "id"]:
        if is_counter(table, at) or (len(ranks) > 1 and distinct(table, [at]) == len(table)):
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
        if periods_each >= least and (now := _repeats(codes, periods)) < left:
            added.append(at)
            left = now
        if not left:
            break
    for at in added[-2::-1]:
        if repeats(table, [*chosen, *(other for other in added if other != at)], periods) == left:
            added.remove(at)
    return added if 20 * left < before else []


def repeats(table: Grid, columns: list[int], periods: Codes) -> int:
    """How many rows are not the first of their item and period."""
    return _repeats(item_codes(table, columns), periods)


def distinct(table: Grid, columns: list[int]) -> int:
    return int(item_codes(table, columns).max()) + 1


def _repeats(items: Codes, periods: Codes) -> int:
    span = int(periods.max()) + 1
    keys = items.astype(np.int64) * span + periods
    if (size := (int(items.max()) + 1) * span) <= 8 * len(keys):
        seen = np.zeros(size, bool)
        seen[keys] = True
        return len(keys) - int(seen.sum())
    keys.sort()
    return int((keys[1:] == keys[:-1]).sum())


def item_codes(table: Grid, columns: list[int]) -> Codes:
    if not columns:
        return np.zeros(len(table), np.int32)
    return reduce(combined, (renumbered(table.codes[:, at])[0] for at in columns))
