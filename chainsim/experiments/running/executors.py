"""Where batches run: in this process, in local workers, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from dataclasses import replace
from importlib.metadata import version
from itertools import accumulate, islice

import pyarrow as pa

from chainsim.base.errors import InputError, RunError
from chainsim.experiments.running.batches import Batch, rough_costs, run_batch
from chainsim.experiments.running.packing import packed
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.loading.layers import COMPONENT_KEYS

Finished = Generator[tuple[int, pa.Table], None, None]
Collectors = Sequence[CollectorFactory]

WORTH_WORKERS = 8.0
"""Seconds of work below which starting processes costs more than it saves."""
POOL_RESTARTS = 2
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
SAME_ON_WORKERS = ("chainsim", "numba", "numpy")


def run_batches(
    batches: Mapping[int, Batch], collectors: Collectors, workers: int | None, scheduler: str | None
) -> Finished:
    """Each batch's number and table, as it finishes. Closing the generator ends the workers."""
    if scheduler is not None and batches:
        return _on_cluster(batches, collectors, scheduler)
    if workers is None:
        from loky import cpu_count

        seconds = accumulate(cost.seconds for cost in rough_costs(batches.values()))
        long_enough = len(batches) > 1 and any(total > WORTH_WORKERS for total in seconds)
        workers = cpu_count() if long_enough else 1
    if (workers := min(workers, len(batches))) > 1:
        return _on_processes(batches, collectors, workers)
    return ((number, run_batch(batch, collectors)) for number, batch in batches.items())


def _through(
    executor: Executor,
    work: Callable[[Batch, Collectors], pa.Table],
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


def _on_processes(batches: Mapping[int, Batch], collectors: Collectors, workers: int) -> Finished:
    """loky's workers need no `__main__` guard, and take classes from a script or a notebook."""
    from loky import ProcessPoolExecutor

    _compile_kernels(batches, collectors)
    left, deaths = dict(batches), 0
    while left:
        pool = ProcessPoolExecutor(
            workers, initializer=_follow_parent, initargs=(os.getpid(),), env=ONE_THREAD
        )
        try:
            for number, table in _through(pool, run_batch, dict(left), collectors, lambda: workers):
                del left[number]
                deaths = 0
                yield number, table
        except BrokenExecutor as error:
            if (deaths := deaths + 1) > POOL_RESTARTS:
                raise RunError(
                    f"worker processes died {deaths} times in a row, perhaps for lack of memory; "
                    "try again with fewer workers"
                ) from error
        finally:
            pool.shutdown(kill_workers=True)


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
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(batches: Mapping[int, Batch], collectors: Collectors, address: str) -> Finished:
    """Batches carry their data and return their tables, so workers need no shared files."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        mend = 'install chainsim with its extra "cluster"'
        raise InputError(f"a scheduler needs Dask; {mend}") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        mend = "give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786"
        raise InputError(f"no Dask scheduler answers at {address} ({error}); {mend}") from None
    here = {name: version(name) for name in SAME_ON_WORKERS}

    def run_if_alike(batch: Batch, collectors: Collectors) -> pa.Table:
        for name, expected in here.items():
            if (found := version(name)) != expected:
                raise RunError(f"a worker has {name} {found}, not {expected}; install the same")
        return run_batch(batch, collectors)

    def slots() -> int:
        return max(1, sum(client.nthreads().values()))  # type: ignore[no-untyped-call]

    with client:
        executor = client.get_executor(pure=False)  # type: ignore[no-untyped-call]
        try:
            yield from _through(executor, run_if_alike, batches, collectors, slots)
        except KilledWorker as error:
            mend = "give the workers more memory, and run again"
            raise RunError(f"one batch ended several workers in turn; {mend}") from error
        except (OSError, CancelledError) as error:
            mend = "run again once it is back"
            raise RunError(f"the scheduler at {address} was lost; {mend}") from error
