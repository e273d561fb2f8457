"""The course of a search: choose where to start, optimise on a small sample, finish on all."""

from collections.abc import Sequence

import numpy as np

from chainsim.optimizing.search.evolution import evolve
from chainsim.optimizing.search.gradient import descend
from chainsim.optimizing.search.scans import neighbours, raise_to_floor, rounded, scan, scan_each
from chainsim.optimizing.search.together import FEW, Team
from chainsim.optimizing.search.trials import Trials
from chainsim.optimizing.variables.variable import Values

MOST_DESCENTS, MOST_STEPS, MOST_FINAL_STEPS = 4, 15, 6
MOST_GENERATIONS, FINAL_CANDIDATES = 40, 80
FINALISTS = 8
WORTH_A_RESTART = 1e-3
APART = 2.0
"""Positions between two candidates that may lie in different valleys."""


def search(rough: Trials, fine: Trials, teams: Sequence[Team], is_smooth: bool) -> None:
    """`rough` has scored the starting points. The answer is left as the best of `fine`."""
    is_wide = len(rough.axes) > FEW
    if is_wide and not is_smooth and not rough.goal.floor:
        _by_scans(rough, fine, teams)
    elif is_smooth or is_wide:
        _by_gradient(rough, fine, teams)
        raise_to_floor(fine, teams)
    if not is_wide and not (is_smooth and fine.meets_floor(fine.best())):
        _by_evolution(rough, fine, teams)
        raise_to_floor(fine, teams)
        _until_no_neighbour_is_better(fine)


def _by_gradient(rough: Trials, fine: Trials, teams: Sequence[Team]) -> None:
    """A descent can end where cost is flat, so a scan looks further before it is believed."""
    for _ in range(MOST_DESCENTS):
        origin = rough.by_merit()[0]
        descend(rough, teams, origin, MOST_STEPS)
        reached = rough.by_merit()[0]
        scan(rough, teams, reached)
        before, after = rough.merits([reached, rough.by_merit()[0]])
        if before - after < WORTH_A_RESTART * after and _distance(rough, origin, reached) < APART:
            break
    if fine is not rough:
        fine.usual_cost = rough.usual_cost
        descend(fine, teams, rough.by_merit()[0], MOST_FINAL_STEPS)
    fine.score(rounded(fine.axes, fine.by_merit()[0]))


def _by_scans(rough: Trials, fine: Trials, teams: Sequence[Team]) -> None:
    """Too many variables for a population, and too rough a cost for its slope."""
    for spread in (None, None, 2.0, 1.0, 0.5):
        scan_each(rough, teams, spread)
    fine.score(rough.by_merit()[:1])
    scan_each(fine, teams, spread=0.5)


def _by_evolution(rough: Trials, fine: Trials, teams: Sequence[Team]) -> None:
    count = len(rough.axes)
    for _ in range(2):
        scan(rough, teams, rough.by_merit()[0])
    origins = _far_apart(rough, most=3 if count <= 4 else 1)
    evolve(rough, origins, spread=0.7, most_generations=MOST_GENERATIONS)
    fine.score([*rough.by_merit()[:FINALISTS], *_far_apart(rough, most=3)])
    evolve(fine, fine.by_merit()[:1], spread=0.15, most_generations=FINAL_CANDIDATES // (8 + count))


def _until_no_neighbour_is_better(trials: Trials) -> None:
    for _ in range(3):
        if (best := trials.best()) is None:
            return
        trials.score(neighbours(trials.axes, best))
        if trials.best() == best:
            return


def _far_apart(trials: Trials, most: int) -> list[Values]:
    """The most promising candidates, leaving out any that is near a better one."""
    chosen: list[Values] = []
    for candidate in trials.by_merit():
        if all(_distance(trials, other, candidate) > APART for other in chosen):
            chosen.append(candidate)
            if len(chosen) == most:
                break
    return chosen


def _distance(trials: Trials, one: Values, other: Values) -> float:
    axes = (axis.near(value) for axis, value in zip(trials.axes, one, strict=True))
    gaps = [a.position(x) - a.position(y) for a, x, y in zip(axes, one, other, strict=True)]
    return float(np.abs(gaps).max())
