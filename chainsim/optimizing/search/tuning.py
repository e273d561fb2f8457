"""A whole search, which can be stopped at any moment and still has a best so far."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from chainsim.base.errors import SettingError
from chainsim.experiments.storage.store import Store
from chainsim.optimizing.problem import Problem
from chainsim.optimizing.search import starts
from chainsim.optimizing.search.rounds import OutOfTime, Rounds
from chainsim.optimizing.search.scans import rounded
from chainsim.optimizing.search.stages import search
from chainsim.optimizing.search.together import form_teams
from chainsim.optimizing.search.trials import Trials
from chainsim.optimizing.simulating import Simulator
from chainsim.optimizing.variables.variable import Values

Progress = Callable[[int, float], None]
TIME_LIMIT, INTERRUPTED = "time limit", "interrupted"


class Tuned(NamedTuple):
    """How a search ended.

    Attributes:
        values: The best candidate; None if none had been scored.
        meets_floor: Whether it does on the sample that it was tuned on.
        tried: How many candidates were scored.
        stopped: `TIME_LIMIT` or `INTERRUPTED`; "" if the search ran to its end.
    """

    values: Values | None
    meets_floor: bool
    tried: int
    stopped: str


class Tuning:
    """`progress` is told the candidates tried, and the least cost that any has had on any sample.

    Only candidates that meet the floor count, and the cost is NaN until there is one.
    """

    def __init__(
        self, problem: Problem, simulator: Simulator, store: Store | None, progress: Progress | None
    ) -> None:
        self._problem, self._progress = problem, progress
        self._least_cost = math.nan
        self._rounds = Rounds(problem, simulator, store, self._tell)
        rough, tuning, _ = problem.samples
        self._rough = Trials(problem.axes, problem.goal, partial(self._rounds.score, rough))
        self._fine = self._rough
        if tuning is not rough:
            self._fine = Trials(problem.axes, problem.goal, partial(self._rounds.score, tuning))

    def run(self) -> Tuned:
        problem, stopped = self._problem, ""
        try:
            self._start()
            teams = form_teams(problem.axes, problem.start, problem.flows, problem.goal)
            search(self._rough, self._fine, teams, problem.is_smooth)
            self._tell()
        except SettingError:
            self._rounds.discard()
            raise
        except OutOfTime:
            stopped = TIME_LIMIT
        except KeyboardInterrupt:
            stopped = INTERRUPTED
        trials, best = self._best()
        if stopped and best is not None and not trials.is_whole(trials.by_merit()[0]):
            best = next(rounded(problem.axes, trials.by_merit()[0]))  # A descent was under way.
        return Tuned(best, trials.meets_floor(best), self._rounds.tried, stopped)

    def _start(self) -> None:
        problem, axes = self._problem, self._problem.axes
        candidates = [starts.given(axes), *starts.by_rule_of_thumb(axes, problem.start)]
        if problem.settings.exact_start:
            candidates[1:1] = starts.from_solvers(problem)
        if not any(self._rough.score(candidates)):
            raise self._rounds.first_error or SettingError("optimize", "finds no finite cost")
        starts.refuse_idle_variables(self._rough)

    def _best(self) -> tuple[Trials, Values | None]:
        """That of the whole sample, once it has been reached."""
        best = self._fine.best()
        return (self._fine, best) if best is not None else (self._rough, self._rough.best())

    def _tell(self) -> None:
        if self._progress is not None:
            trials, best = self._best()
            if trials.meets_floor(best) and (score := trials.scores[best or ()]):
                self._least_cost = min(score.cost, self._least_cost)
            self._progress(self._rounds.tried, self._least_cost)
