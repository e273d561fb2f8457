"""Whether a column that splits each product's rows names places, or kinds of row."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import listed, shown
from chainsim.data.cells.grid import Codes, Column, Grid
from chainsim.data.layout.items import distinct, item_codes
from chainsim.data.layout.labels import rank
from chainsim.data.lines.kinds import FEW_KINDS, OTHER_SIZE
from chainsim.data.lines.vocabulary import heading_says
from chainsim.data.questions import Choice, assume

OTHER_FREQUENCY, OTHER_SWING = 2.0, 2.5
"""How many times as often one shop may sell as another, and how many times as unevenly."""


def warn_of_kinds_in_item(table: Grid, item: list[int], periods: Codes, y: Array) -> None:
    """Under an unknown heading, what tells a product's rows apart may be no place but a kind.

    `periods` has a code for each row, and `y` a quantity, or a run of them.
    """
    unknown = [at for at in item if rank(table, at) is None]
    most = max((distinct(table, [at]) for at in item), default=0)
    longest = [at for at in item if distinct(table, [at]) == most]
    if unknown == item and len(longest) == 1:
        unknown.remove(longest[0])  # One of them is the product.
    for at in unknown if len(item) > 1 else []:
        name = table.header[at]
        others = [other for other in item if other != at]
        if not name or heading_says(name) != "unknown" or distinct(table, [at]) > FEW_KINDS:
            continue
        column = table.column(at)
        splits_items = distinct(table, others) < distinct(table, item)
        if splits_items and not _sell_alike(column, item_codes(table, item), periods, y):
            names, rows = [table.name(each) for each in item], np.bincount(column.codes)
            choices = [
                Choice({"where": {column.name: [text]}}, f"{count:,} row(s)")
                for text, count in zip(column.texts, rows, strict=True)
            ]
            assume(
                f"{column.name} has the values {listed(map(shown, column.texts))}, which may be "
                "part of the item, or kinds of row that are not all demand",
                [Choice({"item": names}, f"{distinct(table, item):,} items"), *choices],
            )


def _sell_alike(column: Column, items: Codes, periods: Codes, y: Array) -> bool:
    """Whether all its values sell about as often, as much and as unevenly, as shops do.

    Receipts are rarer or have the other sign, money is larger, and stock or a forecast is smoother.
    """
    order = np.lexsort((periods, items))
    each_row = y.size // len(items)
    items, values = np.repeat(items[order], each_row), np.repeat(column.codes[order], each_row)
    y = np.nan_to_num(y[order]).ravel()
    totals, sales = np.bincount(values, y), np.bincount(values, y != 0)
    if (totals <= 0).any():
        return False
    changes = np.where(items[1:] == items[:-1], np.abs(np.diff(y)), 0)
    swings = np.bincount(values[1:], changes, len(totals)) / totals
    limits = (sales, OTHER_FREQUENCY), (totals / sales, OTHER_SIZE), (swings, OTHER_SWING)
    return all(each.max() <= limit * each.min() for each, limit in limits)
