"""Whether an item is new, selling, paused or discontinued, judged one period at a time."""

import math

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, divided
from chainsim.base.kernels import kernel
from chainsim.base.pools import Pools
from chainsim.base.running import RunningMean

UNLIKELY, IMPROBABLE = math.log(1e-2), math.log(1e-4)
"""The log chances of a run of zeros below which an item has paused, and may be discontinued."""
SELDOM_RETURN = 0.1
"""No item is discontinued while more than this share of equally long silences ended in a sale."""
DOUBLINGS = 8
"""Silences are compared by how often their length has doubled, up to so many times."""
SPARSE = 0.25


def patience_for(frequency: str | None) -> int:
    """The fewest periods without a sale after which an item can count as discontinued."""
    return {"day": 28, "hour": 168}.get(frequency or "", 8)


class Activity:
    """The life of each lane's item. Zeros before its first sale say that it was not yet on sale.

    Attributes:
        records, sales: The periods with a record since the first sale, and those with a sale.
        zeros: The records since the last sale.
        launched: The lanes whose first sale is in this period.
        head_start: For those, how many of the periods before it were probably only bad luck: as
            many as lie between two sales of the pool's other items.
        largest: The largest demand of one period.
        whole: All demand has been in whole units.
        paused: Zeros have run on for longer than chance is likely to explain.
        resumed: This period's sale ended such a pause.
        discontinued: Records have stopped. Or the pause is beyond all chance, twice as long as any
            that the item came back from, and of a length that its pool seldom came back from.
    """

    def __init__(self, pools: Pools, patience: int) -> None:
        lanes = len(pools.number)
        self._pools, self._patience = pools, patience
        self.records, self.sales, self.zeros, self.largest = np.zeros((4, lanes))
        self.paused, self.resumed, self.discontinued = np.zeros((3, lanes), bool)
        self.whole: Mask = np.ones(lanes, bool)
        self._without_sale = RunningMean(lanes, rate=0.05)
        self._unrecorded, self._longest_pause = np.zeros((2, lanes))
        self.launched: Indices = np.empty(0, np.int64)
        self.head_start = np.zeros(lanes)
        self._ended = np.zeros((DOUBLINGS, pools.count))
        self._lengths = patience * 2.0 ** np.arange(DOUBLINGS)[:, None]

    @property
    def sparse(self) -> Mask:
        """It has lately sold nothing in over a quarter of the periods."""
        return self._without_sale.value > SPARSE

    @property
    def lapsed(self) -> Mask:
        """It has paused, or its records have for as long."""
        return self.paused | (self._unrecorded >= self._patience * 3 // 8)

    @property
    def most_per_period(self) -> Array:
        """Twice the largest demand after one sale, rising to five times as sales add up."""
        return self.largest * (5 - 3 / np.maximum(self.sales, 1))

    def update(self, demand: Array) -> Array:
        """Take a period's demand, NaN for no record. Return it with NaN before the first sale."""
        sold = demand > 0
        self.resumed = self.paused & sold
        if self.resumed.any():
            self._note_returns()
        self.whole = self.whole & ~(demand > np.floor(demand))
        self.launched = np.flatnonzero(sold & (self.sales == 0))
        if len(self.launched):
            self._note_launches()
        self.sales += sold
        self.head_start += self.sales == 0
        demand = np.where(self.sales > 0, demand, np.nan)
        recorded = ~np.isnan(demand)
        self.records += recorded
        self.zeros = np.where(sold, 0.0, self.zeros + recorded)
        self._unrecorded = np.where(recorded, 0.0, self._unrecorded + (self.sales > 0))
        self.largest = np.fmax(self.largest, demand)

        log_chance = _log_chance_of_zeros(self.zeros, self.sales, self.records)
        self.paused = (self.zeros >= self._patience * 3 // 8) & (log_chance < UNLIKELY)
        self._without_sale.add(np.where(recorded & ~self.paused, 1.0 - sold, np.nan))
        silent = (self.zeros >= self._patience) & (log_chance < IMPROBABLE)
        silent &= self.zeros >= 2 * self._longest_pause
        if silent.any():
            silent &= self._share_that_returned() <= SELDOM_RETURN
        self.discontinued = silent | (self._unrecorded >= self._patience)
        return demand

    def _note_launches(self) -> None:
        """Until now, `head_start` has counted all periods."""
        later_sales, later_records = np.maximum([self.sales - 1, self.records - 1], 0)
        share = self._pools.mean(divided(later_sales + 0.5, later_records + 0.5), self.sales > 0)
        between = np.where(share > 0, divided(1 - share, share), 0.0)
        new = self.launched
        self.head_start[new] = np.minimum(self.head_start[new], between[new])
        self._without_sale.begin_with(1.0, self.head_start, new)

    def _note_returns(self) -> None:
        pause = self.zeros * self.resumed
        self._longest_pause = np.maximum(self._longest_pause, pause)
        self._ended += self._pools.sums(pause >= self._lengths)

    def _share_that_returned(self) -> Array:
        """Of the pool's pauses that grew about as long as each lane's, those that have ended."""
        reached = self.zeros * self.paused >= self._lengths
        share = self._ended / np.maximum(self._ended + self._pools.sums(reached), 1)
        doublings = np.maximum(reached.sum(axis=0) - 2, 0)
        return np.asarray(share[doublings, self._pools.number])


@kernel
def _log_chance_of_zeros(zeros: Array, sales: Array, records: Array) -> Array:
    """Where the chance of a sale is Beta(sales, misses), as the periods before the run suggest."""
    log_chance = np.zeros(len(zeros))
    for lane in range(len(zeros)):
        if zeros[lane] >= 3:
            misses = records[lane] - zeros[lane] - sales[lane] + 1
            before = sales[lane] + misses
            log_chance[lane] = (
                math.lgamma(misses + zeros[lane])
                - math.lgamma(misses)
                + math.lgamma(before)
                - math.lgamma(before + zeros[lane])
            )
    return log_chance
