"""The winner beside the start, on demand that the search never saw."""

import math
from typing import NamedTuple

from chainsim.base.arrays import Array
from chainsim.experiments.tables.statistics import half_width
from chainsim.optimizing.goal import SAME_SERVICE, Goal, Score
from chainsim.optimizing.problem import Problem
from chainsim.optimizing.search.tuning import Tuned
from chainsim.optimizing.simulating import Metrics, Simulator
from chainsim.optimizing.stretches import in_parts
from chainsim.optimizing.variables.variable import Values

WORTH_A_DOUBT = 0.01
"""A saving whose interval includes zero is kept only if it is at least this share of the cost."""


class Scored(NamedTuple):
    """One candidate on the held-out sample.

    `costs` has the chain's cost in each replication; with recorded demand, in each stretch of time.
    """

    metrics: Metrics
    score: Score
    costs: Array


class Saving(NamedTuple):
    """As a share of the start's cost, with a paired 95% interval."""

    share: float
    low: float
    high: float


def score_held_out(
    problem: Problem, simulator: Simulator, candidates: list[Values | None]
) -> list[Scored]:
    sample = problem.samples.held_out
    cases = [problem.case(sample, values) for values in candidates]
    return [
        Scored(metrics, problem.goal.score(metrics), in_parts(metrics, "total_cost").sum((1, 2)))
        for metrics in simulator.run(cases, problem.collectors(sample))
    ]


def saving(start: Scored, found: Scored) -> Saving:
    """The interval is that of a ratio of means, by the delta method."""
    if not start.score.cost:
        share = -math.inf if found.score.cost else 0.0
        return Saving(share, share, share)
    ratio = found.score.cost / start.score.cost
    if len(start.costs) != len(found.costs):
        return Saving(1 - ratio, math.nan, math.nan)
    deviations = (found.costs - ratio * start.costs) / start.costs.mean()
    half = float(half_width(deviations.var(ddof=1), len(deviations)))
    return Saving(1 - ratio, 1 - ratio - half, 1 - ratio + half)


def beats_start(problem: Problem, tuned: Tuned, start: Scored, found: Scored) -> bool:
    """By coming nearer a floor that the start misses, or else by costing less."""
    for variable in problem.variables:
        is_outside = (
            variable.start is not None and not variable.low <= variable.start <= variable.high
        )
        if variable.is_named and is_outside:
            return True
    goal = problem.goal
    floor = goal.floor.at_least if goal.floor else 0.0
    before, after = (max(floor - goal.achieved(each.score).min(), 0.0) for each in (start, found))
    if before - after > SAME_SERVICE or (before and not after):
        return True
    if not tuned.meets_floor and after - before > SAME_SERVICE:
        return False
    share, low, _ = saving(start, found)
    return low > 1e-12 or share >= WORTH_A_DOUBT


def is_within_chance(goal: Goal, score: Score) -> bool:
    """Whether the floor is missed by no more than two samples of this size can differ."""
    assert goal.floor is not None
    leeway = 2 * math.sqrt(2) * score.errors
    return bool((goal.achieved(score) + leeway >= goal.floor.at_least).all())
