"""Optimising a scenario from end to end: the search, its folder, the score and the report."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any

import pandas as pd

from chainsim.data.cells.text import as_path
from chainsim.optimizing.outcome import Outcome
from chainsim.optimizing.problem import Problem, refuse_sweep
from chainsim.optimizing.search.rounds import open_rounds
from chainsim.optimizing.search.tuning import Tuning
from chainsim.optimizing.simulating import Simulator
from chainsim.report.optimize.files import check_folder, write_best_so_far, write_results
from chainsim.report.optimize.page import optimize_page
from chainsim.report.optimize.text import finding
from chainsim.scenario.scenario import Scenario, require_scenario

SEARCH = "search"


class Optimization:
    """What `optimize` found. Every cost and service is from demand that the search never saw.

    Attributes:
        scenario: With the best settings in place; the one that was given, if nothing beats it.
        changes: The keys that were set to make it, by their paths.
        improved: Whether something beats the start.
        finding: The result in a sentence.
        cost, start_cost: Of the whole chain, for a period.
        saving, saving_interval: What the search's best candidate saves, as a share of `start_cost`,
            and its paired 95% interval. They are given even if that candidate is not kept.
        service, start_service: The customers' fill rate, or the floor's measure. Under a floor for
            each store, that of the worst.
        meets_floor: Whether the floor holds, to within sampling error; None without one.
        lower_bound: The least expected cost under any policy; None unless a model gives it.
        settings: A row for each number that was varied, with its `start` and its `best` value.
        nodes: A row for each node, with its stock, costs and service, before and after.
        candidates: How many were tried.
        stopped: "time limit" or "interrupted" if the search was cut short, and otherwise "".
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.scenario, self.changes = outcome.scenario, outcome.changes
        self.improved, self.finding = outcome.improved, finding(outcome)
        self.cost, self.start_cost = outcome.kept.score.cost, outcome.start.score.cost
        self.saving = outcome.saving.share
        self.saving_interval = outcome.saving.low, outcome.saving.high
        self.service = outcome.service(outcome.kept.score)
        self.start_service = outcome.service(outcome.start.score)
        self.meets_floor = outcome.meets_floor
        self.lower_bound = outcome.exact.cost if outcome.exact else None
        self.settings, self.nodes = outcome.settings, outcome.nodes
        self.candidates, self.stopped = outcome.tuned.tried, outcome.tuned.stopped

    @property
    def tradeoff(self) -> pd.DataFrame:
        """Cost and service as all safety stocks move together. It is simulated when first read."""
        return self._outcome.tradeoff

    @property
    def levels(self) -> pd.DataFrame | None:
        """With recorded demand, each node's level for each item, after the last period."""
        return self._outcome.levels

    def __repr__(self) -> str:
        return f"<Optimization: {self.finding}>"

    def _repr_html_(self) -> str:
        return optimize_page(self._outcome)._repr_html_()


def optimize(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    vary: Sequence[str | Mapping[str, Any]] | None = None,
    service: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    exact_start: bool | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> Optimization:
    """Search by simulation for the settings with the least cost to the whole chain.

    Candidates meet the same demand. The best is then scored beside the start, on fresh random
    numbers or on later periods of recorded demand. Ctrl-C ends the search, with the best so far.

    **The search** begins from the best of the scenario's values, textbook rules of thumb and any
    exact answer. It works on a part of the sample first, and finishes on all of it. Where cost
    changes gradually, it uses SciPy's L-BFGS-B on central differences, or SLSQP under a floor. For
    whole numbers, order costs, batches and other keys, it uses CMA-ES and then tries each whole
    number's neighbours. With over 12 numbers, it moves all alike nodes in one candidate, and reads
    each one's effect from its own cost and service. If cost then has jumps and there is no floor,
    it scans such moves.

    **Synthetic demand** is tuned with another seed, and scored with the scenario's own. The
    interval is over replications, which set the precision and the time. A small scenario is given
    more of them, up to 50,000 test periods over all its stores, unless its forecasters are slow to
    fit.

    **Recorded demand** is tuned on the periods before the test, of which up to half train. If those
    are few, the test's first half is added to them. The rest of the test is scored, with an
    interval over up to ten stretches of it.

    **The start is kept** if the winner does not cost less, or if the saving is under 1% and its
    interval includes zero. A start that misses the floor gives way to a candidate that comes
    nearer.

    Args:
        scenario: The starting point. It must have no sweep.
        out: A folder for `optimized.toml` and `report.html`. A search that was cut short there is
            resumed.
        vary, service, time_limit, exact_start: In place of those keys of `[optimize]`.
        workers: Local processes. By default all cores, unless the search is small.
        scheduler: The address of a Dask scheduler, to run there instead.
        progress: Called between rounds with the candidates tried, and the least cost in tuning.
            That is NaN until a candidate meets the floor.

    Raises:
        InputError: If a path in `vary` is wrong or changes nothing, a range is empty, the scenario
            has a sweep, or `out` holds another search.

    Example:
        >>> policy = {"kind": "base_stock", "level": 0}
        >>> shop = Node(demand={"kind": "poisson", "mean": 4}, shortage_cost=19, policy=policy)
        >>> optimize(Scenario(nodes={"shop": shop}, periods={"train": 0})).changes
        {'nodes.shop.policy.level': 8}
    """
    require_scenario(scenario)
    refuse_sweep(scenario)
    given = {"vary": vary, "service": service, "time_limit": time_limit, "exact_start": exact_start}
    changes = {f"optimize.{key}": value for key, value in given.items() if value is not None}
    scenario = scenario.replace(changes) if changes else scenario
    folder = None if out is None else as_path("out", out)
    problem = Problem(scenario)
    with ExitStack() as stack:
        simulator = stack.enter_context(closing(Simulator(workers, scheduler)))
        store = None
        if folder is not None:
            check_folder(folder)
            store = stack.enter_context(open_rounds(folder / SEARCH, problem))
        tuned = Tuning(problem, simulator, store, progress).run()
        if folder is not None:
            write_best_so_far(folder, problem, tuned.values)
        outcome = Outcome(problem, tuned, simulator)
        if folder is not None:
            write_results(folder, outcome)
    return Optimization(outcome)


def outcome_of(optimization: Optimization) -> Outcome:
    return optimization._outcome
