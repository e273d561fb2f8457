"""How cases and replications are laid out in lanes, and which lanes can share their work."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chainsim.arrays import Array, Indices, read_only
from chainsim.policies.base import uses_position_only
from chainsim.randomness import Streams
from chainsim.scenario.case import Case
from chainsim.scenario.settings import Node
from chainsim.scenario.timeline import training_windows
from chainsim.spec import is_built_in

Selection = Indices | slice


class Distinct(NamedTuple):
    """The first member with each key, and for every member the number of its key."""

    firsts: list[int]
    numbers: list[int]


def distinct(members: Iterable[int], key: Callable[[int], Hashable]) -> Distinct:
    known: dict[Hashable, int] = {}
    firsts: list[int] = []
    numbers = []
    for member in members:
        numbers.append(known.setdefault(key(member), len(known)))
        if len(known) > len(firsts):
            firsts.append(member)
    return Distinct(firsts, numbers)


def grouped(members: Iterable[int], key: Callable[[int], Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for member in members:
        groups.setdefault(key(member), []).append(member)
    return list(groups.values())


def identity(component: object) -> Hashable:
    """Built-in components are equal if their settings are. A user's equals only itself."""
    return component if is_built_in(component) else id(component)


def as_selection(indices: Indices) -> Selection:
    """A slice where that is the same, because a slice copies nothing."""
    consecutive = len(indices) and (np.diff(indices) == 1).all()
    return slice(int(indices[0]), int(indices[-1]) + 1) if consecutive else indices


def take(values: Array, rows: Selection) -> Array:
    """`values[rows]`, read-only, by the quicker `take` where rows are listed."""
    return read_only(values[rows] if isinstance(rows, slice) else values.take(rows, axis=0))


class Lanes:
    """Every replication of the first case, then of the second, and so on.

    The cases have the same network, seed and periods, and the replications' demand begins in
    period `start`. A case is known here by its position among `cases`.
    """

    def __init__(self, cases: Sequence[Case], replications: Sequence[int], start: int) -> None:
        self.cases, self.replications, self.start = cases, replications, start
        self.network, self.periods = cases[0].network, cases[0].periods
        self.count = len(cases) * len(replications)
        self.positions = range(len(cases))
        self.windows = [
            training_windows(case.nodes, self.network, self.periods.train, start) for case in cases
        ]
        self.demand_of = self._demand_numbers()
        """For each node, a number for each case: where two are equal, so is the node's demand."""

    def of(self, positions: Sequence[int]) -> Indices:
        """The lanes of some cases."""
        size = len(self.replications)
        return (np.array(positions, dtype=np.int64)[:, None] * size + np.arange(size)).ravel()

    def nodes(self, name: str) -> list[Node]:
        return [case.nodes[name] for case in self.cases]

    def spread(self, name: str, value: Callable[[Node], object]) -> NDArray[Any]:
        """A node's setting, for every lane."""
        return np.repeat(np.array([value(n) for n in self.nodes(name)]), len(self.replications))

    def streams(self, name: str, cases: int = 1) -> Streams:
        return Streams(self.cases[0].seed, name, self.replications, cases)

    def steps(self, position: int, name: str) -> int:
        return self.network.steps(name, self.cases[position].nodes)

    def _demand_numbers(self) -> dict[str, list[int]]:
        numbers: dict[str, list[int]] = {}
        for name in self.network.upstream_order:
            if (customer := self.network.customer[name]) is None:
                keys = [identity(node.demand) for node in self.nodes(name)]
            else:
                keys = [
                    self._orders_key(at, customer, numbers[customer][at]) for at in self.positions
                ]
            numbers[name] = distinct(self.positions, keys.__getitem__).numbers
        return numbers

    def _orders_key(self, position: int, name: str, demand: int) -> Hashable:
        """Everything that a node's orders depend on.

        Its inventory position, and so its orders, are blind to its supplier's shortages unless
        sales are lost on either side. Otherwise the case is like no other.
        """
        nodes = self.cases[position].nodes
        node = nodes[name]
        shortages = {node.shortage, nodes[node.supplier or name].shortage}
        if "lost_sales" in shortages or not uses_position_only(node.policy):
            return position
        components = map(identity, (node.sharing, node.forecaster, node.safety_stock, node.policy))
        timing = node.forecasts, node.lead_time, node.review_period
        return demand, *components, *timing, node.service_level, node.service_measure
