"""Random exports of known demand: how many are read unasked, and whether any is read wrongly.

`python -m benchmarks.exports 10000` takes a quarter of an hour. The files are those of
tests/helpers/random_exports.py, from seeds that the tests do not use.
"""

import runpy
import sys
import tempfile
from collections import Counter
from pathlib import Path
from unittest import mock

from chainsim.data import questions

WRITER = Path(__file__).parents[1] / "tests" / "helpers" / "random_exports.py"
FIRST_SEED = 100_000


def main(count: int = 1000) -> None:
    outcome = runpy.run_path(str(WRITER))["outcome"]
    outcomes: Counter[tuple[str, bool]] = Counter()
    # Nobody reads what each answer would give, and working that out takes half of the time.
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(questions, "MOST_TRIED", 0):
        for seed in range(FIRST_SEED, FIRST_SEED + count):
            how, is_exact = outcome(seed, Path(folder) / "export")
            outcomes[how, is_exact] += 1
            if not is_exact:
                print(f"Seed {seed} is not exact ({how}).", flush=True)
    for how in ("unasked", "warned", "asked"):
        print(f"{how}: {outcomes[how, True]:,} exact, {outcomes[how, False]:,} not")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
