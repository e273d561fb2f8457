"""The first five minutes, beside the last release: a warm trace, a first run and `make demo`.

    python -m benchmarks.startup [trace] [first] [demo]

`demo` installs both versions afresh, which takes some minutes and 2 GB of disk.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks import release

SOURCES = {"released": release.FOLDER / "src", "today": release.ROOT}
COMMITS = {"released": release.COMMIT, "today": "HEAD"}
SCENARIOS = release.FOLDER / "src" / "chainsim" / "cli"
UNSET = ("PYTHONDONTWRITEBYTECODE", "PYTHONPATH", "MAKEFLAGS")
REPEATS = 5


class Seconds(NamedTuple):
    cpu: float
    clock: float


def timed(words: list[object], **variables: object) -> Seconds:
    """The CPU time is that of the command and of all that it starts."""
    environment = {key: value for key, value in os.environ.items() if key not in UNSET}
    environment |= {key: str(value) for key, value in variables.items()}
    cpu, clock = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    subprocess.run(list(map(str, words)), capture_output=True, check=True, env=environment)
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu
    return Seconds(cpu, time.perf_counter() - clock)


def chainsim(version: str, *words: object, **variables: object) -> Seconds:
    command = [sys.executable, "-P", "-m", "chainsim", *words]
    return timed(command, PYTHONPATH=SOURCES[version], **variables)


def warm_trace() -> dict[str, Seconds]:
    """The quickest of several, taken in turns."""
    words = "trace", SCENARIOS / "starter.toml", "--period", 200
    rounds = [{version: chainsim(version, *words) for version in SOURCES} for _ in range(REPEATS)]
    return {version: min(each[version] for each in rounds) for version in SOURCES}


def first_run() -> dict[str, Seconds]:
    """Of the scenario that `chainsim new` wrote in the release, with no kernel compiled."""
    times = {}
    for version in SOURCES:
        with tempfile.TemporaryDirectory() as empty:
            words = "run", SCENARIOS / "starter.toml", "--out", Path(empty, "results")
            times[version] = chainsim(version, *words, NUMBA_CACHE_DIR=empty)
    return times


def make_demo() -> dict[str, Seconds]:
    times = {}
    for version, commit in COMMITS.items():
        with tempfile.TemporaryDirectory() as clone:
            subprocess.run(["git", "clone", "-q", "-n", release.ROOT, clone], check=True)
            subprocess.run(["git", "-C", clone, "checkout", "-q", commit], check=True)
            times[version] = timed(["make", "-C", clone, "demo"], NUMBA_CACHE_DIR=clone)
    return times


PARTS = {"trace": warm_trace, "first": first_run, "demo": make_demo}


def main(names: list[str] | None = None) -> None:
    if not release.is_ready():
        print(release.IS_MISSING)
        return
    for part in (PARTS[name] for name in names or PARTS):
        times = part()
        then, now = times["released"], times["today"]
        print(
            f"{part.__name__.replace('_', ' ')}: "
            f"{now.cpu:.2f} s of CPU against {then.cpu:.2f} s, {now.cpu / then.cpu:.2f} of it; "
            f"{now.clock:.2f} s on the clock against {then.clock:.2f} s, "
            f"{now.clock / then.clock:.2f} of it",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
