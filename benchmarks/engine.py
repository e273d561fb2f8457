"""CPU time per node-period on a three-node chain, beside stockpyl.

chainsim forecasts with `ses` and orders up to a level; stockpyl, which cannot forecast, keeps a
base stock. chainsim's time is all of `run`, training and random numbers included, but only the
500 simulated periods are counted. Each side gets the best of five.
"""

import time

import chainsim
from benchmarks.peers import STOCKPYL_IS_MISSING, stockpyl_seconds_per_node_period

PERIODS = 500


def seconds_per_node_period(lanes: int) -> float:
    alike = {"lead_time": 2, "forecaster": {"kind": "ses", "alpha": 0.3}}
    demand = {"kind": "normal", "mean": 100, "sigma": 10}
    scenario = chainsim.Scenario(
        replications=lanes,
        periods={"train": 50, "burn_in": 0, "test": PERIODS},
        nodes={
            "retailer": chainsim.Node(supplier="warehouse", demand=demand, **alike),
            "warehouse": chainsim.Node(supplier="factory", **alike),
            "factory": chainsim.Node(**alike),
        },
    )
    times = []
    for _ in range(5):
        started = time.process_time()
        _ = chainsim.run(scenario, workers=1).metrics
        times.append(time.process_time() - started)
    return min(times) / (3 * PERIODS * lanes)


def main() -> None:
    peer = stockpyl_seconds_per_node_period()
    print(STOCKPYL_IS_MISSING if peer is None else f"stockpyl: {1e6 * peer:.0f} µs")
    for lanes in (1, 4000):
        ours = seconds_per_node_period(lanes)
        beside = "" if peer is None else f", {peer / ours:,.1f}× faster"
        print(f"chainsim, {lanes:,} lane(s): {1e9 * ours:,.0f} ns{beside}", flush=True)
