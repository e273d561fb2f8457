"""What the caller sees of one node, and what it decides there."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel
from chainsim.policies.base import Outlook, PolicyTraits, uses_safety_stock
from chainsim.scenario.case import Case
from chainsim.simulation.controlled_agent import RECENT_PERIODS
from chainsim.simulation.links.open_orders import usual_waits
from chainsim.simulation.node.outlooks import Extras


class NodeLayout:
    """A node's entries in an observation and in an action. They fit it in all of some cases.

    Attributes:
        observed: The name of each entry of an observation, with its least and greatest value.
        suppliers: Those between which an action divides the order; none if it goes by shares.
        least_order, most_order: The bounds of each entry of an action.
    """

    def __init__(self, name: str, cases: Sequence[Case]) -> None:
        self.name = name
        nodes = [case.nodes[name] for case in cases]
        lives = [case.placements[name].shelf_life or 0 for case in cases]
        self._ages = min(max(lives), cases[0].periods.end)
        self._due_steps = max(max(usual_waits(node)) for node in nodes)
        self._has_forecast = all(node.forecasts for node in nodes)
        self._has_safety_stock = all(uses_safety_stock(node.policy) for node in nodes)
        self._has_cycles = any(node.review_period > 1 for node in nodes)
        self.extras = Extras(
            due_steps=self._due_steps, recent_periods=RECENT_PERIODS, ages=self._ages > 0
        )

        units, number = (0.0, np.inf), (-np.inf, np.inf)
        self.observed = {"on_hand": units, "backlog": units}
        self.observed |= {f"due_{step + 1}": units for step in range(self._due_steps)}
        self.observed |= {f"age_{age}": units for age in range(self._ages)}
        self.observed |= {f"demand_{lag}": number for lag in range(RECENT_PERIODS)}
        self.observed |= {"forecast": number} if self._has_forecast else {}
        self.observed |= {"safety_stock": number} if self._has_safety_stock else {}
        self.observed |= {"is_review": (0.0, 1.0)} if self._has_cycles else {}

        traits = PolicyTraits(nodes[0].policy)
        self.suppliers = [link.name for link in nodes[0].links] if traits.divides_orders else []
        self.least_order = -np.inf if traits.returns else 0.0
        self.most_order = max(np.inf if n.max_order is None else n.max_order for n in nodes)

    @property
    def actions(self) -> list[str]:
        return [f"{self.name}.{supplier}" for supplier in self.suppliers] or [self.name]

    def observe(self, now: Outlook, review_period: int) -> list[Array]:
        """The entries, in blocks of `(some entries, lanes)`."""
        assert now.due is not None and now.recent_demand is not None
        lanes = len(now.position)
        blocks = [_on_hand_and_backlog(now.position, now.on_order), _rows(now.due, self._due_steps)]
        if self._ages:
            by_age = np.empty((lanes, 0)) if now.by_age is None else now.by_age
            blocks.append(_rows(by_age, self._ages))
        blocks.append(_rows(now.recent_demand, RECENT_PERIODS))
        if self._has_forecast:
            blocks.append(now.forecast[None])
        if self._has_safety_stock:
            blocks.append(now.safety_stock[None])
        if self._has_cycles:
            blocks.append(np.full((1, lanes), float(now.period % review_period == 0)))
        return blocks


def as_observations(blocks: list[Array]) -> Array:
    """`(lanes, entries)`."""
    return np.concatenate(blocks).T


@kernel
def _on_hand_and_backlog(position: Array, on_order: Array) -> Array:
    both = np.empty((2, len(position)))
    for lane in range(len(position)):
        net_stock = position[lane] - on_order[lane]
        both[0, lane], both[1, lane] = max(net_stock, 0.0), max(-net_stock, 0.0)
    return both


def _rows(by_lane: Array, count: int) -> Array:
    """The first so many columns as rows, with zeros for any that are missing."""
    missing = count - by_lane.shape[1]
    if not missing:
        return by_lane.T
    return np.pad(by_lane.T, ((0, missing), (0, 0))) if missing > 0 else by_lane.T[:count]
