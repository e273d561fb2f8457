"""Where a search starts: the scenario's own values, rules of thumb, and any exact answer."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from chainsim.base.errors import SettingError
from chainsim.optimizing.exact.policies import BestPolicies
from chainsim.optimizing.goal import Score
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


def from_exact(axes: Sequence[Axis], case: Case, exact: BestPolicies) -> Values:
    """The exact levels where a policy has such numbers, and the scenario's values elsewhere."""
    values = list(given(axes))
    for at, axis in enumerate(axes):
        for name in axis.variable.nodes[:1]:
            policy, best = case.nodes[name].policy, dict(exact.policies[name])
            if isinstance(policy, BaseStock):
                for edge in case.network.edges[name]:
                    best["level"] -= edge.factor * exact.policies[edge.customer]["level"]
            if "reorder_level" in best:
                best["gap"] = best["quantity"] = best["level"] - best["reorder_level"]
            if (key := axis.variable.key.removeprefix("policy.")) in best:
                values[at] = axis.moved(axis.allowed(best[key]), 0)
    return tuple(values)


def refuse_idle_variables(trials: Trials) -> None:
    """A key that the user named must change something, from the best start or from another."""
    axes = trials.axes
    idle = [at for at, axis in enumerate(axes) if axis.variable.is_named]
    for centre in (trials.by_merit()[0], tuple(axis.guess for axis in axes), given(axes)):
        for rungs in (slice(None, None, 4), slice(None)):
            lines = {at: [centre, *list(along(axes, [at], centre))[rungs]] for at in idle}
            trials.score(values for line in lines.values() for values in line)
            idle = [at for at in idle if _are_alike(trials.score(lines[at]))]
    for axis in (axes[at] for at in idle):
        raise SettingError(
            "optimize.vary",
            f'has "{axis.variable.name}", which changes nothing: cost and service are the same '
            f"from {axis.ladder[0]:g} to {axis.ladder[-1]:g}; remove it, or give it another range",
        )


def _are_alike(scores: Sequence[Score | None]) -> bool:
    outcomes = [np.append(score.costs, score.service) for score in scores if score is not None]
    return all(np.allclose(each, outcomes[0], rtol=1e-11, atol=0) for each in outcomes)
