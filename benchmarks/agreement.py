"""Period by period beside stockpyl, on the same demand, in three networks.

Levels are low enough that every node runs short. stockpyl serves customers in the order of its
edges, which is our `priority`, and charges goods in transit at the shipper's holding cost.
"""

import json
from typing import Any

import numpy as np

import chainsim
from benchmarks.peers import STOCKPYL

PERIODS = 300
Nodes = dict[str, dict[str, Any]]


def node(policy: str, level: float, lead_time: int, holding_cost: float, **keys: Any) -> Any:
    table = {"kind": policy, "level": level}
    table |= {"reorder_level": 0.6 * level} if policy == "s_s" else {}
    costs = {"holding_cost": holding_cost, "shortage_cost": 4 * holding_cost}
    return {"policy": table, "lead_time": lead_time, "opening_stock": level / 2} | costs | keys


def demand(seed: int) -> dict[str, Any]:
    values = np.random.default_rng(seed).gamma(3, 10 / 3, PERIODS)
    return {"kind": "series", "values": values.tolist()}


def networks() -> dict[str, tuple[Nodes, list[tuple[str, str]]]]:
    serial = {
        "factory": node("s_s", 60, 2, 1),
        "depot": node("base_stock", 42, 1, 2, order_delay=2),
        "shop": node("base_stock", 25, 1, 3, demand=demand(1)),
    }
    assembly = {
        "steel": node("base_stock", 15, 1, 0.5),
        "frames": node("base_stock", 28, 2, 1),
        "wheels": node("s_s", 45, 0, 2),
        "line": node("base_stock", 26, 1, 4, demand=demand(2)),
    }
    priority = {"kind": "priority", "order": ["north", "south", "west"]}
    distribution = {
        "depot": node("base_stock", 85, 2, 1, allocation=priority),
        "north": node("base_stock", 15, 0, 2, demand=demand(3)),
        "south": node("s_s", 45, 1, 2, demand=demand(4)),
        "west": node("base_stock", 45, 3, 3, demand=demand(5)),
    }
    return {
        "serial": (serial, [("factory", "depot"), ("depot", "shop")]),
        "assembly": (assembly, [("steel", "frames"), ("frames", "line"), ("wheels", "line")]),
        "distribution": (distribution, [("depot", store) for store in priority["order"]]),
    }


def scenario_of(nodes: Nodes, edges: list[tuple[str, str]]) -> chainsim.Scenario:
    linked = {name: dict(keys) for name, keys in nodes.items()}
    for supplier, customer in edges:
        link = {"units": 1, "transit_cost": nodes[supplier]["holding_cost"]}
        linked[customer].setdefault("suppliers", {})[supplier] = link
    return chainsim.Scenario(nodes=linked, periods={"train": 0, "burn_in": 0, "test": PERIODS})


def main() -> None:
    if not STOCKPYL.is_ready():
        print(STOCKPYL.is_missing)
        return
    for name, (nodes, edges) in networks().items():
        study = json.dumps({"nodes": nodes, "edges": edges, "periods": PERIODS})
        theirs = json.loads(STOCKPYL.run("stockpyl_networks.py", given=study))
        scenario = scenario_of(nodes, edges)
        trace = chainsim.trace(scenario).eval("net_stock = on_hand - backlog")
        gap = max(
            np.abs(rows[column] - theirs[each][column]).max()
            for each, rows in trace.groupby("node")
            for column in ("order", "net_stock", "shipped")
        )
        cost = chainsim.run(scenario).metrics["total_cost"].sum()
        their_cost = sum(each["total_cost"] for each in theirs.values())
        print(
            f"{name}: orders, shipments and net stock differ by at most {gap:.1e} in {PERIODS} "
            f"periods, {(trace['backlog'] > 0).mean():.0%} of them short; "
            f"cost {cost:.6f} beside {their_cost:.6f}"
        )
        if gap > 1e-9 or abs(cost - their_cost) > 1e-9 * cost:
            raise SystemExit(f"chainsim and stockpyl disagree on the {name} network")
