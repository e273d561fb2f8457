"""The last release of chainsim as a peer. It is taken from git, and runs in its own process."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
VERSION, COMMIT = "0.2.0", "9f9d7c5"
FOLDER = ROOT / ".peers" / f"chainsim-{VERSION}"
IS_MISSING = f"version {VERSION} is missing, because git does not have commit {COMMIT} here"


def is_ready() -> bool:
    """Unpacks it the first time."""
    if not (FOLDER / "src").is_dir():
        packed = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
        if packed.returncode:
            return False
        with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
            archive.extractall(FOLDER, filter="data")
    return True


def run(module: str, *arguments: object, released: bool = True) -> str:
    """What a module of this repository prints, with the release or with today's chainsim.

    The module must import only what both versions have. It runs on one thread.
    """
    folders = [FOLDER / "src", ROOT] if released else [ROOT]
    paths = os.pathsep.join(map(str, folders))
    command = [sys.executable, "-P", "-m", module, *map(str, arguments)]
    # Not chainsim's ONE_THREAD: this module is also imported beside the release, which lacks it.
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    environment = os.environ | one_thread | {"PYTHONPATH": paths}
    return subprocess.check_output(command, env=environment, text=True)
