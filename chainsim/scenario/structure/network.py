"""The graph of a scenario's nodes."""

import re
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from typing import TYPE_CHECKING, NamedTuple

from chainsim.base.errors import SettingError
from chainsim.base.settings import choose_from, listed
from chainsim.scenario.keys.node import Node
from chainsim.scenario.limits import MOST_SERVED, MOST_TIERS, check_size

if TYPE_CHECKING:
    import networkx as nx


class Edge(NamedTuple):
    """A link as its supplier sees it. `link` is its position among the customer's links."""

    customer: str
    link: int
    factor: float
    order_delay: int


class Network:
    """Who supplies whom.

    Attributes:
        suppliers: For each node, in the order of their names, the nodes that it buys from.
        upstream_order: The nodes, each after all its customers, and otherwise by name.
        edges: For each node, the links to its customers, in that order.
        stores: The nodes that have customers of their own.
        groups: The nodes of each group.
    """

    def __init__(self, nodes: Mapping[str, Node]) -> None:
        self.suppliers: dict[str, list[str]] = {name: [] for name in sorted(nodes, key=by_name)}
        for name, suppliers in self.suppliers.items():
            for link in nodes[name].links:
                if link.supplier is not None:
                    suppliers.append(_known_supplier(name, link.supplier, nodes))
                elif link.name in nodes:
                    problem = f"is true, but {link.name} is a node; remove the key, or rename one"
                    raise SettingError(f"nodes.{name}.suppliers.{link.name}.unlimited", problem)
        try:
            self._tiers = tiers_from_customers_up(self.suppliers)
        except CycleError:
            raise _cycle_error(self.suppliers, nodes) from None
        self.upstream_order = list(self._tiers)
        self.stores = [name for name in self.upstream_order if nodes[name].demand is not None]
        self.edges: dict[str, list[Edge]] = {name: [] for name in self.upstream_order}
        self.groups: dict[str, list[str]] = {}
        for name in self.upstream_order:
            for number, link in enumerate(nodes[name].links):
                if link.supplier is not None:
                    edge = Edge(name, number, link.factor, link.order_delay)
                    self.edges[link.supplier].append(edge)
            if (group := nodes[name].group) is not None:
                self.groups.setdefault(group, []).append(name)
        self._refuse_dead_ends(nodes)
        self._served: dict[str, dict[str, float]] = {}
        self._has_market = set(self.stores)
        self._refuse_excess()

    @staticmethod
    def shape(nodes: Mapping[str, Node]) -> Hashable:
        """Equal for nodes that can share an engine: all but their lead times and costs."""
        return frozenset(
            (
                name,
                node.demand is None,
                node.group,
                *((*k[:5], k.order_delay, k.name) for k in node.links),
            )
            for name, node in nodes.items()
        )

    @cached_property
    def graph(self) -> "nx.DiGraph[str]":
        """Its edges point the way that goods flow, and each node has its `tier`."""
        graph = _as_graph(self.suppliers)
        for name, tier in self._tiers.items():
            graph.nodes[name]["tier"] = tier
        return graph

    def tier(self, name: str) -> int:
        return self._tiers[name]

    def is_store(self, name: str) -> bool:
        return name in self._has_market

    def customers(self, name: str) -> list[str]:
        """Those that it ships to: the nodes below it, then itself if it has its own customers."""
        return [edge.customer for edge in self.edges[name]] + [name] * (name in self._has_market)

    def served(self, name: str) -> dict[str, float]:
        """The stores that it ultimately serves, with its units in each unit that they sell."""
        if not self._served:
            for each in self.upstream_order:
                weights = {each: 1.0} if each in self._has_market else {}
                for edge in self.edges[each]:
                    for store, weight in self._served[edge.customer].items():
                        weights[store] = weights.get(store, 0.0) + edge.factor * weight
                self._served[each] = weights
        return self._served[name]

    def named(self, place: str, name: str) -> list[str]:
        """The node of that name, or else the nodes of that group."""
        if name in self.suppliers:
            return [name]
        if name not in self.groups:
            mend = choose_from(name, [*self.groups, *self.suppliers])
            raise SettingError(place, f'names "{name}", which is no node or group; {mend}')
        return self.groups[name]

    def among(self, place: str, name: str, allowed: Iterable[str], what: str) -> list[str]:
        """The same, but only those that are `allowed`, of which there must be one."""
        allowed = dict.fromkeys(allowed)
        if found := [node for node in self.named(place, name) if node in allowed]:
            return found
        mend = f"give one of {listed(allowed)}" if allowed else "remove it"
        raise SettingError(place, f'names "{name}", which is not {what}; {mend}')

    def _refuse_excess(self) -> None:
        tiers = 1 + max(map(self.tier, self.upstream_order))
        check_size("nodes", tiers, MOST_TIERS, "form {} tiers", "join nodes that are in series")
        reach: dict[str, int] = {}
        for name in self.upstream_order:
            routes = (name in self._has_market) + sum(reach[e.customer] for e in self.edges[name])
            reach[name] = min(routes, len(self.stores))
        what = "form up to {} pairs of a node and a store that it serves"
        check_size("nodes", sum(reach.values()), MOST_SERVED, what, "join alike stores into one")

    def _refuse_dead_ends(self, nodes: Mapping[str, Node]) -> None:
        ends = [n for n in self.upstream_order if not self.edges[n] and nodes[n].demand is None]
        if not ends:
            return
        name, others = ends[0], ends[1:]
        problem = "has no demand and supplies no node; give it a demand, or set "
        problem += f'supplier = "{name}" on its customer'
        if not self.suppliers[name] and len(nodes) > 1:
            problem += ". No link reaches it"
            near = choose_from(name, [other for other in nodes if other not in ends])
            problem += f"; {near.partition('?')[0]}?" if near.startswith("did") else ""
        problem += f". The same holds for {listed(others)}" if others else ""
        raise SettingError(f"nodes.{name}", problem)


