"""How soon a command answers, with warm caches, beside importing NumPy and pandas."""

import os
import subprocess
import sys
import time
from pathlib import Path

SCENARIO = Path(__file__).parents[1] / "scenarios" / "sharing.toml"
COMMANDS = {
    "import numpy, pandas": ["-c", "import numpy, pandas"],
    "chainsim --help": ["-m", "chainsim", "--help"],
    "chainsim trace, two nodes": ["-m", "chainsim", "trace", SCENARIO, "--period", "400"],
}


def seconds(words: list[object]) -> float:
    cached = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    started = time.perf_counter()
    subprocess.run([sys.executable, *words], stdout=subprocess.DEVNULL, check=True, env=cached)
    return time.perf_counter() - started


def main() -> None:
    times = {name: min(seconds(words) for _ in range(6)) for name, words in COMMANDS.items()}
    for name, took in times.items():
        print(f"{name}: {took:.2f} s, {took / times['import numpy, pandas']:.2f} of the imports")
