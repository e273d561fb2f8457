"""Demand as every layout gives it: one entry for each cell that may hold a quantity."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.data.cells.grid import Codes
from chainsim.data.layout.items import Items
from chainsim.data.values.periods import Periods


class LeftOut(NamedTuple):
    """Rows that are not demand: why, their lines, and the total of their quantities."""

    reason: str
    lines: Codes
    total: float

    def in_words(self) -> str:
        total = "" if np.isnan(self.total) else f" totalling {self.total:,.13g}"
        return f"{len(self.lines):,} row(s){total} left out ({self.reason})"


class Role(NamedTuple):
    """What a column was taken for, and why."""

    role: str
    why: str


@dataclass(frozen=True, eq=False)
class Entries:
    """`y`, `lines`, each of `extra`, and the codes of `items` and `periods` are all as long.

    Attributes:
        quantity: What `y` is, in words.
        spare: The names of the columns that were not used.
        stocks: Those of `extra` that give their least value where rows are added up.
        splitting: Item columns that would leave no repeated rows, if there are such.
        transactions: Whether the rows are single sales.
        copies: How many rows are the same as an earlier one in every cell.
        roles: Of the columns that were used, by their names.
        rows: How many rows of the table were read, and `left_out` has the others.
    """

    items: Items
    periods: Periods
    y: Array
    lines: Codes
    quantity: str
    spare: list[str]
    remarks: list[str]
    extra: dict[str, Array] = field(default_factory=dict)
    stocks: Sequence[str] = ()
    splitting: list[str] = field(default_factory=list)
    transactions: bool = False
    copies: int = 0
    roles: dict[str, Role] = field(default_factory=dict)
    rows: int = 0
    left_out: list[LeftOut] = field(default_factory=list)

    def only(self, kept: Mask) -> "Entries":
        return self if kept.all() else self.taken(kept)

    def taken(self, kept: Mask | Codes) -> "Entries":
        return replace(
            self,
            items=self.items._replace(codes=self.items.codes[kept]),
            periods=self.periods._replace(codes=self.periods.codes[kept]),
            y=self.y[kept],
            lines=self.lines[kept],
            extra={name: values[kept] for name, values in self.extra.items()},
        )
