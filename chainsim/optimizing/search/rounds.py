"""Rounds of candidates: simulated, or read back from a search that was cut short."""

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np
import pyarrow as pa

from chainsim.base.errors import SettingError
from chainsim.experiments.storage.manifest import describe_study
from chainsim.experiments.storage.store import MANIFEST, Store, open_store, part_path, read_part
from chainsim.optimizing.goal import Score
from chainsim.optimizing.problem import Problem
from chainsim.optimizing.samples import Sample
from chainsim.optimizing.simulating import Simulator
from chainsim.optimizing.variables.variable import Values
from chainsim.scenario.case import Case

MOST_ROUNDS = 500
"""The parts that a search's folder has room for. No search takes as many."""
COLUMNS = ["sample", "values", *Score._fields]


class OutOfTime(Exception):
    """The time limit has passed."""


class Rounds:
    """A search is a pure function of its scenario, so it resumes by meeting its old scores again.

    Attributes:
        tried: How many candidates have been scored.
        first_error: Why the first invalid candidate was.
    """

    def __init__(
        self, problem: Problem, simulator: Simulator, store: Store | None, tell: Callable[[], None]
    ) -> None:
        self._problem, self._simulator, self._store, self._tell = problem, simulator, store, tell
        self._deadline = time.monotonic() + (problem.settings.time_limit or np.inf)
        self._kept = _read(store) if store else {}
        self._next_part = max(store.finished, default=-1) + 1 if store else 0
        self._collectors = problem.collectors(problem.samples.tuning) if problem.goal.floor else []
        self.tried = 0
        self.first_error: Exception | None = None

    def score(self, sample: Sample, candidates: Sequence[Values]) -> list[Score | None]:
        self._tell()
        scores = {each: self._kept.get((sample.name, each)) for each in candidates}
        cases = {}
        for values in (each for each, score in scores.items() if score is None):
            self._check_time()
            try:
                cases[values] = self._problem.case(sample, values)
            except SettingError as error:
                self.first_error = self.first_error or error
        if cases:
            new = dict(zip(cases, self._simulated(list(cases.values())), strict=True))
            self._keep(sample, {values: score for values, score in new.items() if score})
            scores |= new
        self.tried += len(candidates)
        return list(scores.values())

    def discard(self) -> None:
        """Empty the folder after a mistake, or it would refuse the mended search as another."""
        if self._store:
            for number in range(self._next_part):
                part_path(self._store.folder, number).unlink(missing_ok=True)
            (self._store.folder / MANIFEST).unlink(missing_ok=True)

    def _check_time(self) -> None:
        """The first round always runs, so that there is a best so far."""
        if self.tried and time.monotonic() > self._deadline:
            raise OutOfTime

    def _simulated(self, cases: list[Case]) -> list[Score | None]:
        """A user's component may fail on some values. Halving finds them, and spares the rest."""
        try:
            metrics = self._simulator.run(cases, self._collectors, self._check_time)
        except (ValueError, ArithmeticError) as error:
            if len(cases) == 1:
                self.first_error = self.first_error or error
                return [None]
            half = len(cases) // 2
            return self._simulated(cases[:half]) + self._simulated(cases[half:])
        scores = map(self._problem.goal.score, metrics)
        return [score if np.isfinite(score.cost) else None for score in scores]

    def _keep(self, sample: Sample, scores: dict[Values, Score]) -> None:
        if self._store and scores and self._next_part < MOST_ROUNDS:
            rows = [(sample.name, list(values), *score) for values, score in scores.items()]
            columns = [list(column) for column in zip(*rows, strict=True)]
            self._store.write_part(self._next_part, pa.table(columns, names=COLUMNS))
            self._next_part += 1


def open_rounds(folder: Path, problem: Problem) -> AbstractContextManager[Store]:
    """A results folder with a part for each round, which refuses a search of anything else."""
    manifest = describe_study(problem.scenario, [], [])
    variables = [
        [*each.paths, str(each.low), str(each.high), each.whole] for each in problem.variables
    ]
    floor = problem.goal.floor.model_dump() if problem.goal.floor else None
    manifest["scenario"]["optimize"] = {"variables": variables, "service": floor}
    return open_store(folder, manifest | {"batches": MOST_ROUNDS})


def _read(store: Store) -> dict[tuple[str, Values], Score]:
    kept = {}
    for number in store.finished:
        part = read_part(part_path(store.folder, number), store.manifest, COLUMNS)
        for sample, values, *fields in zip(*part.to_pydict().values(), strict=True):
            kept[sample, tuple(values)] = Score(*map(np.array, fields))
    return kept
