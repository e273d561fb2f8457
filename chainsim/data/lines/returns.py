"""Lines that must not simply be added up: returns without a minus, and mixed units."""

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.data.cells.grid import Grid, Kind, renumbered
from chainsim.data.keys import set_to
from chainsim.data.layout.items import distinct
from chainsim.data.lines.vocabulary import CANCELLED
from chainsim.data.questions import Question, one_of
from chainsim.data.words import RETURN, UNIT_NAMES, folded, simplified, words

FACTORS = {"subtract": -1, "drop": 0, "keep": 1}


def marked_returns(table: Grid, spare: list[int]) -> tuple[list[int], Mask]:
    """The column that marks lines as returned or cancelled, if there is one; and those lines."""
    for at in [at for at in spare[:50] if table.column_kinds[at] == Kind.TEXT]:
        codes = renumbered(table.codes[:, at])[1]
        texts = table.words(codes) if 1 < len(codes) <= 12 else []
        if marks := [code for code, text in zip(codes, texts, strict=False) if _is_return(text)]:
            return [at], np.isin(table.codes[:, at], marks)
    return [], np.zeros(len(table), bool)


def with_returns(
    table: Grid, marking: list[int], marked: Mask, y: Array, returns: str | None
) -> tuple[Array, str]:
    """The quantities once the `marked` lines are dealt with, and a remark."""
    if not marking:
        return y, ""
    name = table.name(marking[0])
    if returns is None and (y[marked] > 0).any() and not (y[marked] < 0).any():
        row = int((marked & (y > 0)).argmax())
        value = table.row(row)[marking[0]]
        likely = ("drop", "subtract") if words(value) & CANCELLED else ("subtract", "drop")
        raise Question(
            f'line {table.lines[row]}: {name} is "{value}", but the quantity is positive; '
            f"{set_to('returns', *FACTORS)} for such lines",
            one_of("returns", *likely, "keep"),
        )
    if returns not in (None, "keep"):
        y = np.where(marked, FACTORS[str(returns)] * np.abs(y), y)
    done = {"subtract": "subtracted", "drop": "left out"}.get(returns or "", "as they are")
    return y, f"{marked.sum():,} return(s) by {name} {done}"


def _is_return(text: str) -> bool:
    return simplified(folded(text)) in RETURN


def check_addable(table: Grid, item: list[int], spare: list[int]) -> None:
    """An item's lines must be in one unit."""
    for at in [at for at in spare if simplified(folded(table.header[at])) in UNIT_NAMES]:
        is_text = table.column_kinds[at] == Kind.TEXT
        if is_text and distinct(table, [*item, at]) > distinct(table, item):
            both = [table.name(column) for column in (*item, at)]
            raise Question(
                f"an item has lines with more than one {table.name(at)}; convert them to one, or "
                + set_to("item", both),
                one_of("item", both),
            )
