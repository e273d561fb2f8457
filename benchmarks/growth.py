"""How time and memory grow at ten times the lanes, nodes or periods of a smoothing chain.

Today's version and the last release take turns, and each gets its best time.
"""

import sys

from benchmarks import release
from benchmarks.engine import SMOOTHING, run_chain
from benchmarks.measuring import best_seconds, peak_bytes

TURNS = 4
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


def measured(size: tuple[int, int, int], released: bool) -> tuple[float, float]:
    """The seconds, and the most bytes that its process held."""
    took, peak = release.run("benchmarks.growth", *size, released=released).split()
    return float(took), float(peak)


def main() -> None:
    versions = (False, True) if release.is_ready() else (False,)
    for name, size in SIZES.items():
        turns = [[measured(size, released) for released in versions] for _ in range(TURNS)]
        (took, peak), *others = map(min, zip(*turns, strict=True))
        beside = "".join(f", {took / then:.2f} of {release.VERSION}'s time" for then, _ in others)
        print(f"{name}: {took:.2f} s, {peak / 1e9:.2f} GB{beside}", flush=True)


if __name__ == "__main__":
    print(seconds(*map(int, sys.argv[1:])), peak_bytes())
