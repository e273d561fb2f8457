"""CPU time per node-period of serial chains, beside stockpyl and deepbullwhip.

chainsim's time is all of building the scenario, `run` and its table of metrics, with training and
random numbers, but only the 500 simulated periods are counted. The two sides take turns, and each
gets its best of five.
"""

import chainsim
from benchmarks.measuring import best_seconds
from benchmarks.peers import DEEPBULLWHIP, STOCKPYL, Peer

PERIODS, TURNS = 500, 5
BASE_STOCK = {"policy": {"kind": "base_stock", "level": 330}}
SMOOTHING = {"forecaster": {"kind": "ses", "alpha": 0.3}}


def run_chain(nodes: int, keys: dict[str, object], lanes: int, periods: int = PERIODS) -> None:
    chain = {str(n): {"supplier": str(n + 1), "lead_time": 2, **keys} for n in range(nodes)}
    chain["0"]["demand"] = {"kind": "normal", "mean": 100, "sigma": 10}
    del chain[str(nodes - 1)]["supplier"]
    windows = {"train": 0 if keys == BASE_STOCK else nodes + 16, "burn_in": 0, "test": periods}
    scenario = chainsim.Scenario(replications=lanes, periods=windows, nodes=chain)
    _ = chainsim.run(scenario, workers=1).metrics


def beside(peer: Peer, nodes: int, keys: dict[str, object], lanes: int, their_lanes: int) -> str:
    ours, theirs = [], []
    for _ in range(TURNS):
        ours.append(best_seconds(lambda: run_chain(nodes, keys, lanes), 1) / lanes)
        if peer.is_ready():
            seconds = peer.run(f"{peer.name}_chain.py", their_lanes, PERIODS)
            theirs.append(float(seconds) / their_lanes)
    told = f"{1e9 * min(ours) / (nodes * PERIODS):,.1f} ns"
    if not theirs:
        return f"{told}; {peer.is_missing}"
    their_time = f"{1e9 * min(theirs) / (nodes * PERIODS):,.0f} ns"
    return f"{told} beside {peer.name}'s {their_time}: {min(theirs) / min(ours):,.1f}×"


def main() -> None:
    print("Four nodes, smoothing, 4,000 lanes:", beside(DEEPBULLWHIP, 4, SMOOTHING, 4000, 4000))
    print("Three nodes, base stock, 4,000 lanes:", beside(STOCKPYL, 3, BASE_STOCK, 4000, 1))
    print("Three nodes, base stock, one lane:", beside(STOCKPYL, 3, BASE_STOCK, 1, 1))
