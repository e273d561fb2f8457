"""Running candidates as the lanes of batches, and reading each one's metrics."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from uuid import uuid4

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chainsim.base.arrays import Array
from chainsim.experiments.running.batches import Batch, plan_batches, rough_costs
from chainsim.experiments.running.executors import WORTH_WORKERS, Workers, check_workers, cores
from chainsim.experiments.running.recent_fits import OF_THIS_PROCESS, run_in_round
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.case import Case, even_parts

Metrics = Mapping[str, Array]
"""Each as `(replications, nodes)`, with the nodes in the order in which the scenario has them."""
WORTH_SHARING = 0.5
"""Seconds of a round, below which sending it to workers costs more than it saves."""


class Simulator:
    """Runs round after round of cases: here, on local workers or on a Dask cluster.

    Unless it is told how many workers, it takes all cores once the search has proved long.
    """

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        check_workers(workers, scheduler)
        self._workers = Workers(workers or 1, scheduler)
        self._workers.count()  # A scheduler that does not answer is refused before any round.
        self._may_add_workers = workers is None and scheduler is None
        self._name = uuid4().hex
        self._rounds = 0
        self._began = time.monotonic()

    def close(self) -> None:
        """Any later round runs in this process."""
        self._workers.close()
        self._workers, self._may_add_workers = Workers(1, None), False
        OF_THIS_PROCESS.begin(search=None, round_number=0)

    def run(
        self,
        cases: Sequence[Case],
        collectors: Sequence[CollectorFactory] = (),
        between_batches: Callable[[], None] = lambda: None,
    ) -> list[Metrics]:
        batches = dict(enumerate(self._batches(cases)))
        self._rounds += 1
        work = partial(run_in_round, search=self._name, round_number=self._rounds)
        tables: list[pa.Table] = []
        try:
            for _, table in self._workers.run(batches, collectors, work):
                tables.append(table)
                if len(tables) < len(batches):
                    between_batches()
        finally:
            if len(tables) < len(batches):
                self._workers.close()
        return _by_case(pa.concat_tables(tables), list(cases[0].nodes))

    def _batches(self, cases: Sequence[Case]) -> Iterator[Batch]:
        """At least one for each worker, and without the metrics that a search does not read."""
        batches = plan_batches(
            [replace(part, index=at) for at, case in enumerate(cases) for part in case.parts]
        )
        is_long = self._may_add_workers and time.monotonic() - self._began > WORTH_WORKERS
        if is_long and sum(cost.seconds for cost in rough_costs(batches)) > WORTH_SHARING:
            self._workers, self._may_add_workers = Workers(cores(), None), False
        pieces = -(-self._workers.count() // len(batches))
        for batch in batches:
            yield from _split(replace(batch, by_tier=False, with_recovery=False), pieces)


def _split(batch: Batch, pieces: int) -> list[Batch]:
    """By replications if it can be, because cases in one batch share their forecasts."""
    if len(batch.replications) >= pieces and not batch.cases[0].pools:
        parts = even_parts(batch.replications, -(-len(batch.replications) // pieces))
        return [replace(batch, replications=part) for part in parts]
    pieces = min(pieces, len(batch.cases))
    return [replace(batch, cases=batch.cases[first::pieces]) for first in range(pieces)]


def _by_case(table: pa.Table, nodes: list[str]) -> list[Metrics]:
    case = table["case"].to_numpy()
    node = pc.index_in(table["node"], pa.array(nodes)).to_numpy()
    order = np.lexsort((node, table["replication"].to_numpy(), case))
    names = set(table.column_names) - {"case", "replication", "node", "note"}
    columns = {name: table[name].to_numpy() for name in names}
    return [
        {name: values[rows].reshape(-1, len(nodes)) for name, values in columns.items()}
        for rows in np.split(order, np.cumsum(np.bincount(case))[:-1])
    ]
