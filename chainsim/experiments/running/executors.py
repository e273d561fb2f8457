"""Where batches run: in this process, in local workers, or on a Dask cluster."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    wait,
)
from contextlib import closing, suppress
from dataclasses import replace
from itertools import accumulate, islice
from typing import Any

import numpy as np
import pyarrow as pa

from chainsim.base.errors import InputError, RunError
from chainsim.base.system.threads import ONE_THREAD
from chainsim.experiments.running.batches import Batch, rough_costs, run_batch
from chainsim.experiments.running.cluster import Cluster, with_same_libraries
from chainsim.experiments.running.packing import packed
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.loading.layers import COMPONENT_KEYS

Finished = Generator[tuple[int, pa.Table], None, None]
Collectors = Sequence[CollectorFactory]
Work = Callable[[Batch, Collectors], pa.Table]

WORTH_WORKERS = 8.0
"""Seconds of work below which starting processes costs more than it saves."""
POOL_RESTARTS = 2


def run_batches(
    batches: Mapping[int, Batch], collectors: Collectors, workers: int | None, scheduler: str | None
) -> Finished:
    """Each batch's number and table, as it finishes. Closing the generator ends the workers."""
    if workers is None and scheduler is None:
        seconds = accumulate(cost.seconds for cost in rough_costs(batches.values()))
        long_enough = len(batches) > 1 and any(total > WORTH_WORKERS for total in seconds)
        workers = cores() if long_enough else 1
    with closing(Workers(min(workers or 1, len(batches)), scheduler)) as team:
        yield from team.run(batches, collectors)


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and (not isinstance(workers, int | np.integer) or workers < 1):
        raise InputError(f"workers is {workers!r}; give a whole number, 1 or more")
    if workers is not None and scheduler is not None:
        raise InputError("workers has no effect with a scheduler, which has its own; give only one")


def cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


class Workers:
    """So many local processes, or a Dask cluster. They start when needed, and last until closed."""

    def __init__(self, processes: int, scheduler: str | None) -> None:
        self._processes = processes
        self._scheduler = scheduler
        self._pool: Any = None
        self._cluster: Cluster | None = None

    def count(self) -> int:
        """How many batches can run at once."""
        if self._scheduler is None:
            return self._processes
        return self._connected().threads()

    def run(
        self, batches: Mapping[int, Batch], collectors: Collectors, work: Work = run_batch
    ) -> Finished:
        if self._scheduler is not None and batches:
            return self._on_cluster(batches, collectors, work)
        if self._processes > 1:
            return self._on_processes(batches, collectors, work)
        return ((number, work(batch, collectors)) for number, batch in batches.items())

    def close(self) -> None:
        """It ends any work that is under way. A later run starts the workers anew."""
        pool, cluster, self._pool, self._cluster = self._pool, self._cluster, None, None
        if pool is not None:
            pool.shutdown(kill_workers=True)
        if cluster is not None:
            cluster.close()

    def _connected(self) -> Cluster:
        self._cluster = self._cluster or Cluster(str(self._scheduler))
        return self._cluster

    def _on_processes(
        self, batches: Mapping[int, Batch], collectors: Collectors, work: Work
    ) -> Finished:
        """loky's workers need no `__main__` guard, and take classes from a script or a notebook."""
        from loky import ProcessPoolExecutor

        if self._pool is None:
            _compile_kernels(batches, collectors)
        left, deaths = dict(batches), 0
        while left:
            self._pool = self._pool or ProcessPoolExecutor(
                self._processes, initializer=_follow_parent, initargs=(os.getpid(),), env=ONE_THREAD
            )
            try:
                for number, table in _through(self._pool, work, dict(left), collectors, self.count):
                    del left[number]
                    deaths = 0
                    yield number, table
            except BrokenExecutor as error:
                self.close()
                if (deaths := deaths + 1) > POOL_RESTARTS:
                    raise RunError(
                        f"worker processes died {deaths} times in a row, perhaps for lack of "
                        "memory; try again with fewer workers"
                    ) from error

    def _on_cluster(
        self, batches: Mapping[int, Batch], collectors: Collectors, work: Work
    ) -> Finished:
        """Batches carry their data and return their tables, so workers need no shared files."""
        cluster = self._connected()
        with cluster.explaining_failures():
            checked = with_same_libraries(work)
            yield from _through(cluster.executor(), checked, batches, collectors, self.count)


def _through(
    executor: Executor,
    work: Work,
    batches: Mapping[int, Batch],
    collectors: Collectors,
    slots: Callable[[], int],
) -> Iterator[tuple[int, pa.Table]]:
    """Submit only a little ahead, so that neither tasks nor results pile up in memory."""
    waiting = iter(batches.items())
    running: dict[Future[pa.Table], int] = {}
    while True:
        for number, batch in islice(waiting, max(0, 2 * slots() - len(running))):
            running[executor.submit(work, packed(batch), collectors)] = number
        if not running:
            return
        for future in wait(running, timeout=5, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _compile_kernels(batches: Mapping[int, Batch], collectors: Collectors) -> None:
    """Run each kind of component once here, so that workers find its kernels in the cache."""
    seen: set[type] = set()
    for batch in {id(batch.cases): batch for batch in batches.values()}.values():
        for case in batch.cases:
            nodes = case.nodes.values()
            kinds = {type(getattr(node, role)) for node in nodes for role in COMPONENT_KEYS}
            if not kinds <= seen:
                seen |= kinds
                short = replace(case, periods=case.periods._replace(burn_in=0, test=1))
                run_batch(Batch([short], batch.replications[:1], batch.start), collectors)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        wait_for_parent(parent)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def wait_for_parent(parent: int) -> None:
    """Until it has ended. POSIX gives an orphan a new parent, and Windows does not."""
    if sys.platform == "win32":
        import _winapi

        with suppress(OSError):  # It has ended already.
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
