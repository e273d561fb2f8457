"""How time and memory grow at ten times the lanes, nodes or periods of a smoothing chain."""

from benchmarks.engine import SMOOTHING, run_chain
from benchmarks.measuring import best_seconds, in_own_process

SIZES = {
    "1 lane × 4 nodes × 500 periods": (4, 1, 500),
    "4,000 lanes": (4, 4000, 500),
    "ten times the lanes": (4, 40_000, 500),
    "ten times the nodes": (40, 4000, 500),
    "ten times the periods": (4, 4000, 5000),
}


def seconds(nodes: int, lanes: int, periods: int) -> float:
    run_chain(2, SMOOTHING, 2, 2)
    return best_seconds(lambda: run_chain(nodes, SMOOTHING, lanes, periods), 2)


def main() -> None:
    for name, size in SIZES.items():
        took, peak = in_own_process(seconds, *size)
        print(f"{name}: {took:.2f} s, {peak / 1e9:.2f} GB", flush=True)
