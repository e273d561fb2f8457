"""One combination of a sweep, checked and ready to run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chainsim.demand.recorded import DemandFile
from chainsim.forecasting.base import ForecasterTraits
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.keys.disruptions import Disruption
from chainsim.scenario.keys.node import Node
from chainsim.scenario.loading.item_table import ItemKeys
from chainsim.scenario.loading.layers import Origins
from chainsim.scenario.loading.sweep import Label
from chainsim.scenario.structure.network import Network
from chainsim.scenario.structure.placement import Placements
from chainsim.scenario.structure.timeline import Timeline

POOL = 1000
"""The most replications that the `pooled` estimator takes together."""
POOLED_PERIODS, FEWEST_POOLED = 400_000, 300
"""A pool of items has about so many periods in all, but at least so many series."""
POOLED_FORECASTS, FEWEST_OF_LONG_HORIZON = 20_000_000, 50
"""Where horizons are long, a pool is smaller still, so that it keeps at most so many forecasts."""


def even_parts(replications: Sequence[int], most: int) -> list[Sequence[int]]:
    parts = -(-len(replications) // most)
    ends = [len(replications) * part // parts for part in range(parts + 1)]
    return [replications[low:high] for low, high in pairwise(ends)]


def spaced(values: Sequence[int], most: int) -> list[int]:
    """At most so many, spread evenly."""
    positions = np.linspace(0, len(values) - 1, min(most, len(values)), dtype=np.int64)
    return [values[position] for position in positions]


class Portion(NamedTuple):
    """Replications that run together. Those `borrowed` only lend their evidence to the others."""

    replications: Sequence[int]
    borrowed: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Case:
    """One combination of a sweep.

    Attributes:
        index: Its number in the results.
        labels: Its value of each sweep key.
        starts: Its replications, by the period in which their demand begins.
        remarks: What a user should know about its data.
        item_keys: What the scenario's item table says.
        variants: Where that gives some items other nodes, a case for each set of alike items.
        others: In such a variant, the replications of the rest, by their start.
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
    item_keys: ItemKeys | None = None
    variants: Sequence["Case"] = ()
    others: Mapping[int, Sequence[int]] | None = None

    @property
    def parts(self) -> Sequence["Case"]:
        """The cases that are run for this one."""
        return self.variants or (self,)

    @property
    def pools(self) -> bool:
        """Whether its replications depend on each other, and so must run together."""
        return self.pool_size is not None

    @cached_property
    def pool_size(self) -> int | None:
        """The most replications that learn from each other."""
        nodes = {id(node): node for node in self.nodes.values()}.values()
        most = POOL if any(SafetyStockTraits(node.safety_stock).pools for node in nodes) else None
        if not self.deals_out_items:
            return most
        steps = max(placement.steps for placement in self.placements.values())
        series = min(
            max(POOLED_PERIODS // self.periods.end, FEWEST_POOLED),
            max(POOLED_FORECASTS // (self.periods.end * steps), FEWEST_OF_LONG_HORIZON),
        )
        return min(max(series // len(self.network.stores), 1), most or series)

    def portions(self, start: int, most: int) -> list[Portion]:
        """The replications of one start, in pools or else in parts of at most so many.

        Items are dealt out in turn, so that each pool is like the whole. A variant with few items
        borrows some of the others.
        """
        replications, size = self.starts[start], self.pool_size or most
        if not self.deals_out_items:
            return [Portion(part) for part in even_parts(replications, size)]
        count = -(-len(replications) // size)
        lacking = max(min(size, FEWEST_POOLED) - len(replications), 0)
        borrowed = spaced((self.others or {}).get(start, ()), lacking)
        return [Portion(replications[first::count], borrowed) for first in range(count)]

    def together_with(self, replication: int, start: int) -> Sequence[int]:
        """The fewest replications that can run with this one."""
        if not self.pools:
            return [replication]
        portion = next(p for p in self.portions(start, 1) if replication in p.replications)
        return [*portion.replications, *portion.borrowed]

    @cached_property
    def items(self) -> list[str] | None:
        """With demand from a file, the item of each replication."""
        demands = (self.nodes[store].demand for store in self.network.stores)
        return next((each.panel.items for each in demands if isinstance(each, DemandFile)), None)

    @cached_property
    def deals_out_items(self) -> bool:
        """Whether it has the items of a file, and a node that learns from many of them."""
        nodes = {id(node): node for node in self.nodes.values()}.values()
        return self.items is not None and any(map(pools_items, nodes))


def pools_items(node: Node) -> bool:
    """Whether its lanes learn from those of other items and of alike nodes."""
    traits = ForecasterTraits(node.forecaster), SafetyStockTraits(node.safety_stock)
    return node.forecasts and any(each.pools_items for each in traits)
