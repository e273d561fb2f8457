"""The network of stored results, and their metrics by tier."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import pandas as pd

from chainsim.scenario.structure.network import tiers_from_customers_up

COSTS = ("holding_cost", "shortage_cost", "transit_cost", "order_cost", "total_cost")
OPTIONAL = ("purchase_cost", "waste_cost", "mean_waste")
ADDED_UP = (*COSTS, "mean_on_hand", "mean_shortage", "mean_demand", *OPTIONAL)
TAKEN = {
    "bwr": "first",
    "rfu": "first",
    "cycle_service_level": "mean",
    "fill_rate": "sum",
    **dict.fromkeys(ADDED_UP, "sum"),
    "time_to_recover": "max",
}
"""How a tier's value comes from those of its nodes."""


def network_of(scenario: Mapping[str, Any], case: int) -> "nx.DiGraph[str]":
    graph: nx.DiGraph[str] = nx.DiGraph()
    nodes = scenario["cases"][case]["nodes"]
    graph.add_nodes_from(nodes)
    for name, number in nodes.items():
        keys = scenario["nodes"][number]
        links = keys.get("suppliers") or ({keys["supplier"]: {}} if keys["supplier"] else {})
        suppliers = (supplier for supplier, link in links.items() if not link.get("unlimited"))
        graph.add_edges_from((supplier, name) for supplier in suppliers)
    nx.set_node_attributes(graph, tiers_from_customers_up(graph.pred), "tier")
    return graph


def tiers_of(scenario: Mapping[str, Any], cases: list[int]) -> "pd.Series[int]":
    """Indexed by case and node."""
    graphs = {case: network_of(scenario, case) for case in cases}
    rows = [(case, n, g.nodes[n]["tier"]) for case, g in graphs.items() for n in g]
    return pd.DataFrame(rows, columns=["case", "node", "tier"]).set_index(["case", "node"])["tier"]


def by_tier(part: pd.DataFrame, tiers: "pd.Series[int]") -> pd.DataFrame:
    """A row for each case, replication and tier."""
    part = part.assign(node=tiers.reindex(pd.MultiIndex.from_frame(part[["case", "node"]])).array)
    for ratio in ("bwr", "rfu"):
        part[ratio] = part.get(f"tier_{ratio}", part[ratio])
    part["weight"] = part["mean_demand"].clip(lower=0).where(part["fill_rate"].notna(), 0.0)
    part["fill_rate"] *= part["weight"]
    taken = {metric: how for metric, how in (TAKEN | {"weight": "sum"}).items() if metric in part}
    groups = part.groupby(["case", "replication", "node"])
    table = groups.agg(taken)
    table["fill_rate"] /= table.pop("weight")
    if "time_to_recover" in table:
        is_whole = groups["time_to_recover"].count() == groups.size()
        table["time_to_recover"] = table["time_to_recover"].where(is_whole)
    return table.reset_index()
