"""Random exports of known demand: how many are read unasked, and whether any is read wrongly.

`python -m benchmarks.exports 10000 --log exports.tsv` takes about ten minutes. Each outcome is
added to the log at once, and a second run reads only the files that the log does not show as exact.
The files are those of tests/helpers/random_exports.py, from seeds that the tests do not use.
"""

import argparse
import runpy
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from unittest import mock

from benchmarks import pages
from chainsim.data import questions

WRITER = Path(__file__).parents[1] / "tests" / "helpers" / "random_exports.py"
FIRST_SEED = 3_000_000
ABOUT = """# Random exports of known demand

Each file has a random layout, language, encoding, separator and style of dates and numbers, and
may have titles, subtotals, further columns, and lines that are not demand. It is read with no
option. Where that is not exact, it is read again with those of its true options that the message
names. The same project wrote the files and the reader, so real exports may fare worse."""
HOW = {
    "unasked": "With no option",
    "warned": "After an option that a warning named",
    "asked": "After the options that a question named",
    "crashed": "With a crash",
}
Outcomes = dict[int, tuple[str, bool]]
"""For each seed, how its file was read, and whether its demand came back exactly."""


def logged(log: Path) -> Outcomes:
    """A later line replaces an earlier one. A line that was cut short is passed over."""
    lines = log.read_text(encoding="utf-8").splitlines() if log.exists() else []
    rows = [line.split("\t") for line in lines if line.endswith(("\texact", "\twrong"))]
    return {int(seed): (how, result == "exact") for seed, how, result in rows}


def read_exports(seeds: range, log: Path, scratch: Path) -> Outcomes:
    outcome = runpy.run_path(str(WRITER))["outcome"]
    outcomes = logged(log)
    left = [seed for seed in seeds if seed not in outcomes or not outcomes[seed][1]]
    # Nobody reads what each answer would give, and working that out takes half of the time.
    with log.open("a", encoding="utf-8") as file, mock.patch.object(questions, "MOST_TRIED", 0):
        print(file=file)
        for seed in left:
            outcomes[seed] = "crashed", False
            with suppress(Exception):  # One file must not end the run, and is named at its end.
                outcomes[seed] = outcome(seed, scratch)
            how, is_exact = outcomes[seed]
            print(seed, how, "exact" if is_exact else "wrong", sep="\t", file=file, flush=True)
    return {seed: outcomes[seed] for seed in seeds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--log", type=Path, help="a file of outcomes, to add to and resume from")
    parser.add_argument("--page", action="store_true", help="write docs/results/exports.md")
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.count)
    with tempfile.TemporaryDirectory() as folder:
        outcomes = read_exports(seeds, given.log or Path(folder, "log"), Path(folder, "export"))
    for seed, (how, is_exact) in outcomes.items():
        if not is_exact:
            print(f"Seed {seed} is not exact ({how}).")
    counts = Counter(outcomes.values())
    rows = [
        [text, f"{counts[how, True]:,}", f"{counts[how, False]:,}"] for how, text in HOW.items()
    ]
    print(results := pages.table(["Read", "Exactly", "Wrongly"], rows))
    if given.page:
        command = f"python -m benchmarks.exports {given.count} --page"
        pages.write_page("exports", command, ABOUT, results)


if __name__ == "__main__":
    main()
