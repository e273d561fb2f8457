"""What a demand file tells besides demand: promotions, forecasts, holidays and its own gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.demand.holidays import Holidays


@dataclass(frozen=True, eq=False)
class KnownInAdvance:
    """What a forecaster may know of a period before it comes. Periods count from 0.

    Attributes:
        promotions: A table of `(periods, lanes)` for each column. A price is given as its
            logarithm. NaN, or a period beyond the table, is not known.
        forecasts: The planner's own forecast of each period, likewise.
        holidays: The public holidays, by period.
    """

    promotions: tuple[Array, ...] = ()
    forecasts: Array | None = None
    holidays: Holidays | None = None

    def of_lanes(self, lanes: Sequence[int] | Indices) -> "KnownInAdvance":
        return replace(
            self,
            promotions=tuple(table.take(lanes, axis=1) for table in self.promotions),
            forecasts=None if self.forecasts is None else self.forecasts.take(lanes, axis=1),
        )


def rows_from(table: Array, start: int, count: int) -> Array:
    """So many periods of a table, with NaN for those beyond its end."""
    rows = np.full((count, table.shape[1]), np.nan)
    present = table[start : start + count]
    rows[: len(present)] = present
    return rows


def with_gaps(demand: Array, recorded: Mask | None, period: int) -> Array:
    """One period's demand, with NaN in the lanes where it only fills a gap of the file."""
    return demand if recorded is None else np.where(recorded[period], demand, np.nan)


def without_unknown_prices(column: Array, sales: Array) -> Array:
    """A price that is revenue ÷ units is 0 where nothing sold. That is no price, so it becomes NaN.

    Both are `(periods, items)`, and the column may reach further.
    """
    past = column[: len(sales)]
    is_priced = (past > 0).mean() > 0.5 and not ((past == 0) & (sales > 0)).any()
    if not is_priced or past[past > 0].min() == past[past > 0].max():
        return column
    return np.where(column == 0, np.nan, column)


def as_promotion(column: Array, periods: int) -> Array:
    """A file's column, `(periods with demand and beyond, items)`, as a cause of demand.

    A column that is mostly filled in and positive is like a price, and acts by its logarithm. In
    any other, an empty cell is 0 as far ahead as the column reaches.
    """
    filled = ~np.isnan(column)
    values = column[filled]
    if 0 < values.min() < values.max() and filled[:periods].mean() > 0.5:
        return np.asarray(np.log(column))
    reach = max(periods, int(np.flatnonzero(filled.any(axis=1))[-1]) + 1)
    return np.nan_to_num(rows_from(column, 0, reach))
