"""What a column labels, by its heading and its values: products, places, documents or rows."""

import re

import numpy as np

from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.layout.items import distinct
from chainsim.data.words import (
    CODE,
    DEMAND,
    DESCRIPTION,
    DOCUMENT,
    GROUP,
    MEASURE,
    ORDER,
    PRODUCT,
    STOCK,
    is_usual,
    simplified,
    words,
)

SHOP_ORDER = re.compile("#[A-Z]*[0-9]+")
OF_A_PRODUCT = {"lineitem", "variant", "seller", "de", "del", "do"}
"""Words that say nothing more in a heading such as `Lineitem sku`."""


def rank(table: Grid, column: int) -> int | None:
    """0 for a usual name, 1 for a product's code, 2 for its name and 3 for a place or a group."""
    name, kind = table.header[column], table.column_kinds[column]
    own = words(name)
    if is_usual("item", name):
        return 0
    if simplified(name) in PRODUCT or own in ({"code"}, {"cod"}, {"codigo"}):
        return 1
    if own & CODE and own & STOCK and own <= PRODUCT | CODE | STOCK:
        return 1
    is_plain = own <= PRODUCT | GROUP | CODE | OF_A_PRODUCT and not any(map(str.isdigit, name))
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
        return is_shop_order(table, column)
    texts = table.words(table.codes[:200, column])
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    return table.column_kinds[column] == Kind.TEXT or numbers == sorted(numbers)


def is_shop_order(table: Grid, column: int) -> bool:
    """Shopify calls an order's number, such as #1001, its name."""
    if simplified(table.header[column]) != "name":
        return False
    return all(SHOP_ORDER.fullmatch(text) for text in table.words(table.codes[:20, column]))


def is_counter(table: Grid, column: int) -> bool:
    """Whether a column only numbers the rows."""
    texts = table.words(table.codes[:1000, column])
    start = 1 if texts[0] == "1" else 0
    counts = len(texts) > 2 and texts == [str(start + at) for at in range(len(texts))]
    return counts and distinct(table, [column]) == len(table)


def may_be_codes(table: Grid, column: int) -> bool:
    """Whether a column holds whole numbers of one length, of four digits or more, that recur."""
    if table.column_kinds[column] != Kind.NUMBER or words(table.header[column]) & MEASURE:
        return False
    texts = table.words(np.unique(table.codes[:2000, column]))
    if len(texts) < 2 or not all(map(str.isdigit, texts)):
        return False
    lengths = set(map(len, texts))
    return len(lengths) == 1 and min(lengths) > 3 and 4 * distinct(table, [column]) < len(table)
