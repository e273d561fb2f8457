"""Real networks: all 38 run, the largest fits in memory, and time follows links × periods.

Links include each one from the unlimited source. Times are CPU times of `run`, training included.
"""

import os
import time
from pathlib import Path

import numpy as np

import chainsim
from benchmarks import willems
from benchmarks.measuring import in_own_process


def link_periods(scenario: chainsim.Scenario) -> int:
    case = scenario.cases[0]
    return case.periods.end * sum(len(node.links) for node in case.nodes.values())


def timed(scenario: chainsim.Scenario) -> tuple[float, float]:
    """The seconds, and the fill rate of the customer-facing tier."""
    started = time.process_time()
    results = chainsim.run(scenario, workers=1)
    seconds = time.process_time() - started
    assert np.isfinite(results.metrics["total_cost"]).all()
    return seconds, results.tiers().query("tier == 0 and metric == 'fill_rate'")["mean"].item()


def slope(sizes: list[int], seconds: list[float]) -> str:
    """1 is linear."""
    logs = np.log([sizes, seconds])
    power, fit = np.polyfit(*logs, 1)[0], np.corrcoef(logs)[0, 1]
    return f"time grows with the power {power:.2f} of links × periods (r = {fit:.3f})"


def trees() -> None:
    sizes, seconds = [], []
    for stores, periods in (
        (10, 100),
        (100, 100),
        (1000, 100),
        (10, 1000),
        (100, 1000),
        (10, 10000),
    ):
        demand = {"kind": "normal", "mean": 50, "sigma": 10}
        scenario = chainsim.Scenario(
            periods={"train": periods // 5, "burn_in": 0, "test": periods - periods // 5},
            defaults={"forecaster": "ses", "lead_time": 2},
            groups={"store": {"members": stores, "supplier": "warehouse", "demand": demand}},
            nodes={"warehouse": {}},
        )
        if not sizes:
            timed(scenario)  # Loads the kernels.
        sizes.append(link_periods(scenario))
        seconds.append(timed(scenario)[0])
        each = 1e6 * seconds[-1] / sizes[-1]
        print(
            f"{stores:5} stores × {periods:5} periods × 100: {each:.0f} µs a link-period",
            flush=True,
        )
    print(f"One warehouse: {slope(sizes, seconds)}")


def main() -> None:
    trees()
    folder = Path(os.environ.get("CHAINSIM_SHARED", "")) / "data" / "networks"
    if not folder.is_dir():
        print("Willems's chains are missing: set CHAINSIM_SHARED to a folder with data/networks/")
        return
    graphs, sizes, seconds = willems.graphs(folder), [], []
    for number, graph in graphs.items():
        scenario = willems.scenario_of(graph, replications=2, test=60)
        took, fill_rate = timed(scenario)
        sizes.append(link_periods(scenario))
        seconds.append(took)
        print(
            f"chain {number}: {len(graph):,} stages, {took:.1f} s, fill rate {fill_rate:.1%}",
            flush=True,
        )
    print(f"All {len(graphs)} chains, 2 replications of 60 periods: {slope(sizes, seconds)}")
    largest = willems.scenario_of(max(graphs.values(), key=len), replications=100, test=365)
    (took, fill_rate), peak = in_own_process(timed, largest)
    print(
        f"The largest, 100 replications of 365 periods: {took:.0f} s, {peak / 1e9:.2f} GB at most, "
        f"fill rate {fill_rate:.1%}"
    )
