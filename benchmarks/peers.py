"""The other programs. They run in their own processes, and none is a dependency."""

import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from chainsim.arrays import Array

HERE = Path(__file__).parent
STOCKPYL = HERE.parent / ".peers" / "stockpyl"
R_IS_MISSING = "R's forecast package is missing (on Debian: apt-get install r-cran-forecast)"
STOCKPYL_IS_MISSING = "stockpyl is missing, and could not be installed into .peers/"


def r_seconds_per_fit(
    series: Sequence[Array], season_length: int, max_seasonal_order: int = 2
) -> float | None:
    """CPU time of `auto.arima`, without R's start-up. None if R or its package is missing."""
    if not shutil.which("Rscript"):
        return None
    lines = "\n".join(",".join(map(repr, values.tolist())) for values in series)
    command = ["Rscript", str(HERE / "auto_arima.R"), str(season_length), str(max_seasonal_order)]
    done = subprocess.run(command, input=lines, capture_output=True, text=True)
    return float(done.stdout) if done.returncode == 0 else None


def stockpyl_seconds_per_node_period() -> float | None:
    python, installed = STOCKPYL / "bin" / "python", STOCKPYL / "installed"
    install = [python, "-m", "pip", "install", "--quiet"]
    steps = [
        [sys.executable, "-m", "venv", STOCKPYL],
        [*install, "numpy", "scipy", "networkx", "tabulate", "tqdm", "jsonpickle", "matplotlib"],
        [*install, "--no-deps", "stockpyl==1.0.2"],  # Its own list pins an old Sphinx.
    ]
    if not installed.exists():
        if any(subprocess.run(step, capture_output=True).returncode for step in steps):
            return None
        installed.touch()
    return float(subprocess.check_output([python, HERE / "stockpyl_chain.py"]))
