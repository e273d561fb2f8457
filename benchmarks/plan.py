"""Time and memory of `chainsim plan`, from file to outputs, beside the last release."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import csv

from benchmarks import release
from chainsim.base.arrays import Array

WEEKS = 156


def weekly_sales(items: int) -> Array:
    """From intermittent to smooth, with a drifting level, a shared season and promotions."""
    random, shape = np.random.default_rng(0), (items, WEEKS)
    season = random.uniform(0, 0.5, (items, 1)) * np.sin(2 * np.pi * np.arange(WEEKS) / 52)
    logs = random.normal(2, 1.5, (items, 1)) + random.normal(0, 0.03, shape).cumsum(axis=1)
    logs += season + 0.7 * (random.random(shape) < 0.05)
    return random.poisson(np.exp(logs) * random.gamma(20, 1 / 20, shape)).astype(float)


def write_sales(path: Path, items: int) -> None:
    item, week = np.indices((items, WEEKS), np.int32).reshape(2, -1)
    names = pyarrow.array([f"SKU{n:06}" for n in range(items)])
    dates = pyarrow.array(pd.date_range("2022-01-03", periods=WEEKS, freq="7D").date)
    sold = weekly_sales(items).ravel()
    columns = {"item": names.take(item), "date": dates.take(week), "sales": sold}
    csv.write_csv(pyarrow.table(columns), path, csv.WriteOptions(quoting_style="none"))


def seconds_and_gigabytes(path: Path, released: bool) -> tuple[float, float]:
    """Of the whole command."""
    source = release.FOLDER / "src" if released else release.ROOT
    with TemporaryDirectory() as folder:
        words = ["-P", "-m", "chainsim", "plan", path, "--lead-time", "2", "--out", folder]
        with subprocess.Popen(
            [sys.executable, *words],
            stdout=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": str(source)},
        ) as command:
            _, status, used = os.wait4(command.pid, 0)
    if status:
        raise SystemExit("chainsim plan failed")
    return used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e9


def measured(items: int, with_release: bool) -> str:
    """Another process makes the file, so that its memory is not counted."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "sales.csv"
        subprocess.run([sys.executable, "-m", "benchmarks.plan", path, str(items)], check=True)
        seconds, gigabytes = seconds_and_gigabytes(path, released=False)
        text = f"{items:,} items × {WEEKS} weeks: {seconds:.1f} s and {gigabytes:.2f} GB"
        if with_release:
            before, _ = seconds_and_gigabytes(path, released=True)
            text += f", {seconds / before:.2f} of version {release.VERSION}'s {before:.1f} s"
    return text


def main() -> None:
    if not (has_release := release.is_ready()):
        print(release.IS_MISSING)
    measured(10, has_release)  # Compiles the kernels.
    print(measured(10_000, has_release), flush=True)
    print(measured(100_000, with_release=False))


if __name__ == "__main__":
    write_sales(Path(sys.argv[1]), int(sys.argv[2]))
