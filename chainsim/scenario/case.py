"""One combination of a sweep, checked and ready to run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from chainsim.demand.recorded import DemandFile
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.keys.disruptions import Disruption
from chainsim.scenario.keys.node import Node
from chainsim.scenario.loading.layers import Origins
from chainsim.scenario.loading.sweep import Label
from chainsim.scenario.structure.network import Network
from chainsim.scenario.structure.placement import Placements
from chainsim.scenario.structure.timeline import Timeline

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
    placements: Placements
    disruptions: Mapping[str, Disruption]
    origins: Origins
    starts: Mapping[int, Sequence[int]]
    remarks: Sequence[str]

    @property
    def pools(self) -> bool:
        """Whether its replications depend on each other, and so must run together."""
        return any(SafetyStockTraits(node.safety_stock).pools for node in self.nodes.values())

    def together_with(self, replication: int, start: int) -> Sequence[int]:
        """The fewest replications that can run with this one."""
        if not self.pools:
            return [replication]
        return next(part for part in even_parts(self.starts[start], POOL) if replication in part)

    @property
    def items(self) -> list[str] | None:
        """With demand from a file, the item of each replication."""
        demands = (self.nodes[store].demand for store in self.network.stores)
        return next((each.panel.items for each in demands if isinstance(each, DemandFile)), None)
