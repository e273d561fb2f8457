"""Which nodes share each process, and where they stand in the network's tables."""

import copy
from collections.abc import Sequence

from chainsim.simulation.customers.downstream import CustomerSums
from chainsim.simulation.lanes.groups import NodeGroup, alike_nodes
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.links.flows import Rows


class NetworkLayout:
    """All of an engine that no random number affects, so that several engines can share it.

    `names` lists the nodes of each process, customers first. By default, alike nodes share one.

    Attributes:
        sums: For each group that supplies other nodes, by the name of its first node.
    """

    def __init__(self, runs: Runs, names: Sequence[Sequence[str]] | None = None) -> None:
        self.runs = runs
        self.groups = [NodeGroup.of(runs, each) for each in names or alike_nodes(runs.cases[0])]
        self.rows = Rows(self.groups)
        suppliers = (group for group in self.groups if runs.network.edges[group.names[0]])
        self.sums = {group.names[0]: CustomerSums(group, self.rows) for group in suppliers}

    def again(self, seed: int, replications: Sequence[int]) -> "NetworkLayout":
        """On other random numbers, with as many replications. Not for the items of a file."""
        layout = copy.copy(self)
        layout.runs = copy.copy(self.runs)
        layout.runs.seed, layout.runs.replications = seed, replications
        layout.groups = [copy.copy(group) for group in self.groups]
        for group in layout.groups:
            group.runs = layout.runs
        return layout
