"""A trained policy as a component of a scenario."""

from collections.abc import Callable
from inspect import get_annotations

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh
from chainsim.environments.observations import NodeLayout, as_observations
from chainsim.policies.base import Order, OrderingTask, Outlook, PolicyTraits, Rule
from chainsim.scenario.keys.node import Node

Actor = Callable[[Array], ArrayLike]
"""From observations, `(lanes, entries)`, to actions, `(lanes, entries)`."""


class TrainedPolicy:
    """As in an episode: the node's own policy orders until the test, and then the actor does."""

    def __init__(self, act: Actor, node: Node, layout: NodeLayout, test_start: int) -> None:
        self._act = act
        self._own = node.policy
        self._review_period = node.review_period
        self._layout = layout
        self._test_start = test_start
        own = PolicyTraits(node.policy)
        vars(self).update({name: getattr(own, name) for name in get_annotations(PolicyTraits)})
        self.tunable: dict[str, str] = {}
        self.uses_position_only = False
        self.uses_due = True
        self.uses_ages = layout.extras.ages
        self.recent_periods = max(own.recent_periods, layout.extras.recent_periods)

    def __str__(self) -> str:
        return "trained"

    def start(self, task: OrderingTask) -> Rule:
        own_rule = fresh(self._own).start(task)
        layout = self._layout

        def order(now: Outlook) -> Order:
            if now.opening or now.period < self._test_start:
                return own_rule(now)
            observations = as_observations(layout.observe(now, self._review_period))
            actions = np.array(self._act(observations), dtype=float)
            shape = len(now.position), len(layout.actions)
            if actions.shape != shape or not (actions >= layout.least_order).all():
                raise InputError(
                    f"the trained policy of {layout.name} returned shape {actions.shape}, or an "
                    f"order that is negative or NaN; return {shape}, with orders of 0 or more"
                )
            by_supplier = dict(zip(layout.suppliers, actions.T, strict=False))
            return Order(actions.sum(axis=1), by_supplier=by_supplier or None)

        return order
