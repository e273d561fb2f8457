"""The demand that candidates are tuned on, and the other demand that the winner is scored on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import networkx as nx

from chainsim.base.errors import SettingError
from chainsim.demand.discrete import Discrete
from chainsim.demand.independent import Independent
from chainsim.demand.normal import Normal
from chainsim.experiments.running.sizing import fit_seconds
from chainsim.policies.base import PolicyTraits
from chainsim.scenario.case import Case
from chainsim.scenario.structure.timeline import Timeline, recorded_demands
from chainsim.scenario.template import Template

ENOUGH, ENOUGH_TO_BEGIN = 50_000, 20_000
"""Test periods of all stores in all replications, for the end of a search and for its beginning."""
MOST_ADDED, MOST_ADDED_FITTING_SECONDS = 1000, 0.2
SHORT_TEST = 150
FEWEST_TO_SCORE = 10
FEWEST_PERIODS = 4


@dataclass(frozen=True, eq=False)
class Sample:
    """Which demand a case meets.

    Attributes:
        changes: Its seed and periods, where they are not the scenario's.
        replications: How many, of synthetic demand; None for those of the scenario.
        every: Only every so many of the replications are run.
    """

    name: str
    changes: Mapping[str, Any]
    replications: int | None = None
    every: int = 1

    def case(self, template: Template, changes: Mapping[str, Any]) -> Case:
        case = template.case({**changes, **self.changes})
        starts: Mapping[int, Sequence[int]] = case.starts
        if self.replications is not None:
            starts = {0: range(self.replications)}
        return replace(case, starts={start: some[:: self.every] for start, some in starts.items()})


class Samples(NamedTuple):
    """A search begins on `rough`, a part of `tuning`. `held_out` is used only for the score."""

    rough: Sample
    tuning: Sample
    held_out: Sample


def choose_samples(template: Template, case: Case) -> Samples:
    """The held-out sample has the scenario's own seed, so that a run of the result repeats it."""
    other_seed = {"seed": case.seed ^ 0x5EA2C4}
    count = sum(map(len, case.starts.values()))
    if recorded_demands(case.nodes):
        earlier, later = _split_periods(template, case)
        tuning = Sample("tuning", other_seed | {"periods": earlier._asdict()})
        held_out, test = Sample("held out", {"periods": later._asdict()}), earlier.test
    else:
        count, test = max(count, _enough_replications(case)), case.periods.test
        tuning = Sample("tuning", other_seed, count)
        held_out = Sample("held out", {}, max(count, FEWEST_TO_SCORE))
    changes = dict(tuning.changes)
    if test > SHORT_TEST and _is_alike_throughout(case):
        test, changes["periods"] = SHORT_TEST, case.periods._replace(test=SHORT_TEST)._asdict()
    to_begin = max(2, count // 10, math.ceil(ENOUGH_TO_BEGIN / test / len(case.network.stores)))
    every = 1 if case.pools or case.variants else max(1, count // to_begin)
    is_smaller = every > 1 or changes != tuning.changes
    rough = Sample("rough", changes, tuning.replications, every) if is_smaller else tuning
    return Samples(rough, tuning, held_out)


def orders_in_lumps(case: Case) -> bool:
    """Whether some node orders in batches, or has a reason to."""
    return any(
        PolicyTraits(node.policy).batch_size
        or node.min_order
        or any(link.order_cost for link in node.links)
        for node in case.nodes.values()
    )


def _is_alike_throughout(case: Case) -> bool:
    """Whether the first periods of the test stand for the rest."""
    demands = (case.nodes[name].demand for name in case.network.stores)
    is_independent = all(isinstance(demand, Normal | Independent | Discrete) for demand in demands)
    return is_independent and not case.disruptions and not orders_in_lumps(case)


def _enough_replications(case: Case) -> int:
    enough = math.ceil(ENOUGH / case.periods.test / len(case.network.stores))
    fitting = sum(map(fit_seconds, case.placements.values()))
    return min(enough, MOST_ADDED, int(MOST_ADDED_FITTING_SECONDS / max(fitting, 1e-9)))


def _split_periods(template: Template, case: Case) -> tuple[Timeline, Timeline]:
    """Tune on the periods before the test. If they are too few, on the test's first half too."""
    periods = case.periods
    earlier = _before_test(case)
    if earlier.test >= max(FEWEST_PERIODS, periods.test // 3) and _is_valid(template, earlier):
        return earlier, periods
    half = periods.test // 2
    earlier = periods._replace(test=half)
    if half >= FEWEST_PERIODS and _is_valid(template, earlier):
        return earlier, Timeline(periods.train, periods.burn_in + half, periods.test - half)
    raise SettingError(
        "periods",
        f"has {periods.test_start} periods before the test and {periods.test} in it, too few to "
        "tune on earlier periods and score on later ones; give a longer history",
    )


def _before_test(case: Case) -> Timeline:
    """Half for training, then as long a burn-in as goods take to cross the network."""
    periods, graph = case.periods, case.network.graph
    crossing: dict[str, int] = {}
    for name in nx.topological_sort(graph):
        above = max((crossing[supplier] for supplier in graph.pred[name]), default=0)
        crossing[name] = above + case.nodes[name].horizon
    forecasts = any(node.forecasts for node in case.nodes.values())
    train = min(periods.train, periods.test_start // (2 if forecasts else 10))
    burn_in = min(max(crossing.values()), (periods.test_start - train) // 4)
    return Timeline(train, burn_in, periods.test_start - train - burn_in)


def _is_valid(template: Template, periods: Timeline) -> bool:
    try:
        template.case({"periods": periods._asdict()})
    except SettingError:
        return False
    return True
