"""Packing cases and replications into batches, each a pure function of the scenario."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from chainsim.demand.wrappers import is_synthetic
from chainsim.experiments.running.garbage_collection import collecting_rarely
from chainsim.experiments.running.sizing import (
    Footprint,
    fit_seconds,
    footprint,
    overhead_seconds,
)
from chainsim.forecasting.base import FitCache
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.case import POOL, Case, even_parts
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes import Lanes, grouped, identity
from chainsim.simulation.surveys import RecoverySurvey, Survey, TierSurvey

MOST_LANES = 32_768
MOST_REPLICATIONS = 4096
WORTH_COLLECTING = 20_000
MEMORY = 1e9
"""Bytes for a batch."""
FITTING_SECONDS = 1.0
"""The most that one case should spend on fitting in one batch, so that progress is steady."""
FITTING_PER_OVERHEAD = 10
"""But a large network may fit for this many times what its engine takes with one lane."""


@dataclass(frozen=True)
class Batch:
    """Some replications of some cases. Their demand begins in period `start`.

    The two flags ask for further metrics, and are the same in all batches of a study.
    """

    cases: Sequence[Case]
    replications: Sequence[int]
    start: int
    by_tier: bool = False
    with_recovery: bool = False

    @property
    def runs(self) -> int:
        return len(self.cases) * len(self.replications)


def plan_batches(cases: Sequence[Case]) -> list[Batch]:
    """The plan depends on the scenario alone, so a run can resume with other workers.

    Cases with the same customer demand stay together, because they can share fits and forecasts.
    """
    batches: list[Batch] = []
    for family in grouped(range(len(cases)), lambda at: (_family(cases[at]), cases[at].pools)):
        by_demand = grouped(family, lambda at: _demands(cases[at]))
        batches += _pack([[cases[at] for at in group] for group in by_demand])
    networks = {id(case.network): case.network for case in cases}.values()
    by_tier = any(len(set(map(n.tier, n.graph))) < len(n.graph) for n in networks)
    with_recovery = any(case.disruptions for case in cases)
    return [replace(batch, by_tier=by_tier, with_recovery=with_recovery) for batch in batches]


def rough_costs(batches: Iterable[Batch]) -> Iterator[Footprint]:
    """The time that each takes on one core, and its memory."""
    known: dict[int, Footprint] = {}
    for batch in batches:
        if id(batch.cases) not in known:
            known[id(batch.cases)] = footprint(batch.cases)
        (seconds, size), count = known[id(batch.cases)], len(batch.replications)
        yield Footprint(overhead_seconds(batch.cases[0]) + count * seconds, count * size)


def run_batch(batch: Batch, collectors: Sequence[CollectorFactory] = ()) -> pa.Table:
    """A row for each case, replication and node, in that order."""
    with collecting_rarely(is_large=batch.runs * len(batch.cases[0].nodes) > WORTH_COLLECTING):
        return _metrics(batch, collectors)


def _metrics(batch: Batch, collectors: Sequence[CollectorFactory]) -> pa.Table:
    lanes = Lanes(batch.cases, batch.replications, batch.start)
    engine, surveys = _started(batch, lanes, collectors)
    if surveys:
        for period in range(lanes.periods.train, lanes.periods.end):
            engine.run(until=period + 1)
            for survey in surveys:
                survey.observe(period)
    else:
        engine.run()
    names = list(engine.agents)
    metrics = [engine.metrics(name, [each.metrics(name) for each in surveys]) for name in names]
    notes = np.array([engine.notes(name) for name in names], dtype=object)
    numbers = np.repeat([case.index for case in batch.cases], len(batch.replications))
    return pa.table(
        {
            "case": np.repeat(numbers, len(names)),
            "replication": np.repeat(np.tile(batch.replications, len(batch.cases)), len(names)),
            "node": pa.array(names).take(np.tile(np.arange(len(names)), lanes.count)),
            **{key: np.column_stack([m[key] for m in metrics]).ravel() for key in metrics[0]},
            "note": pa.array(notes.T.ravel(), pa.string()),
        }
    )


def _started(
    batch: Batch, lanes: Lanes, collectors: Sequence[CollectorFactory]
) -> tuple[Engine, list[Survey]]:
    fits = FitCache()
    engine = Engine(lanes, collectors, fits=fits)
    surveys: list[Survey] = [TierSurvey(engine)] if batch.by_tier else []
    return engine, surveys + ([RecoverySurvey(engine, fits)] if batch.with_recovery else [])


def _demands(case: Case) -> Hashable:
    return tuple(identity(case.nodes[name].demand) for name in case.network.stores)


def _family(case: Case) -> Hashable:
    """Equal for cases that can be lanes of one engine."""
    demands = (node.demand for node in case.nodes.values())
    synthetic = all(demand is None or is_synthetic(demand) for demand in demands)
    starts = tuple((s, r if isinstance(r, range) else tuple(r)) for s, r in case.starts.items())
    shared = id(case.network), tuple(case.disruptions.items()), case.seed, case.periods
    return shared, starts, synthetic or _demands(case)


def _pack(groups: list[list[Case]]) -> Iterator[Batch]:
    cases = [case for group in groups for case in group]
    per_lane = max(footprint(group).bytes / len(group) for group in groups)
    lanes = max(1, min(MOST_LANES, int(MEMORY / per_lane)))
    allowed = max(FITTING_SECONDS, FITTING_PER_OVERHEAD * overhead_seconds(cases[0]))
    slowest = max(sum(map(fit_seconds, case.placements.values())) for case in cases)
    fitting = int(allowed / max(1e-9, slowest))
    size = max(1, min(MOST_REPLICATIONS, fitting, lanes // max(map(len, groups))))
    for start, replications in cases[0].starts.items():
        parts = even_parts(replications, POOL if cases[0].pools else size)
        for together in _bins(groups, max(1, lanes // max(map(len, parts)))):
            yield from (Batch(together, part, start) for part in parts)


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
