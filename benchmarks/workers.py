"""Two workers beside one, on the clock, for 300 replications of Chapter 4's four strategies.

Each is the whole command, from start-up to the written report.
"""

from benchmarks.chapter4 import measure

REPLICATIONS = 300


def main() -> None:
    measure(1, workers=1)  # Compiles the kernels.
    one, two = (measure(REPLICATIONS, workers).wall_seconds for workers in (1, 2))
    print(f"One worker {one:.0f} s, two workers {two:.0f} s: {one / two:.2f}×")
