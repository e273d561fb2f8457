"""Chapter 4's four strategies at full size, beside what R would need for the fits alone.

It runs `chainsim run` with two workers, at a tenth of the replications and then at all of them,
and counts the CPU time of every process, from start-up to the written report. R's time is
estimated from a sample of the demand and order series that the study fits.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import chainsim
from benchmarks.peers import MISSING, seconds_per_fit

SCENARIO = Path(__file__).parents[1] / "scenarios" / "chapter4.toml"
FOUR = '["nis", { kind = "uis", accounting = "demand" }, "mis", "fis"]'
FITS = {"retailer": 9000, "manufacturer": 162_000}
SAMPLE = 60


class Usage(NamedTuple):
    cpu_seconds: float
    wall_seconds: float
    worker_bytes: int
    parent_bytes: int


def measure(replications: int, workers: int = 2) -> Usage:
    with tempfile.TemporaryDirectory() as out:
        command = [
            sys.executable,
            "-m",
            "chainsim",
            "run",
            SCENARIO,
            "--out",
            out,
            "--workers",
            str(workers),
        ]
        command += ["--set", f"sweep.nodes.manufacturer.sharing={FOUR}"]
        command += ["--set", f"replications={replications}"]
        before, started = os.times(), time.perf_counter()
        run = psutil.Popen(command, stdout=subprocess.DEVNULL)
        peaks: dict[int, int] = {}
        while run.poll() is None:
            with suppress(psutil.Error):
                for process in (run, *run.children()):
                    peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss)
            time.sleep(0.05)
        after = os.times()
    if run.returncode:
        sys.exit(f"chainsim run ended with status {run.returncode}")
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    parent = peaks.pop(run.pid)
    return Usage(cpu, time.perf_counter() - started, max(peaks.values(), default=0), parent)


def r_seconds() -> dict[str, float]:
    """From each node's demand in 200 periods of random runs, fitted as monthly series.

    The thesis's manufacturer tries no seasonal ARMA terms, and R is far quicker without them.
    """
    scenario = chainsim.load(SCENARIO, {"sweep.nodes.manufacturer.sharing": ["nis"]})
    cases = np.random.default_rng(0).integers(len(scenario.cases), size=SAMPLE)
    traces = [chainsim.trace(scenario, case, number) for number, case in enumerate(cases)]

    def fitting(node: str, max_seasonal_order: int) -> float:
        series = [trace[trace["node"] == node]["demand"].to_numpy()[:200] for trace in traces]
        return FITS[node] * (seconds_per_fit("R", "arima", series, 12, max_seasonal_order) or 0.0)

    if not (retailer := fitting("retailer", 2)):
        return {}
    return {
        "with its defaults": retailer + fitting("manufacturer", 2),
        "without seasonal terms for the manufacturer": retailer + fitting("manufacturer", 0),
    }


def main() -> None:
    r = r_seconds()
    for replications in (100, 1000):
        used = measure(replications)
        print(
            f"chainsim, {replications:,} replications: {used.cpu_seconds / 60:.2f} CPU-minutes"
            f"; {used.wall_seconds / 60:.2f} minutes on the clock; peak memory "
            f"{used.worker_bytes / 1e9:.2f} GB a worker, {used.parent_bytes / 1e9:.2f} GB parent",
            flush=True,
        )
    for how, seconds in r.items():
        ratio = seconds / used.cpu_seconds
        print(f"R's 171,000 fits, {how}: {seconds / 60:,.0f} CPU-minutes, {ratio:.1f}× as long")
    if not r:
        print(MISSING["R"])
