"""What was read from a demand file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from chainsim.data.calendar import Calendar
from chainsim.errors import InputError
from chainsim.spec import choose_from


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

    def where(self, wanted: Mapping[str, object]) -> "Records":
        """The items with these values in their id columns, named by their other id columns.

        The calendar and the positions stay those of the whole file.
        """
        ids = self.ids
        for column, value in wanted.items():
            if column not in ids:
                choices = (
                    choose_from(column, ids.columns) if len(ids.columns) else "the file has none"
                )
                raise InputError(f'"{column}" is not a column that names items; {choices}')
            if not (matches := ids[column] == str(value)).any():
                choices = choose_from(value, ids[column].unique())
                raise InputError(f'no row has {column} "{value}"; {choices}')
            ids = ids[matches]
        rest = ids.drop(columns=list(wanted))
        names = ["/".join(row) for row in rest.to_numpy()] if rest.shape[1] else list(ids.index)

        def chosen(rows: pd.DataFrame) -> pd.DataFrame:
            items = rows["unique_id"].cat.set_categories(ids.index).cat.rename_categories(names)
            return rows.assign(unique_id=items)[items.notna()].reset_index(drop=True)

        rows = chosen(self.rows)
        which = " and ".join(f'{column} "{value}"' for column, value in wanted.items())
        kept = f" Kept {len(ids):,} item(s) with {which}, totalling {rows['y'].sum():,.15g}."
        return replace(
            self,
            rows=rows,
            ahead=chosen(self.ahead),
            ids=rest.set_axis(pd.Index(names, name="unique_id")),
            understood=self.understood + (kept if wanted else ""),
        )
