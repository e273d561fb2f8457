"""Packing cases and replications into batches, each a pure function of the scenario."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from chainsim.base.arrays import Array
from chainsim.demand.wrappers import is_synthetic
from chainsim.experiments.running.garbage_collection import collecting_rarely
from chainsim.experiments.running.sizing import (
    Footprint,
    fit_seconds,
    footprint,
    overhead_seconds,
)
from chainsim.forecasting.base import FitCache
from chainsim.metrics import OF_PURCHASES, OF_WASTE
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.case import Case
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes.components import identity
from chainsim.simulation.lanes.indexing import grouped
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.network_metrics import NetworkCollector, RecoveryTimes, TierRatios

MOST_LANES = 32_768
MOST_REPLICATIONS = 4096
WORTH_COLLECTING = 20_000
MEMORY = 1e9
"""Bytes for a batch."""
SLOW_TO_START, MEMORY_IF_SLOW_TO_START = 3.0, 1.6e9
"""A network whose engine takes so many seconds even with one run gets fewer, larger batches."""
FITTING_SECONDS = 1.0
"""The most that one case should spend on fitting in one batch, so that progress is steady."""
FITTING_PER_OVERHEAD = 10
"""But a large network may fit for this many times what its engine takes with one lane."""


@dataclass(frozen=True)
class Batch:
    """Some replications of some cases. Their demand begins in period `start`.

    The two flags and `optional_metrics` ask for further metrics, and are the same in all batches
    of a study. The `borrowed` replications run too, so that a pool can learn from them, but give
    no results.
    """

    cases: Sequence[Case]
    replications: Sequence[int]
    start: int
    by_tier: bool = False
    with_recovery: bool = False
    borrowed: Sequence[int] = ()
    optional_metrics: Sequence[str] = ()

    @property
    def all_replications(self) -> Sequence[int]:
        return [*self.replications, *self.borrowed] if self.borrowed else self.replications

    @property
    def runs(self) -> int:
        return len(self.cases) * len(self.replications)


def plan_batches(cases: Sequence[Case]) -> list[Batch]:
    """The plan depends on the scenario alone, so a run can resume with other workers.

    Cases with the same customer demand stay together, because they can share fits and forecasts.
    """
    batches: list[Batch] = []
    cases = [part for case in cases for part in case.parts]
    for family in grouped(range(len(cases)), lambda at: _family(cases[at])):
        by_demand = grouped(family, lambda at: _demands(cases[at]))
        batches += _pack([[cases[at] for at in group] for group in by_demand])
    networks = {id(case.network): case.network for case in cases}.values()
    by_tier = any(len(set(map(n.tier, n.upstream_order))) < len(n.upstream_order) for n in networks)
    with_recovery = any(case.disruptions for case in cases)
    optional = _optional_metrics(cases)
    return [
        replace(batch, by_tier=by_tier, with_recovery=with_recovery, optional_metrics=optional)
        for batch in batches
    ]


def _optional_metrics(cases: Sequence[Case]) -> list[str]:
    nodes = {id(node): node for case in cases for node in case.nodes.values()}.values()
    has_purchases = any(link.purchase_cost for node in nodes for link in node.links)
    has_waste = any(node.shelf_life for node in nodes)
    return [*OF_PURCHASES] * has_purchases + [*OF_WASTE] * has_waste


def rough_costs(batches: Iterable[Batch]) -> Iterator[Footprint]:
    """The time that each takes on one core, and its memory."""
    known: dict[int, Footprint] = {}
    for batch in batches:
        if id(batch.cases) not in known:
            known[id(batch.cases)] = footprint(batch.cases)
        (seconds, size), count = known[id(batch.cases)], len(batch.replications)
        yield Footprint(overhead_seconds(batch.cases[0]) + count * seconds, count * size)


def run_batch(
    batch: Batch, collectors: Sequence[CollectorFactory] = (), fits: FitCache | None = None
) -> pa.Table:
    """A row for each case, replication and node, in that order."""
    with collecting_rarely(is_large=batch.runs * len(batch.cases[0].nodes) > WORTH_COLLECTING):
        return _metrics(batch, collectors, fits)


def _metrics(
    batch: Batch, collectors: Sequence[CollectorFactory], fits: FitCache | None
) -> pa.Table:
    runs, fits = Runs(batch.cases, batch.all_replications, batch.start), fits or FitCache()
    engine = Engine(runs, collectors=collectors, fits=fits)
    of_network: list[NetworkCollector] = []
    if batch.by_tier:
        of_network.append(TierRatios(engine))
    if batch.with_recovery:
        of_network.append(RecoveryTimes(engine, fits))
    del fits

    for period in range(runs.periods.train, runs.periods.end) if of_network else ():
        engine.run(until=period + 1)
        for collector in of_network:
            collector.observe(period)
    if not of_network:
        engine.run()

    further = {name: values for each in of_network for name, values in each.metrics().items()}
    return _as_table(
        batch, engine.metrics(further, batch.optional_metrics) | further, engine.notes()
    )


def _as_table(batch: Batch, metrics: dict[str, Array], notes: NDArray[np.object_]) -> pa.Table:
    """From tables of `(nodes, runs)`."""
    names = batch.cases[0].network.upstream_order
    cases = np.repeat([case.index for case in batch.cases], len(batch.replications))
    replications = np.tile(batch.replications, len(batch.cases))
    if batch.borrowed:
        own = np.arange(len(batch.all_replications)) < len(batch.replications)
        own = np.tile(own, len(batch.cases))
        metrics, notes = {name: values[:, own] for name, values in metrics.items()}, notes[:, own]
    return pa.table(
        {
            "case": np.repeat(cases, len(names)),
            "replication": np.repeat(replications, len(names)),
            "node": pa.array(names).take(np.tile(np.arange(len(names)), batch.runs)),
            **{name: values.T.ravel() for name, values in metrics.items()},
            "note": pa.array(notes.T.ravel(), pa.string()),
        }
    )


def _demands(case: Case) -> Hashable:
    return tuple(identity(case.nodes[name].demand) for name in case.network.stores)


def _family(case: Case) -> Hashable:
    """Equal for cases that can be lanes of one engine.

    Cases that differ in their links, shares, order delays or disruptions cannot.
    """
    demands = (node.demand for node in case.nodes.values())
    synthetic = all(demand is None or is_synthetic(demand) for demand in demands)
    starts = tuple((s, r if isinstance(r, range) else tuple(r)) for s, r in case.starts.items())
    shared = id(case.network), tuple(case.disruptions.items()), case.seed, case.periods
    pooling = case.pool_size, case.deals_out_items, case.item_keys and case.item_keys.sha256
    return shared, starts, pooling, synthetic or _demands(case)


def _pack(groups: list[list[Case]]) -> Iterator[Batch]:
    cases = [case for group in groups for case in group]
    per_lane = max(footprint(group).bytes / len(group) for group in groups)
    overhead = overhead_seconds(cases[0])
    memory = MEMORY if overhead < SLOW_TO_START else MEMORY_IF_SLOW_TO_START
    lanes = max(1, min(MOST_LANES, int(memory / per_lane)))
    allowed = max(FITTING_SECONDS, FITTING_PER_OVERHEAD * overhead)
    slowest = max(sum(map(fit_seconds, case.placements.values())) for case in cases)
    fitting = int(allowed / max(1e-9, slowest))
    size = max(1, min(MOST_REPLICATIONS, fitting, lanes // max(map(len, groups))))
    for start in cases[0].starts:
        portions = cases[0].portions(start, size)
        largest = max(len(own) + len(borrowed) for own, borrowed in portions)
        for together in _bins(groups, max(1, lanes // largest)):
            yield from (Batch(together, own, start, borrowed=more) for own, more in portions)


def _bins(groups: list[list[Case]], room: int) -> Iterator[list[Case]]:
    """Whole groups together while they fit; a group that is too large alone is split."""
    together: list[Case] = []
    for group in groups:
        if together and len(together) + len(group) > room:
            yield together
            together = []
        together = together + group
        while len(together) > room:
            yield together[:room]
            together = together[room:]
    if together:
        yield together
