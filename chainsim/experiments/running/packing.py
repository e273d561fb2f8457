"""Making a batch small enough to send."""

from dataclasses import replace

from chainsim.demand.recorded import DemandFile
from chainsim.experiments.running.batches import Batch
from chainsim.scenario.keys.node import Node


def packed(batch: Batch) -> Batch:
    """With only its own items of each demand file, and not the file."""
    if batch.cases[0].items is None:
        return batch
    files: dict[int, DemandFile] = {}
    light: dict[int, Node] = {}
    for node in (node for case in batch.cases for node in case.nodes.values()):
        if isinstance(demand := node.demand, DemandFile) and id(node) not in light:
            if id(demand) not in files:
                files[id(demand)] = demand.only(batch.all_replications)
            light[id(node)] = node.model_copy(update={"demand": files[id(demand)]})
    cases = []
    for case in batch.cases:
        nodes = {name: light.get(id(node), node) for name, node in case.nodes.items()}
        placements = {
            name: placement._replace(node=nodes[name])
            for name, placement in case.placements.items()
        }
        starts = {batch.start: batch.replications}
        keys = case.item_keys and replace(case.item_keys, variants=())
        small = replace(case, starts=starts, others=None, item_keys=keys)
        cases.append(replace(small, nodes=nodes, placements=placements))
    return replace(batch, cases=cases)
