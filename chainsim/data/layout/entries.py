"""Demand as every layout gives it: one entry for each cell that may hold a quantity."""

from dataclasses import dataclass, field, replace

from chainsim.base.arrays import Array, Mask
from chainsim.data.cells.grid import Codes
from chainsim.data.layout.items import Items
from chainsim.data.values.periods import Periods


@dataclass(frozen=True, eq=False)
class Entries:
    """`y`, `lines`, each of `extra`, and the codes of `items` and `periods` are all as long.

    Attributes:
        quantity: What `y` is, in words.
        spare: The names of the columns that were not used.
        splitting: Item columns that would leave no repeated rows, if there are such.
        transactions: Whether the rows are single sales.
        copies: How many rows are the same as an earlier one in every cell.
    """

    items: Items
    periods: Periods
    y: Array
    lines: Codes
    quantity: str
    spare: list[str]
    remarks: list[str]
    extra: dict[str, Array] = field(default_factory=dict)
    splitting: list[str] = field(default_factory=list)
    transactions: bool = False
    copies: int = 0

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