def by_name(name: str) -> tuple[list[str | int], str]:
    """A key that puts store_2 before store_10."""
    pieces = re.split("([0-9]{1,18})", name)
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], name


def tiers_from_customers_up(suppliers: Mapping[str, Iterable[str]]) -> dict[str, int]:
    """The most links below each node. Each comes after all its customers, and otherwise by name."""
    sorter = TopologicalSorter[str]()
    for name, above in suppliers.items():
        sorter.add(name)
        for supplier in above:
            sorter.add(supplier, name)
    sorter.prepare()
    tiers: dict[str, int] = {}
    links_below = dict.fromkeys(suppliers, 0)
    ready: list[tuple[list[str | int], str]] = []
    while sorter.is_active():
        for name in sorter.get_ready():
            heappush(ready, by_name(name))
        _, name = heappop(ready)
        sorter.done(name)
        tiers[name] = links_below[name]
        for supplier in suppliers[name]:
            links_below[supplier] = max(links_below[supplier], tiers[name] + 1)
    return tiers


def _as_graph(suppliers: Mapping[str, Iterable[str]]) -> "nx.DiGraph[str]":
    import networkx as nx  # It takes a tenth of the time of a short command.

    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(suppliers)
    graph.add_edges_from((each, name) for name, above in suppliers.items() for each in above)
    return graph


def _supplier_key(node: Node) -> str:
    return "supplier" if node.suppliers is None else "suppliers"


def _known_supplier(name: str, supplier: str, nodes: Mapping[str, Node]) -> str:
    if supplier not in nodes:
        others = [other for other in nodes if other != name]
        mend = choose_from(supplier, others) if others else f"add [nodes.{supplier}], or remove it"
        place, verb = f"nodes.{name}.supplier", "is"
        if nodes[name].suppliers is not None:
            place, verb = f"nodes.{name}.suppliers.{supplier}", "names"
            mend += ". For a source outside the network, give it unlimited = true"
        raise SettingError(place, f'{verb} "{supplier}", which is no node; {mend}')
    return supplier


def _cycle_error(suppliers: Mapping[str, list[str]], nodes: Mapping[str, Node]) -> SettingError:
    import networkx as nx

    cycle = nx.find_cycle(_as_graph(suppliers).reverse(), source=list(nodes))
    names = [edge[0] for edge in cycle]
    return SettingError(
        f"nodes.{names[-1]}.{_supplier_key(nodes[names[-1]])}",
        f"closes a cycle ({' orders from '.join([*names, names[0]])}); remove the supplier "
        "of the node furthest upstream, so that it buys from an unlimited source",
    )
