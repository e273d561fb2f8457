"""Alike nodes, which share one process.

Within a group, lanes are gathered again for each role. They share a `ForecastGroup` if they have
the same methods and protection interval, a `PolicyGroup` if they have the same kind of policy and
review period, and an allocation rule if that is of the same kind. A user's own component is started
for each node by itself, and so is a rule that names particular customers.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.random_streams import Streams
from chainsim.scenario.case import Case
from chainsim.scenario.keys.node import Node
from chainsim.scenario.structure.placement import Placement
from chainsim.scenario.structure.timeline import Window
from chainsim.simulation.lanes.indexing import blocks, distinct, grouped
from chainsim.simulation.lanes.runs import Runs

Value = TypeVar("Value")


def alike_nodes(case: Case) -> list[list[str]]:
    """The nodes that share each process, from the customers upstream.

    They are in one tier, and agree in having customers of their own and in assembling parts.
    Their numbers of customers lie within a factor of two, because they are held in one table.
    """
    network, names = case.network, case.network.upstream_order

    def kind(at: int) -> Hashable:
        name, node = names[at], case.nodes[names[at]]
        size = (len(network.customers(name)) - 1).bit_length()
        return network.tier(name), node.demand is not None, node.assembles, size

    groups = [[names[at] for at in group] for group in grouped(range(len(names)), kind)]
    # Nodes with the same protection interval share a forecast, which is quickest side by side.
    return [
        sorted(group, key=lambda name: case.nodes[name].horizon)
        for group in sorted(groups, key=lambda group: network.tier(group[0]))
    ]


class Member(NamedTuple):
    """One node in one case. Two members with the same `demand` see the same in every period."""

    name: str
    case: int
    node: Node
    placement: Placement
    window: Window
    demand: tuple[str, int]


class NodeGroup:
    """Alike nodes in all runs. A lane is one replication of one of its `members`.

    The lanes are every run of the first node, then of the second, and so on. So an array of
    `(lanes,)` can be read as `(nodes, runs)`. The nodes' links from their suppliers follow each
    other in the same way, and what is on them is `(links, runs)`.
    """

    def __init__(self, runs: Runs, members: Sequence[Member]) -> None:
        self.runs = runs
        self.members = members
        self.replications = len(runs.replications)
        self.lanes = len(members) * self.replications
        in_first_case = members[:: len(runs.cases)]
        self.names = [member.name for member in in_first_case]
        self.links = [link for member in in_first_case for link in member.node.links]
        self.has_suppliers = any(link.supplier is not None for link in self.links)
        self.link_counts = [len(member.node.links) for member in in_first_case]
        self.node_of_link = np.repeat(np.arange(len(self.names)), self.link_counts)
        self.is_controlled = not runs.controlled.isdisjoint(self.names)
        self._distinct_nodes = distinct(range(len(members)), lambda at: id(members[at].node))
        self.worked_out: dict[Hashable, Any] = {}

    @classmethod
    def of(cls, runs: Runs, names: Sequence[str]) -> "NodeGroup":
        members = [
            Member(
                name=name,
                case=at,
                node=case.nodes[name],
                placement=case.placements[name],
                window=runs.windows[at][name],
                demand=(name, runs.demand_numbers[name][at]),
            )
            for name in names
            for at, case in enumerate(runs.cases)
        ]
        return cls(runs, members)

    def lanes_of(self, members: Sequence[int]) -> Indices:
        return blocks(members, self.replications)

    def lanes_of_node(self, position: int) -> slice:
        return slice(position * self.runs.count, (position + 1) * self.runs.count)

    def name_in(self, lane: int) -> str:
        return self.names[lane // self.runs.count]

    def per_member(self, value: Callable[[Node], Value]) -> list[Value]:
        """Worked out once for members that have the same settings. Nobody may change the list."""
        code = None if value.__closure__ else value.__code__  # It then depends on the node alone.
        if code is None or code not in self.worked_out:
            firsts, numbers = self._distinct_nodes
            values = [value(self.members[first].node) for first in firsts]
            self.worked_out[code] = [values[number] for number in numbers]
        by_member: list[Value] = self.worked_out[code]
        return by_member

    def per_lane(self, value: Callable[[Node], object]) -> NDArray[Any]:
        return np.array(self.per_member(value)).repeat(self.replications)

    def lanes_where(self, holds: Callable[[Node], bool]) -> Mask | None:
        """None if there are no such lanes."""
        return self.per_lane(holds) if any(self.per_member(holds)) else None

    def per_item(self, key: str, members: Sequence[int] | None = None) -> Array | None:
        """What the item table gives a key in each lane, or NaN; None if it lacks the key."""
        if (item_keys := self.runs.cases[0].item_keys) is None:
            return None
        chosen = self.members if members is None else [self.members[at] for at in members]
        columns = [item_keys.numbers.get((member.name, key)) for member in chosen]
        if all(column is None for column in columns):
            return None
        rows, unset = list(self.runs.replications), np.full(self.replications, np.nan)
        return np.concatenate([unset if column is None else column[rows] for column in columns])

    def limit(self, value: Callable[[Node], float | None]) -> Array | None:
        """A setting for every lane, infinite where it is absent; or None if no lane has it."""
        limits = self.per_member(value)
        if limits.count(None) == len(limits):
            return None
        numbers = [np.inf if limit is None else limit for limit in limits]
        return np.array(numbers, dtype=float).repeat(self.replications)

    def table(self, rows_of_members: Sequence[Sequence[object]]) -> NDArray[Any]:
        """`(rows, runs)`, from a list for each member, such as a value for each of its links."""
        cases = len(self.runs.cases)
        by_case = [
            [value for rows in rows_of_members[case::cases] for value in rows]
            for case in range(cases)
        ]
        return np.array(by_case).T.repeat(self.replications, axis=1)

    def streams(self, members: Sequence[int]) -> Streams:
        """The random numbers of some members' lanes."""
        names = [self.members[member].name for member in members]
        return Streams(self.runs.seed, names[0], self.runs.replications, len(names), names)


def from_settings(work_out: Callable[[NodeGroup], Value]) -> Callable[[NodeGroup], Value]:
    """Marks a function of a group that uses no random number, and whose value nobody changes.

    It is called once for each group, although an environment builds an engine for every episode.
    """

    @wraps(work_out)
    def once(group: NodeGroup) -> Value:
        if work_out not in group.worked_out:
            group.worked_out[work_out] = work_out(group)
        value: Value = group.worked_out[work_out]
        return value

    return once
