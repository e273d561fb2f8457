"""How cases and replications are laid out in lanes, and which lanes can share their work."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chainsim.base.arrays import Array, Indices
from chainsim.base.random_streams import Streams
from chainsim.base.settings import is_built_in
from chainsim.policies.base import PolicyTraits
from chainsim.scenario.case import Case
from chainsim.scenario.keys.disruptions import Loss
from chainsim.scenario.keys.node import Node
from chainsim.scenario.structure.placement import Placement
from chainsim.scenario.structure.timeline import Window, training_windows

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
    """`values[rows]`, by the quicker `take` where rows are listed."""
    return values[rows] if isinstance(rows, slice) else values.take(rows, axis=0)


class Seat(NamedTuple):
    """One series to forecast, in each case of a batch.

    `demand_of` has a number for each case: where two are equal, so is all that the node can see.
    """

    name: str
    placements: list[Placement]
    windows: list[Window]
    demand_of: list[int]


class Lanes:
    """Every replication of the first case, then of the second, and so on.

    The cases have the same network, disruptions, seed and periods, and the replications' demand
    begins in period `start`. A case is known here by its position among `cases`.
    """

    def __init__(self, cases: Sequence[Case], replications: Sequence[int], start: int) -> None:
        self.cases, self.replications, self.start = cases, replications, start
        self.network, self.periods = cases[0].network, cases[0].periods
        self.count = len(cases) * len(replications)
        self.positions = range(len(cases))
        self.windows = [
            training_windows(case.placements, self.network, self.periods.train, start)
            for case in cases
        ]
        self.tracks_echelons = any(
            PolicyTraits(n.policy).uses_echelon for c in cases for n in c.nodes.values()
        )
        self.planners = {n for c in cases for site in c.placements.values() for n in site.planners}
        self.demand_of = self._demand_numbers()

    def of(self, positions: Sequence[int]) -> Indices:
        """The lanes of some cases."""
        size = len(self.replications)
        return (np.array(positions, dtype=np.int64)[:, None] * size + np.arange(size)).ravel()

    def nodes(self, name: str) -> list[Node]:
        return [case.nodes[name] for case in self.cases]

    def spread(self, name: str, value: Callable[[Node], object]) -> NDArray[Any]:
        """A node's setting, for every lane. If `value` gives a list, lanes are the second axis."""
        return self.repeated([value(node) for node in self.nodes(name)])

    def repeated(self, by_case: Sequence[object]) -> NDArray[Any]:
        return np.repeat(np.array(by_case).T, len(self.replications), axis=-1)

    def limit(self, name: str, value: Callable[[Node], float | None]) -> Array | None:
        """A setting for every lane, infinite where it is absent; or None if no lane has it."""
        limits = [value(node) for node in self.nodes(name)]
        if all(limit is None for limit in limits):
            return None
        return self.repeated([np.inf if limit is None else limit for limit in limits])

    def streams(self, name: str, cases: int = 1) -> Streams:
        return Streams(self.cases[0].seed, name, self.replications, cases)

    def seat(self, name: str) -> Seat:
        placements, windows = [case.placements[name] for case in self.cases], self.windows
        return Seat(name, placements, [each[name] for each in windows], self.demand_of[name])

    def market_numbers(self, name: str) -> Distinct:
        """Cases with the same number have the same customers at this node."""
        return distinct(self.positions, lambda at: identity(self.cases[at].nodes[name].demand))

    def _demand_numbers(self) -> dict[str, list[int]]:
        network, disruptions = self.network, self.cases[0].disruptions.values()
        losing = {n for d in disruptions if isinstance(d, Loss) for n in network.named("", d.node)}
        numbers: dict[str, list[int]] = {}
        orders: dict[str, list[int]] = {}
        for name in network.upstream_order:
            below = [orders[edge.customer] for edge in network.edges[name]]
            keys = list(zip(self.market_numbers(name).numbers, *below, strict=True))
            numbers[name] = distinct(self.positions, keys.__getitem__).numbers
            if not network.graph.in_degree(name):
                continue  # No node sees its orders.
            decided = [
                at if name in losing else self._orders_key(at, name, demand)
                for at, demand in enumerate(numbers[name])
            ]
            orders[name] = distinct(self.positions, decided.__getitem__).numbers
        return numbers

    def _orders_key(self, position: int, name: str, demand: int) -> Hashable:
        """Everything that a node's orders depend on.

        Its inventory position, and so its orders, are blind to its suppliers' shortages unless
        sales are lost on either side. Otherwise the case is like no other.
        """
        nodes = self.cases[position].nodes
        node = nodes[name]
        shortages = {node.shortage, *(nodes[link.supplier or name].shortage for link in node.links)}
        if "lost_sales" in shortages or not PolicyTraits(node.policy).uses_position_only:
            return position
        components = map(identity, (node.sharing, node.forecaster, node.safety_stock, node.policy))
        timing = node.forecasts, node.interval_key
        limits = node.order_limits, node.opening_stock, node.opening_flow
        view = node.shared_by, node.reporting_delay
        return demand, *components, timing, limits, view, node.service_level, node.service_measure
