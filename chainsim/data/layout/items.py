"""The items of a table, given the columns that name them."""

from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Codes, Grid, combined, first_rows, matches, renumbered
from chainsim.data.questions import assume


class Items(NamedTuple):
    """Entry i is of the item in row `codes[i]` of `ids`, which first stands on one of `lines`."""

    codes: Codes
    ids: pd.DataFrame
    lines: Codes


def items_in(table: Grid, columns: list[int], periods: Codes | None = None) -> Items:
    """`periods` are those of the rows, if they are known."""
    codes = item_codes(table, columns)
    rows = first_rows(codes)
    for at in columns:
        if problem := _rounded_code(table.taken(rows), at):
            # With one row for each item and period, no two items seem to have become one.
            is_as_written = not table.stored[table.codes[rows, at]].any()
            if periods is None or repeated_pairs(codes, periods) or not is_as_written:
                raise InputError(problem)
            assume(problem)
    names = {table.name(at): _ids(table, table.codes[rows, at]) for at in columns}
    ids = pd.DataFrame(names, range(len(rows)), dtype=object)
    if columns and (again := ids.duplicated().to_numpy()).any():
        codes = ids.groupby(list(ids), sort=False).ngroup().to_numpy(np.int32)[codes]
        ids, rows = ids[~again].reset_index(drop=True), rows[~again]
    return Items(codes, ids, table.lines[rows])


def _ids(table: Grid, cells: Codes) -> list[str]:
    """A program that took whole codes for floats writes 410023.0. Beside 2.5, a 2.0 is a name."""
    texts = table.words(cells)
    if matches(table.texts.take(cells), r"[^.]*|[0-9]+\.0").all():
        return [text.removesuffix(".0") for text in texts]
    return texts


def _rounded_code(table: Grid, column: int) -> str:
    """A message if there is one such as 4.00638E+12, which may stand for several items."""
    rounded = matches(table.texts.take(table.codes[:, column]), r"[0-9][.,][0-9]+e\+[1-9][0-9]")
    if not rounded.any():
        return ""
    row = int(rounded.argmax())
    return (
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


def repeats(table: Grid, columns: list[int], periods: Codes) -> int:
    """How many rows are not the first of their item and period."""
    return repeated_pairs(item_codes(table, columns), periods)


def distinct(table: Grid, columns: list[int]) -> int:
    return int(item_codes(table, columns).max()) + 1


def repeated_pairs(items: Codes, periods: Codes) -> int:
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
