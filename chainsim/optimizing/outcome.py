"""What a search found, as figures and tables."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from chainsim.optimizing.exact.policies import BestPolicies
from chainsim.optimizing.goal import Score
from chainsim.optimizing.levels import levels_at_end
from chainsim.optimizing.problem import Problem
from chainsim.optimizing.scoring import (
    Scored,
    beats_start,
    is_within_chance,
    saving,
    score_held_out,
)
from chainsim.optimizing.search.scans import shifted
from chainsim.optimizing.search.starts import given
from chainsim.optimizing.search.tuning import Tuned
from chainsim.optimizing.simulating import Simulator
from chainsim.optimizing.variables.variable import Values
from chainsim.scenario.scenario import Scenario

SHIFTS = (-0.5, -0.25, -0.1, 0.0, 0.1, 0.25, 0.5, 1.0)
"""Positions by which all safety stocks are moved together, to draw cost against service."""
OF_NODES = ["mean_on_hand", "holding_cost", "shortage_cost", "total_cost"]


class Outcome:
    """Every cost and service here is from the held-out sample.

    Attributes:
        start, found: The scenario as it was given, and the search's best candidate.
        improved: Whether that candidate is kept.
        kept, values: The one of the two that is the answer, and its values; None for the start.
    """

    def __init__(self, problem: Problem, tuned: Tuned, simulator: Simulator) -> None:
        self.problem, self.tuned, self._simulator = problem, tuned, simulator
        self.start, self.found = score_held_out(problem, simulator, [None, tuned.values])
        self.improved = tuned.values is not None and beats_start(
            problem, tuned, self.start, self.found
        )
        self.kept = self.found if self.improved else self.start
        self.values: Values | None = tuned.values if self.improved else None
        self.saving = saving(self.start, self.found)

    @cached_property
    def changes(self) -> dict[str, Any]:
        return self.problem.changes(self.values)

    @cached_property
    def scenario(self) -> Scenario:
        return self.problem.scenario.replace(self.changes)

    @cached_property
    def exact(self) -> BestPolicies | None:
        return self.problem.exact(self.values)

    def service(self, score: Score) -> float:
        """Of all customers together; or, under a floor for each store, of the worst."""
        return float(self.problem.goal.achieved(score).min())

    @property
    def meets_floor(self) -> bool | None:
        """A miss that chance explains counts as met, if the floor was met in tuning."""
        goal = self.problem.goal
        if goal.floor is None:
            return None
        if self.service(self.kept.score) >= goal.floor.at_least - 1e-12:
            return True
        may_be_chance = self.tuned.meets_floor and not self.problem.is_recorded
        return may_be_chance and is_within_chance(goal, self.kept.score)

    @cached_property
    def settings(self) -> pd.DataFrame:
        variables = self.problem.variables
        starts = [math.nan if each.start is None else each.start for each in variables]
        return pd.DataFrame(
            {
                "key": [each.name for each in variables],
                "nodes": [len(each.nodes) for each in variables],
                "start": starts,
                "best": starts if self.values is None else self.values,
            }
        )

    @cached_property
    def nodes(self) -> pd.DataFrame:
        case, goal = self.problem.start, self.problem.goal
        table = pd.DataFrame({"node": goal.nodes})
        table["group"] = [case.nodes[name].group for name in goal.nodes]
        table["tier"] = [case.network.tier(name) for name in goal.nodes]
        for prefix, scored in (("start_", self.start), ("", self.kept)):
            for metric in OF_NODES:
                table[prefix + metric] = scored.metrics[metric].mean(axis=0)
            service = dict(zip(goal.stores, scored.score.service, strict=True))
            table[prefix + goal.measure] = table["node"].map(service)
        return table.set_index("node").loc[case.network.upstream_order].reset_index()

    @cached_property
    def tradeoff(self) -> pd.DataFrame:
        axes = self.problem.axes
        best = given(axes) if self.values is None else self.values
        shifts = {shifted(axes, best, [shift] * len(axes)): shift for shift in SHIFTS}
        if len(shifts) == 1:  # No variable is a safety stock, so all are moved.
            pairs = [(axis.near(value), value) for axis, value in zip(axes, best, strict=True)]
            shifts = {tuple(a.moved(value, 2 * by) for a, value in pairs): by for by in SHIFTS}
        others = [each for each in shifts if each != best and self.problem.is_valid(each)]
        scored: list[Scored] = [self.kept]
        scored += score_held_out(self.problem, self._simulator, [*others]) if others else []
        table = pd.DataFrame(
            {
                "shift": [0.0, *(shifts[each] for each in others)],
                "service": [self.service(each.score) for each in scored],
                "total_cost": [each.score.cost for each in scored],
                "holding_cost": [np.mean(each.metrics["holding_cost"].sum(1)) for each in scored],
            }
        )
        return table.sort_values("shift", ignore_index=True)

    @cached_property
    def levels(self) -> pd.DataFrame | None:
        if not self.problem.is_recorded:
            return None
        return levels_at_end(self.problem.template, self.changes)
