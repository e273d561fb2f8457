"""Where a search starts: the scenario's own values, rules of thumb, and any exact answer."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from chainsim.base.errors import InputError, SettingError
from chainsim.optimizing.exact.placement import graph_of_stages, place
from chainsim.optimizing.exact.policies import BestPolicies
from chainsim.optimizing.goal import Score
from chainsim.optimizing.problem import Problem
from chainsim.optimizing.search.scans import along, shifted
from chainsim.optimizing.search.trials import Trials
from chainsim.optimizing.variables.axis import Axis
from chainsim.optimizing.variables.variable import Values
from chainsim.policies.order_up_to import BaseStock
from chainsim.scenario.case import Case


def given(axes: Sequence[Axis]) -> Values:
    """The scenario's own values, within their ranges."""
    starts = ((axis, axis.variable.start) for axis in axes)
    return tuple(axis.guess if start is None else axis.allowed(start) for axis, start in starts)


def by_rule_of_thumb(axes: Sequence[Axis], case: Case) -> Iterator[Values]:
    """The guesses, with more or less safety stock at the stores, and at their suppliers."""
    guesses, stores = tuple(axis.guess for axis in axes), set(case.network.stores)
    at_store = [not stores.isdisjoint(axis.variable.nodes) for axis in axes]
    for below, above in product((0, 1, -1), repeat=2):
        yield shifted(axes, guesses, [below if each else above for each in at_store])


def from_solvers(problem: Problem) -> list[Values]:
    """The exact answer if there is one. Otherwise, for fixed levels, the best service times."""
    case = problem.case(problem.samples.tuning, None)
    if exact := problem.exact():
        return [_with_keys(problem.axes, {n: _exact_keys(case, n, exact) for n in case.nodes})]
    has_fixed_levels = all(isinstance(node.policy, BaseStock) for node in case.nodes.values())
    if not (has_fixed_levels and case.network.graph.edges):
        return []
    try:
        stages = place(graph_of_stages(case)).stages.set_index("node")
    except InputError:
        return []
    keys = stages[["service_time", "level"]].rename(columns={"level": "policy.level"})
    return [_with_keys(problem.axes, keys.to_dict("index"))]


def _exact_keys(case: Case, name: str, exact: BestPolicies) -> dict[str, float]:
    """The exact policy in the terms of the node's own."""
    best = dict(exact.policies[name])
    if isinstance(case.nodes[name].policy, BaseStock):
        for edge in case.network.edges[name]:
            best["level"] -= edge.factor * exact.policies[edge.customer]["level"]
    if "reorder_level" in best:
        best["gap"] = best["quantity"] = best["level"] - best["reorder_level"]
    return {f"policy.{key}": value for key, value in best.items() if key != "kind"}


def _with_keys(axes: Sequence[Axis], keys: Mapping[Any, Mapping[Any, float]]) -> Values:
    """Each variable takes its first node's value of its key, or else keeps the scenario's."""
    values = list(given(axes))
    for at, axis in enumerate(axes):
        for name in axis.variable.nodes[:1]:
            if (value := keys[name].get(axis.variable.key)) is not None:
                values[at] = axis.moved(axis.allowed(value), 0)
    return tuple(values)


def refuse_idle_variables(trials: Trials) -> None:
    """A key that the user named must change something, from the best start or from another."""
    axes = trials.axes
    no_effect = [at for at, axis in enumerate(axes) if axis.variable.is_named]
    for centre in (trials.by_merit()[0], tuple(axis.guess for axis in axes), given(axes)):
        for rungs in (slice(None, None, 4), slice(None)):
            lines = {at: [centre, *list(along(axes, [at], centre))[rungs]] for at in no_effect}
            trials.score(values for line in lines.values() for values in line)
            no_effect = [at for at in no_effect if _are_alike(trials.score(lines[at]))]
    for axis in (axes[at] for at in no_effect):
        raise SettingError(
            "optimize.vary",
            f'has "{axis.variable.name}", which changes nothing: cost and service are the same '
            f"from {axis.ladder[0]:g} to {axis.ladder[-1]:g}; remove it, or give it another range",
        )


def _are_alike(scores: Sequence[Score | None]) -> bool:
    outcomes = [np.append(score.costs, score.service) for score in scores if score is not None]
    return all(np.allclose(each, outcomes[0], rtol=1e-11, atol=0) for each in outcomes)
