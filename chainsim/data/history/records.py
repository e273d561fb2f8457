"""What was read from a demand file."""

from dataclasses import dataclass

import pandas as pd

from chainsim.base.arrays import Array
from chainsim.data.calendar import Calendar
from chainsim.data.layout.entries import LeftOut, Role


@dataclass(frozen=True, eq=False)
class Records:
    """One row for each item and period, with items in the file's order and periods ascending.

    Attributes:
        rows: `unique_id` (categorical), `ds`, `y` and `position`, then the extra columns as
            floats, with yes as 1, no as 0 and NaN for an empty cell.
        ahead: The same for rows that have an extra value but no quantity, such as next month's
            promotions. Their `y` is NaN, and their positions may lie beyond those of `rows`.
        ids: The text of each id column, indexed by `unique_id` in the items' order.
        understood: How the file was read, in words.
        periods: How many there are from the file's first quantity to its last.
        transactions: Whether the file lists single sales, so that a period with none is zero.
        partial_end: Whether a last period was left out, because the file covers only part of it.
        only_in_partial: The items that were left out with such a first or last period.
        roles: What each column that was used was taken for.
        rows_read: How many of the table's rows were read, and `left_out` has the others.
        own_days: The days in the shortest period that the file could be read by, or 0.
        earlier_gaps: A sentence on the gaps that were found before periods were added up.
        by_weekday: Where days were added up into weeks, the demand of all items, `(weeks, 7)`.
    """

    rows: pd.DataFrame
    ahead: pd.DataFrame
    ids: pd.DataFrame
    calendar: Calendar
    understood: str
    sha256: str
    periods: int
    transactions: bool
    partial_end: bool
    only_in_partial: list[str]
    roles: dict[str, Role]
    rows_read: int
    left_out: list[LeftOut]
    own_days: float = 0.0
    earlier_gaps: str = ""
    by_weekday: Array | None = None

    def in_brief(self) -> str:
        calendar = self.calendar
        return (
            f"{len(self.ids):,} item(s), {calendar.span(self.periods)} from {calendar.text(0)} to "
            f"{calendar.text(self.periods - 1)}, total {self.rows['y'].sum():,.13g}"
        )
