"""One combination of a sweep, checked and ready to run."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from chainsim.demand import DEMANDS
from chainsim.demand.recorded import DemandFile
from chainsim.errors import SettingError
from chainsim.safety_stock.base import pools
from chainsim.scenario.network import Network, check_components
from chainsim.scenario.settings import Node, Settings, as_node
from chainsim.scenario.supplied import check_supplied
from chainsim.scenario.sweep import Label
from chainsim.scenario.timeline import (
    Timeline,
    check_training,
    resolve_periods,
    resolve_replications,
)

POOL = 1000


def even_parts(replications: Sequence[int], most: int) -> list[Sequence[int]]:
    parts = -(-len(replications) // most)
    ends = [len(replications) * part // parts for part in range(parts + 1)]
    return [replications[low:high] for low, high in pairwise(ends)]


@dataclass(frozen=True, eq=False)
class Case:
    """One combination of a sweep.

    Attributes:
        index: Its number in the results.
        labels: Its value of each sweep key.
        starts: Its replications, by the period in which their demand begins.
        remarks: What a user should know about its data.
    """

    index: int
    labels: Mapping[str, Label]
    seed: int
    periods: Timeline
    nodes: Mapping[str, Node]
    network: Network
    starts: Mapping[int, Sequence[int]]
    remarks: Sequence[str]

    @property
    def pools(self) -> bool:
        """Whether its replications depend on each other, and so must run together."""
        return any(pools(node.safety_stock) for node in self.nodes.values())

    def together_with(self, replication: int, start: int) -> Sequence[int]:
        """The fewest replications that can run with this one."""
        if not self.pools:
            return [replication]
        return next(part for part in even_parts(self.starts[start], POOL) if replication in part)

    @property
    def items(self) -> list[str] | None:
        """With demand from a file, the item of each replication."""
        files = (n.demand for n in self.nodes.values() if isinstance(n.demand, DemandFile))
        return next((demand.panel.items for demand in files), None)


class CaseBuilder:
    """Validates cases. Equal parts are built once, so that a file is also read once."""

    def __init__(self) -> None:
        self._demands: dict[Hashable, Any] = {}
        self._nodes: dict[Hashable, Node] = {}
        self._networks: dict[Hashable, Network] = {}

    def settings(self, keys: Mapping[str, Any]) -> Settings:
        if isinstance(nodes := keys.get("nodes"), Mapping):
            try:
                keys = {**keys, "nodes": {name: self._node(name, n) for name, n in nodes.items()}}
            except SettingError as error:
                raise error.within("nodes") from None
        return Settings(**keys)

    def case(self, index: int, labels: Mapping[str, Label], keys: Mapping[str, Any]) -> Case:
        settings = self.settings(keys)
        nodes = settings.nodes
        if (shape := Network.shape(nodes)) not in self._networks:
            self._networks[shape] = Network(nodes)
        network = self._networks[shape]
        check_components(nodes, network)
        timeline = resolve_periods(settings)
        check_training(nodes, network, timeline.train)
        starts, remarks = resolve_replications(settings, network, timeline)
        check_supplied(nodes, network, timeline, starts)
        return Case(index, labels, settings.seed, timeline, nodes, network, starts, remarks)

    def _node(self, name: str, table: Any) -> Node:
        if isinstance(table, Mapping) and isinstance(table.get("demand"), Mapping):
            if (key := _frozen(table["demand"])) not in self._demands:
                try:
                    self._demands[key] = DEMANDS.resolve(table["demand"])
                except SettingError as error:
                    raise error.within(f"{name}.demand") from None
            table = {**table, "demand": self._demands[key]}
        if (key := _frozen(table)) not in self._nodes:
            self._nodes[key] = as_node(name, table)
        return self._nodes[key]


def _frozen(value: Any) -> Hashable:
    """A key that is equal for equal tables. Objects count by identity: the scenario keeps them."""
    if isinstance(value, Mapping):
        return frozenset((key, _frozen(entry)) for key, entry in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    return (type(value).__name__, value) if isinstance(value, Label) else id(value)
