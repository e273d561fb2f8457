"""Variables that can be moved in one candidate, because their effects can be told apart.

A difference for each of 200 stores would take 400 candidates a step. But a store's level shows in
its own cost and service, so all of them can be moved at once, and two candidates are enough.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import networkx as nx
import numpy as np

from chainsim.base.arrays import Mask
from chainsim.optimizing.goal import Goal, Score
from chainsim.optimizing.variables.axis import Axis
from chainsim.optimizing.variables.flows import Flow
from chainsim.scenario.case import Case

FEW = 12
"""Up to so many variables are each moved alone."""


@dataclass
class Team:
    """Variables of one tier and key, no two of which have a node below them in common.

    Attributes:
        mask: Which of all the variables are its members.
        nodes, stores: For each member, those that it acts on: its own and all below them.
        demands: For each member, its nodes' demand, by which it shares any effect on other nodes.
    """

    mask: Mask
    nodes: dict[int, Mask] = field(default_factory=dict)
    stores: dict[int, Mask] = field(default_factory=dict)
    demands: dict[int, float] = field(default_factory=dict)
    covered: Mask | None = None

    @property
    def members(self) -> list[int]:
        return list(self.nodes)

    def add(self, member: int, nodes: Mask, stores: Mask, demand: float) -> None:
        self.mask[member] = True
        self.nodes[member], self.stores[member], self.demands[member] = nodes, stores, demand
        self.covered = nodes if self.covered is None else self.covered | nodes

    def effect_of(self, member: int, before: Score, after: Score) -> Score:
        """About what the score would have been, had only this member moved."""
        if len(self.nodes) == 1:
            return after
        assert self.covered is not None
        share = self.demands[member] / (sum(self.demands.values()) or 1.0)
        part = np.where(self.covered, self.nodes[member], share)
        return before._replace(
            costs=before.costs + part * (after.costs - before.costs),
            service=np.where(self.stores[member], after.service, before.service),
        )


def form_teams(
    axes: Sequence[Axis], case: Case, flows: Mapping[str, Flow], goal: Goal
) -> list[Team]:
    graph, teams = case.network.graph, dict[object, list[Team]]()
    for member, axis in enumerate(axes):
        own = axis.variable.nodes
        reached = set(own).union(*(nx.descendants(graph, name) for name in own)) or set(goal.nodes)
        nodes = np.array([name in reached for name in goal.nodes])
        stores = np.array([name in reached for name in goal.stores])
        tiers = frozenset(map(case.network.tier, own))
        alike = teams.setdefault((axis.variable.key, tiers) if len(axes) > FEW else member, [])
        team = next((each for each in alike if not (nodes & each.covered).any()), None)
        if team is None:
            alike.append(team := Team(np.zeros(len(axes), dtype=bool)))
        team.add(member, nodes, stores, sum(abs(flows[name].mean) for name in own))
    return [team for alike in teams.values() for team in alike]
