"""What a plan is made from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import betaln

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.planning.series import average, counted, lagged, since

IMPROBABLE, UNLIKELY = np.log(1e-4), np.log(1e-2)


@dataclass(frozen=True, eq=False)
class History:
    """Tables are `(periods, items)`, with NaN where nothing was recorded.

    Attributes:
        seasons: The season lengths that may matter, shortest first.
        patience: The fewest periods without a sale after which an item can count as discontinued.
        promotions: Known in advance, so they may have more rows than `demand`.
        supplied: The planner's own forecast of each period, likewise.
    """

    demand: Array
    seasons: tuple[int, ...] = ()
    patience: int = 8
    promotions: tuple[Array, ...] = ()
    supplied: Array | None = None

    def of(self, items: Indices, periods: int | None = None) -> "History":
        """Some of the items, and only the first `periods` of their demand."""
        return replace(
            self,
            demand=self.demand[:periods].take(items, axis=1),
            promotions=tuple(table.take(items, axis=1) for table in self.promotions),
            supplied=None if self.supplied is None else self.supplied.take(items, axis=1),
        )

    @property
    def informed(self) -> bool:
        return bool(self.promotions) or self.supplied is not None

    @cached_property
    def launched(self) -> Array:
        """Demand from the first sale on. Zeros before it say that the item was not yet sold."""
        return np.where(np.logical_or.accumulate(self.demand > 0, axis=0), self.demand, np.nan)

    @cached_property
    def whole(self) -> Mask:
        """Whether all of an item's demand so far has been in whole units."""
        fractional: Mask = np.logical_or.accumulate(self.demand % 1 > 0, axis=0)
        return ~fractional

    @cached_property
    def mean(self) -> Array:
        return average(np.abs(self.demand))

    @cached_property
    def discontinued(self) -> Mask:
        return self._silent(self.patience, IMPROBABLE)

    @property
    def lapsed(self) -> Mask:
        """The early signs of that: enough for a warning, but not to give an item no stock."""
        return self._silent(self.patience * 3 // 8, UNLIKELY) & ~self.discontinued

    def _silent(self, patience: int, log_chance: float) -> Mask:
        """Records have stopped, or zeros have run on for longer than chance explains.

        An item that also sold nothing at this time a season ago, but has sold since, is only out
        of season.
        """
        demand = self.launched
        records, sold = counted(demand), demand > 0
        zeros = records - np.maximum.accumulate(records * sold, axis=0)
        silent = zeros >= patience
        run, sales = zeros[silent], sold.cumsum(axis=0)[silent]
        misses = records[silent] - run - sales + 1  # The chance of a sale is Beta(sales, misses).
        silent[silent.copy()] = betaln(sales, misses + run) - betaln(sales, misses) < log_chance
        idle = np.nan_to_num(since(demand))
        for season in self.seasons:
            silent &= ~((lagged(idle, season) >= patience / 2) & (idle < season))
        stopped: Mask = since(demand * 0 + 1) >= patience
        return silent | stopped


def with_rows(table: Array, periods: int) -> Array:
    """Cut short, or padded with NaN."""
    result = np.full((periods, table.shape[1]), np.nan)
    result[: len(table)] = table[:periods]
    return result
