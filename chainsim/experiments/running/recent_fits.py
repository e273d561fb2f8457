"""Fits that outlast a batch, for a search that meets the same histories in round after round."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import pyarrow as pa

from chainsim.base.arrays import Array
from chainsim.experiments.running.batches import Batch, run_batch
from chainsim.forecasting.base import FitCache
from chainsim.metrics.base import CollectorFactory


class RecentFits(FitCache):
    """Those of this round and the one before. A supplier's history may be new in each."""

    def __init__(self) -> None:
        self._search: Hashable = None
        self._round = -1
        self._now, self._before = FitCache(), FitCache()

    def begin(self, search: Hashable, round_number: int) -> None:
        if search != self._search:
            self._now, self._before = FitCache(), FitCache()
        elif round_number != self._round:
            self._now, self._before = FitCache(), self._now
        self._search, self._round = search, round_number

    def each(self, method: Hashable, history: Array, fit: Callable[[Array], Any]) -> list[Any]:
        before = self._before
        return self._now.each(method, history, lambda y: before.each(method, y[None], fit)[0])


OF_THIS_PROCESS = RecentFits()


def run_in_round(
    batch: Batch, collectors: Sequence[CollectorFactory], *, search: str, round_number: int
) -> pa.Table:
    """As `run_batch`, with the same result. `search` names the search that the round belongs to."""
    OF_THIS_PROCESS.begin((search, batch.cases[0].periods.train), round_number)
    return run_batch(batch, collectors, OF_THIS_PROCESS)
