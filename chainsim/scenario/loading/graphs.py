"""Networks as `networkx` graphs, whose attributes are the keys of a scenario."""

from typing import Any

import networkx as nx

from chainsim.base.errors import InputError
from chainsim.base.settings import is_built_in
from chainsim.scenario.case import Case
from chainsim.scenario.validation.unused_keys import unused_keys_of

NOT_KEYS = ("tier", "pos")
OF_THE_GRAPH = ("seed", "replications", "periods", "disruptions")


def keys_of_graph(graph: "nx.DiGraph[Any]") -> dict[str, Any]:
    if not isinstance(graph, nx.DiGraph) or graph.is_multigraph():
        mend = "give a networkx.DiGraph whose edges run from supplier to customer"
        raise InputError(f"graph is a {type(graph).__name__}; {mend}")
    nodes = {}
    for name, attributes in graph.nodes(data=True):
        if str(name) in nodes:
            raise InputError(f'graph has two nodes that are both written "{name}"; rename one')
        keys = {key: value for key, value in attributes.items() if key not in NOT_KEYS}
        sources = keys.pop("suppliers") if _are_unlimited(keys.get("suppliers")) else {}
        if given := {"supplier", "suppliers"} & keys.keys():
            raise InputError(f"graph has {min(given)} on node {name}; give it as an edge")
        edges = {str(supplier): dict(link) for supplier, link in graph.pred[name].items()}
        suppliers = sources | edges
        nodes[str(name)] = keys | ({"suppliers": suppliers} if suppliers else {})
    return {key: graph.graph[key] for key in OF_THE_GRAPH if key in graph.graph} | {"nodes": nodes}


def graph_of(case: Case) -> "nx.DiGraph[str]":
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.graph.update(seed=case.seed, periods=case.periods._asdict())
    graph.graph["replications"] = 1 + max(each[-1] for each in case.starts.values())
    graph.graph["disruptions"] = {name: _plain(each) for name, each in case.disruptions.items()}
    tables = {}
    for name in case.network.upstream_order:
        tables[name] = keys = _plain(case.nodes[name])
        for path in sorted(unused_keys_of(case, name), reverse=True):
            *outer, last = path.split(".")
            inner = keys
            for key in outer:
                inner = inner[key]
            del inner[last]
        own = {key: value for key, value in keys.items() if not key.startswith("supplier")}
        graph.add_node(name, tier=case.network.tier(name), **own)
    for name, keys in tables.items():
        single: dict[str, Any] = {keys["supplier"]: {}} if keys.get("supplier") else {}
        for supplier, link in (keys.get("suppliers") or single).items():
            if link.get("unlimited"):
                graph.nodes[name].setdefault("suppliers", {})[supplier] = link
            else:
                graph.add_edge(supplier, name, **link)
    return graph


def _are_unlimited(suppliers: Any) -> bool:
    """Such sources are no nodes of the graph, so they stay among their customer's keys."""
    links = suppliers.values() if isinstance(suppliers, dict) else [None]
    return all(isinstance(link, dict) and link.get("unlimited") for link in links)


def _plain(value: Any) -> Any:
    """Built-in settings as dicts. A user's own object stays what it is."""
    if is_built_in(value):
        value = value.given()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    return [_plain(entry) for entry in value] if type(value) in (list, tuple) else value
