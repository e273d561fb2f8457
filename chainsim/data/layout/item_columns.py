"""Tables with one column for each item."""

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.data.layout.columns import role_of
from chainsim.data.layout.entries import Entries, Role
from chainsim.data.layout.items import Items, items_in, repeats
from chainsim.data.layout.rows import DatedRows
from chainsim.data.lines.kinds import Lines, ask_about_kinds
from chainsim.data.lines.selection import where_columns
from chainsim.data.lines.signs import ask_about_sign, with_sign
from chainsim.data.options import ReadOptions
from chainsim.data.values.numbers import parse_numbers


def read_item_columns(dated: DatedRows, options: ReadOptions) -> Entries:
    """The items of each row, such as a store's, with each column as one more id."""
    options.refuse("each item has its own column", "returns")
    table, columns, item = dated.rows.table, dated.quantity or [], dated.item or []
    names = [table.name(at) for at in columns]
    if (twice := pd.Index(names).duplicated()).any():
        raise InputError(f'2 columns are called "{names[twice.argmax()]}"; rename one')
    rows, count = items_in(table, item, dated.periods.codes), len(columns)
    ids = rows.ids.loc[rows.ids.index.repeat(count)].reset_index(drop=True)
    ids["column" if "item" in ids else "item"] = pd.Series(names * len(rows.ids), dtype=object)
    codes = np.add.outer(rows.codes * count, np.arange(count, dtype=np.int32)).ravel()
    numbers, where = parse_numbers(table, columns, options.decimal), where_columns(table, options)
    y, spare = with_sign(numbers.values, options.sign), [c for c in dated.spare if c not in where]
    if spare:
        are_regular = not repeats(table, item, dated.periods.codes)
        lines = Lines(
            np.nansum(y, axis=1), rows.codes, are_documents=False, are_regular=are_regular
        )
        ask_about_kinds(table, spare, lines)
    ask_about_sign(numbers.values, "demand", options.sign, are_lines=False)
    why = "given" if options.quantity else "it holds numbers, under a name"
    roles = {table.name(at): Role("filter", "given") for at in where}
    roles |= {table.name(at): role_of(table, at, "item", options) for at in item}
    return Entries(
        Items(codes, ids, np.repeat(rows.lines, count)),
        dated.periods._replace(codes=np.repeat(dated.periods.codes, count)),
        y.ravel(),
        np.repeat(table.lines, count),
        "demand",
        spare=[table.name(at) for at in spare],
        remarks=["one column for each item", numbers.remark],
        roles=roles | dict.fromkeys(names, Role("an item's demand", why)),
        rows=len(table),
        left_out=dated.rows.left_out(columns, numbers.mark),
    )
