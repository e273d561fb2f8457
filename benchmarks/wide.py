"""Networks of many stores, beside the last release and stockpyl.

Each time is the CPU time of a whole `chainsim.run` and its table of metrics, in a process of its
own. Run as a module with a network's name and size, it prints that time and the peak memory.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import chainsim
from benchmarks import release, willems
from benchmarks.measuring import best_seconds, peak_bytes
from benchmarks.peers import STOCKPYL

NETWORKS = Path(os.environ.get("CHAINSIM_SHARED", "")) / "data" / "networks"


def stores(count: int, replications: int, periods: int) -> chainsim.Scenario:
    """Each has its own lead time, cost, target and demand. A quarter of the periods train."""
    chance = np.random.default_rng(1)
    nodes: dict[str, Any] = {f"warehouse_{at}": {"lead_time": 3 + at} for at in range(4)}
    for at in range(count):
        mean = chance.uniform(10, 200)
        nodes[f"store_{at}"] = {
            "supplier": f"warehouse_{chance.integers(4)}",
            "lead_time": int(chance.integers(0, 5)),
            "holding_cost": chance.uniform(0.5, 2),
            "service_level": chance.uniform(0.85, 0.99),
            "demand": {"kind": "normal", "mean": mean, "sigma": mean * chance.uniform(0.1, 0.3)},
        }
    return chainsim.Scenario(
        nodes=nodes,
        defaults={"forecaster": "ses"},
        replications=replications,
        periods={"train": periods // 4, "burn_in": 0, "test": periods - periods // 4},
    )


def largest_chain(_: int, replications: int, periods: int) -> chainsim.Scenario:
    graph = max(willems.graphs(NETWORKS).values(), key=len)
    return willems.scenario_of(graph, replications, test=periods)


def measured(network: str, *size: int, released: bool = False) -> tuple[float, float, float]:
    """The seconds to build it and to run it, and the most gigabytes."""
    printed = release.run("benchmarks.wide", network, *size, released=released)
    building, running, peak = map(float, printed.split())
    return building, running, peak / 1e9


def beside_release(title: str, network: str, *size: int) -> None:
    _, ours, peak = measured(network, *size)
    told = f"{title}: {ours:.2f} s and {peak:.2f} GB"
    if release.is_ready():
        _, theirs, _ = measured(network, *size, released=True)
        print(
            f"{told}, beside {theirs:.1f} s in {release.VERSION}: {theirs / ours:.1f}×", flush=True
        )
    else:
        print(f"{told}; {release.IS_MISSING}")


def beside_stockpyl(count: int = 50, periods: int = 200) -> None:
    """With base-stock levels and given demand, since stockpyl does not forecast."""
    chance = np.random.default_rng(1)
    costs = {"holding_cost": 1, "shortage_cost": 9}
    nodes: dict[str, Any] = {}
    for at in range(2):
        policy = {"kind": "base_stock", "level": 45 * count}
        nodes[f"warehouse_{at}"] = {"lead_time": 3, "policy": policy}
    for at in range(count):
        lead_time = int(chance.integers(0, 5))
        nodes[f"store_{at}"] = {
            "supplier": f"warehouse_{at % 2}",
            "lead_time": lead_time,
            "policy": {"kind": "base_stock", "level": 25 * (lead_time + 1)},
            "demand": {"kind": "series", "values": chance.poisson(20, periods).tolist()},
        }
    nodes = {n: k | costs | {"opening_stock": k["policy"]["level"]} for n, k in nodes.items()}
    windows = {"train": 0, "burn_in": 0, "test": periods}
    ours = best_seconds(lambda: chainsim.run(chainsim.Scenario(nodes=nodes, periods=windows)))
    told = f"{count} stores with base stock, {periods} periods, one replication: {ours:.3f} s"
    if not STOCKPYL.is_ready():
        print(f"{told}; {STOCKPYL.is_missing}")
        return
    edges = [(keys["supplier"], name) for name, keys in nodes.items() if "supplier" in keys]
    study = json.dumps({"nodes": nodes, "edges": edges, "periods": periods})
    theirs = float(STOCKPYL.run("stockpyl_networks.py", "--seconds", given=study))
    print(f"{told}, beside stockpyl's {theirs:.1f} s: {theirs / ours:,.0f}×", flush=True)


def main() -> None:
    beside_release("1,000 stores, 400 periods, one replication", "stores", 1000, 1, 400)
    beside_release("The same with 20 replications", "stores", 1000, 20, 400)
    beside_stockpyl()
    for count in (1000, 10_000):
        building, running, peak = measured("stores", count, 10, 365)
        print(
            f"{count:,} stores, 365 periods, 10 replications: {building:.1f} s to build, "
            f"{running:.1f} s to run, {peak:.2f} GB",
            flush=True,
        )
    if NETWORKS.is_dir():
        title = "The largest Willems chain, 20 replications of 100 periods"
        beside_release(title, "largest_chain", 0, 20, 100)
    else:
        print("Willems's chains are missing: set CHAINSIM_SHARED to a folder with data/networks/")


def _measure_here(network: str, *size: int) -> None:
    _ = chainsim.run(stores(40, 2, 100), workers=1).metrics  # Loads the kernels.
    started = time.process_time()
    scenario = {"stores": stores, "largest_chain": largest_chain}[network](*size)
    built = time.process_time()
    _ = chainsim.run(scenario, workers=1).metrics
    print(built - started, time.process_time() - built, peak_bytes())


if __name__ == "__main__":
    _measure_here(sys.argv[1], *map(int, sys.argv[2:]))
