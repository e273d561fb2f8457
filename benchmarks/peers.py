"""The other programs. They run in their own processes, and none is a dependency."""

import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Peer:
    """A Python package in its own environment under .peers/. Each step is one `pip install`."""

    name: str
    steps: Sequence[Sequence[str]]

    @property
    def folder(self) -> Path:
        return HERE.parent / ".peers" / self.name

    @property
    def is_missing(self) -> str:
        return f"{self.name} is missing, and could not be installed into .peers/"

    def is_ready(self) -> bool:
        """Installs it the first time."""
        installed = self.folder / "installed"
        install = [self.folder / "bin" / "python", "-m", "pip", "install", "--quiet"]
        steps = [[sys.executable, "-m", "venv", self.folder], *([*install, *s] for s in self.steps)]
        if not installed.exists():
            if any(subprocess.run(step, capture_output=True).returncode for step in steps):
                return False
            installed.touch()
        return True

    def run(self, script: str, *arguments: object, given: str = "") -> str:
        command = [self.folder / "bin" / "python", HERE / script, *map(str, arguments)]
        return subprocess.check_output(command, input=given, text=True)


STOCKPYL = Peer(
    "stockpyl",
    [
        ["numpy", "scipy", "networkx", "tabulate", "tqdm", "jsonpickle", "matplotlib"],
        ["--no-deps", "stockpyl==1.0.2"],  # Its own list pins an old Sphinx.
    ],
)
STOCKPYL_SOLVERS = Peer(  # Its serial solver fails under NumPy 2.
    "stockpyl-numpy1", [["numpy<2", *STOCKPYL.steps[0][1:]], STOCKPYL.steps[1]]
)
DEEPBULLWHIP = Peer("deepbullwhip", [["deepbullwhip==0.4.1"]])
LIBRARIES = {
    "statsforecast": Peer("statsforecast", [["statsforecast==2.1.1"]]),
    "pmdarima": Peer("pmdarima", [["pmdarima==2.1.1"]]),
}
MISSING = {name: peer.is_missing for name, peer in LIBRARIES.items()}
MISSING["R"] = "R's forecast package is missing (on Debian: apt-get install r-cran-forecast)"


def seconds_per_fit(
    peer: str,
    method: str,
    series: Sequence[np.ndarray],
    season_length: int,
    seasonal_terms: int = 2,
) -> float | None:
    """CPU time of "arima" or "ets", without start-up. None if the peer is missing."""
    lines = "\n".join(",".join(map(repr, values.tolist())) for values in series)
    if peer in LIBRARIES:
        if not LIBRARIES[peer].is_ready():
            return None
        return float(
            LIBRARIES[peer].run("library_fits.py", peer, method, season_length, given=lines)
        )
    if not shutil.which("Rscript"):
        return None
    command = ["Rscript", HERE / "fits.R", method, str(season_length), str(seasonal_terms)]
    done = subprocess.run(command, input=lines, capture_output=True, text=True)
    return float(done.stdout) if done.returncode == 0 else None
