"""Run the named benchmarks, or all of them, each in its own process and on one thread.

What each prints is kept in build/bench/. A run of all of them that was cut short, or in which one
failed, goes on with those that it had not finished.
"""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from chainsim.base.system.threads import ONE_THREAD

BENCHMARKS = [
    *("accuracy", "agreement", "same_results", "solvers", "optimize"),
    *("fits", "wide", "networks", "chapter4"),
    *("intervals", "exports", "reading", "plan", "rival"),
    *("engine", "growth", "environments", "chapter4_cases", "startup", "workers"),
]
ROOT = Path(__file__).parents[1]
OUTPUTS = ROOT / "build" / "bench"
FINISHED = OUTPUTS / "finished"
"""The names of those that an unfinished run of all benchmarks has done."""


def run(name: str) -> bool:
    """Whether it succeeded."""
    title = str(import_module(f"benchmarks.{name}").__doc__).splitlines()[0]
    print(f"\n{name}: {title}", flush=True)
    command = [sys.executable, "-u", "-c", f"from benchmarks.{name} import main; main()"]
    environment = os.environ | ONE_THREAD
    with (
        subprocess.Popen(
            command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True
        ) as child,
        (OUTPUTS / f"{name}.txt").open("w", encoding="utf-8") as kept,
    ):
        for line in child.stdout or ():
            print(line, end="", flush=True)
            kept.write(line)
    return child.returncode == 0


def run_all() -> list[str]:
    """Returns those that failed."""
    finished = FINISHED.read_text().split() if FINISHED.exists() else []
    if finished:
        print(f"Going on after {', '.join(finished)}. Delete {FINISHED} to begin again.")
    for name in BENCHMARKS:
        if name not in finished and run(name):
            finished.append(name)
            FINISHED.write_text("\n".join(finished))
    failed = [name for name in BENCHMARKS if name not in finished]
    if not failed:
        FINISHED.unlink()
    return failed


if __name__ == "__main__":
    chosen = sys.argv[1:]
    if unknown := set(chosen) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {min(unknown)}; choose from {', '.join(BENCHMARKS)}.")
    OUTPUTS.mkdir(parents=True, exist_ok=True)
    failed = [name for name in chosen if not run(name)] if chosen else run_all()
    if failed:
        sys.exit(f"These benchmarks failed: {', '.join(failed)}.")
