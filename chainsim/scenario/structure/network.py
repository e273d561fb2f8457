"""The graph of a scenario's nodes."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

import networkx as nx

from chainsim.base.errors import SettingError
from chainsim.base.settings import choose_from, listed
from chainsim.scenario.keys.node import Node
from chainsim.scenario.limits import MOST_SERVED, MOST_TIERS, check_size


class Edge(NamedTuple):
    """A link as its supplier sees it. `link` is its position among the customer's links."""

    customer: str
    link: int
    factor: float
    order_delay: int


class Network:
    """Who supplies whom. Edges of `graph` point the way that goods flow.

    Attributes:
        upstream_order: The nodes, each after all its customers, and otherwise by name.
        edges: For each node, the links to its customers, in that order.
        stores: The nodes that have customers of their own.
        groups: The nodes of each group.
    """

    def __init__(self, nodes: Mapping[str, Node]) -> None:
        self.graph: nx.DiGraph[str] = nx.DiGraph()
        self.graph.add_nodes_from(sorted(nodes, key=by_name))
        for name in list(self.graph):
            for link in nodes[name].links:
                if link.supplier is not None:
                    self.graph.add_edge(_known_supplier(name, link.supplier, nodes), name)
                elif link.name in nodes:
                    problem = f"is true, but {link.name} is a node; remove the key, or rename one"
                    raise SettingError(f"nodes.{name}.suppliers.{link.name}.unlimited", problem)
        _refuse_cycles(self.graph, nodes)
        self.upstream_order = set_tiers(self.graph)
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

    def tier(self, name: str) -> int:
        return int(self.graph.nodes[name]["tier"])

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
        if name in self.graph:
            return [name]
        if name not in self.groups:
            mend = choose_from(name, [*self.groups, *self.graph])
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
        if not self.graph.in_degree(name) and len(nodes) > 1:
            problem += ". No link reaches it"
            near = choose_from(name, [other for other in nodes if other not in ends])
            problem += f"; {near.partition('?')[0]}?" if near.startswith("did") else ""
        problem += f". The same holds for {listed(others)}" if others else ""
        raise SettingError(f"nodes.{name}", problem)


def by_name(name: str) -> tuple[list[str | int], str]:
    """A key that puts store_2 before store_10."""
    pieces = re.split("([0-9]{1,18})", name)
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], name


def set_tiers(graph: "nx.DiGraph[str]") -> list[str]:
    """Give each node its `tier`, the most links below it, and list them from the customers up."""
    order = list(nx.lexicographical_topological_sort(graph.reverse(copy=False), key=by_name))
    for name in order:
        below = (graph.nodes[customer]["tier"] for customer in graph.successors(name))
        graph.nodes[name]["tier"] = 1 + max(below, default=-1)
    return order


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


def _refuse_cycles(graph: "nx.DiGraph[str]", nodes: Mapping[str, Node]) -> None:
    if not nx.is_directed_acyclic_graph(graph):
        names = [edge[0] for edge in nx.find_cycle(graph.reverse(), source=list(nodes))]
        raise SettingError(
            f"nodes.{names[-1]}.{_supplier_key(nodes[names[-1]])}",
            f"closes a cycle ({' orders from '.join([*names, names[0]])}); remove the supplier "
            "of the node furthest upstream, so that it buys from an unlimited source",
        )
