"""Lines that must not simply be added up: returns without a minus, and mixed units."""

import re

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.keys import set_to
from chainsim.data.layout.items import distinct
from chainsim.data.words import RETURN, UNIT_NAMES, folded, simplified

FACTORS = {"subtract": -1, "drop": 0, "keep": 1}


def with_returns(
    table: Grid, spare: list[int], y: Array, returns: str | None
) -> tuple[Array, list[int], str]:
    """The quantities, the column that marks lines as returned or cancelled, and a remark."""
    for at in [at for at in spare[:50] if table.column_kinds[at] == Kind.TEXT]:
        codes = np.unique(table.codes[:, at])
        texts = table.words(codes) if 1 < len(codes) <= 12 else []
        marks = [code for code, text in zip(codes, texts, strict=False) if _is_return(text)]
        if not (marked := np.isin(table.codes[:, at], marks)).any():
            continue
        if returns is None and (y[marked] > 0).any() and not (y[marked] < 0).any():
            row = int((marked & (y > 0)).argmax())
            raise InputError(
                f'line {table.lines[row]}: {table.name(at)} is "{table.row(row)[at]}", but the '
                f"quantity is positive; {set_to('returns', *FACTORS)} for such lines"
            )
        if returns not in (None, "keep"):
            y = np.where(marked, FACTORS[str(returns)] * np.abs(y), y)
        done = {"subtract": "subtracted", "drop": "left out"}.get(returns or "", "as they are")
        return y, [at], f"{marked.sum():,} return(s) by {table.name(at)} {done}"
    return y, [], ""


def _is_return(text: str) -> bool:
    return simplified(folded(text)) in RETURN


def check_addable(table: Grid, item: list[int], spare: list[int]) -> None:
    """An item's lines must be in one unit, and really be of one item."""
    for at in [at for at in spare if simplified(folded(table.header[at])) in UNIT_NAMES]:
        is_text = table.column_kinds[at] == Kind.TEXT
        if is_text and distinct(table, [*item, at]) > distinct(table, item):
            raise InputError(
                f"an item has lines with more than one {table.name(at)}; convert them to one, or "
                + set_to("item", [table.name(column) for column in (*item, at)])
            )
    for column in map(table.column, item):
        for at, text in enumerate(column.texts):
            if re.fullmatch(r"[0-9][.,][0-9]{1,5}E\+[0-9]{2}", text):
                raise InputError(
                    f'line {column.line_of(at)}: {column.name} is "{text}", a code that a '
                    "spreadsheet has rounded; export it again with that column as text"
                )
