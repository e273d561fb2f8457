"""Running a study from end to end: batches, storage and reports."""

import os
from collections.abc import Callable, Sequence
from contextlib import closing

import pyarrow as pa

from chainsim.api.results import Results, load_results
from chainsim.base.errors import InputError
from chainsim.data.cells.text import as_path
from chainsim.experiments.running.batches import plan_batches
from chainsim.experiments.running.executors import check_workers, run_batches
from chainsim.experiments.storage.manifest import describe_study
from chainsim.experiments.storage.store import open_store
from chainsim.metrics.base import CollectorFactory
from chainsim.report.run.files import write_summary_and_page
from chainsim.report.run.page import results_page
from chainsim.report.run.sample import sample
from chainsim.scenario.scenario import Scenario, require_scenario


def run(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    collectors: Sequence[CollectorFactory] = (),
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Run every replication of every case.

    The numbers do not depend on the workers, or on how often the run was interrupted. A batch has
    at most 32,768 runs, and fewer where they would take over about 1 GB, or 1.6 GB in a network of
    thousands of nodes. A run's memory grows with training × (nodes + the longest horizon), and with
    the square of each node's horizon.

    An unfinished run is not resumed if a library that computes its numbers has changed version:
    chainsim, NumPy, Numba, SciPy, statsmodels, pmdarima, arch, cma, holidays or, where it is used,
    statsforecast.

    Args:
        scenario: The study.
        out: A folder for the results, the summary and the report. A run that was cut short
            there is resumed. Without it, results stay in memory.
        workers: Local processes. By default all cores, unless the study is small.
        scheduler: The address of a Dask scheduler, to run there instead.
        collectors: Your own collector classes, whose metrics are added to the results.
        progress: Called with the runs finished and the runs in all, at the start and after
            each batch.

    Raises:
        InputError: If `out` holds another study, or another run is writing to it.
        RunError: If the disk is full or workers keep dying. Finished batches are kept.

    Example:
        >>> demand = {"kind": "series", "values": [4, 4, 4, 4]}
        >>> shop = Node(demand=demand, policy={"kind": "base_stock", "level": 10})
        >>> run(Scenario(nodes={"shop": shop})).metrics["holding_cost"].tolist()
        [6.0]
    """
    require_scenario(scenario)
    collectors = [collectors] if callable(collectors) else list(collectors)
    if not all(map(callable, collectors)):
        raise InputError("collectors holds an object; give its class, which is made for each node")
    check_workers(workers, scheduler)
    batches = plan_batches(scenario.cases)
    manifest = describe_study(scenario, batches, collectors)
    tell = progress or (lambda done, total: None)

    def execute(finished: set[int], keep: Callable[[int, pa.Table], None]) -> None:
        left = {number: batch for number, batch in enumerate(batches) if number not in finished}
        total = sum(batch.runs for batch in batches)
        done = total - sum(batch.runs for batch in left.values())
        tell(done, total)
        with closing(run_batches(left, collectors, workers, scheduler)) as tables:
            for number, table in tables:
                keep(number, table)
                done += batches[number].runs
                tell(done, total)

    if out is None:
        parts: dict[int, pa.Table] = {}
        execute(set(), parts.__setitem__)
        return Results(manifest, [parts[number] for number in range(len(batches))])
    with open_store(as_path("out", out), manifest) as store:
        if len(store.finished) < store.manifest["batches"]:
            execute(set(store.finished), store.write_part)
        results = load_results(out)
        page = results_page(results, sample(scenario, manifest))
        write_summary_and_page(store.folder, results.summary(), page)
    return results
