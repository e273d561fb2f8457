"""Packing cases and replications into batches, each a pure function of the scenario."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from chainsim.demand.wrappers import is_synthetic
from chainsim.forecasting.base import FitCache
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.case import POOL, Case, even_parts
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes import Lanes, grouped, identity
from chainsim.simulation.surveys import RecoverySurvey, Survey, TierSurvey

MOST_LANES = 32_768
MOST_REPLICATIONS = 4096
MEMORY = 1e9
"""Bytes for a batch, if none of its lanes can share a forecast."""
FITTING_SECONDS = 1.0
"""The most that one case should spend on fitting in one batch, so that progress is steady."""
SECONDS_PER_STEP, SECONDS_PER_LANE_STEP = 1e-4, 3e-8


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

    @property
    def rough_seconds(self) -> float:
        """Enough to tell whether starting workers is worth it."""
        case = self.cases[0]
        steps = case.periods.end * len(case.nodes)
        fitting = len(self.replications) * sum(map(_fit_seconds, self.cases))
        return fitting + steps * (SECONDS_PER_STEP + SECONDS_PER_LANE_STEP * self.runs)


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


def run_batch(batch: Batch, collectors: Sequence[CollectorFactory] = ()) -> pa.Table:
    """A row for each case, replication and node, in that order."""
    lanes = Lanes(batch.cases, batch.replications, batch.start)
    engine, surveys = _started(batch, lanes, collectors)
    for period in range(lanes.periods.train, lanes.periods.end) if surveys else ():
        engine.run(until=period + 1)
        for survey in surveys:
            survey.observe(period)
    if not surveys:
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


def _fit_seconds(case: Case) -> float:
    nodes = [node for node in case.nodes.values() if node.forecasts]
    forecasters = [site.node.forecaster for site in case.sites.values() if site.uses_forecaster]
    fitted = [*forecasters, *(node.safety_stock for node in nodes)]
    return sum(float(getattr(component, "fit_seconds", 0.0)) for component in fitted)


def _bytes_per_lane(case: Case) -> float:
    """Training histories, forecasts and errors, and the forecasts and shipments under way."""
    horizons = [node.horizon for node in case.nodes.values()]
    training = case.periods.train * (6 + 3 * max(horizons) + sum(horizons))
    return 8.0 * (training + sum(64 + horizon * (horizon + 3) for horizon in horizons))


def _pack(groups: list[list[Case]]) -> Iterator[Batch]:
    cases = [case for group in groups for case in group]
    lanes = max(1, min(MOST_LANES, int(MEMORY / max(map(_bytes_per_lane, cases)))))
    fitting = int(FITTING_SECONDS / max(1e-9, *map(_fit_seconds, cases)))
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
