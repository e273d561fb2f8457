"""Every metric of 300 random networks, beside those of the last release."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import release

NETWORKS = 300


def largest_gaps(ours: pd.DataFrame, theirs: pd.DataFrame) -> "pd.Series[float]":
    """By network, as a share of the value where that is above 1. A lone NaN is an infinite gap."""
    metrics = theirs.select_dtypes("float").columns
    assert ours[["seed", "case", "replication", "node"]].equals(
        theirs[["seed", "case", "replication", "node"]]
    )
    gaps = (ours[metrics] - theirs[metrics]).abs() / np.maximum(theirs[metrics].abs(), 1)
    gaps = gaps.fillna(0).mask(ours[metrics].isna() != theirs[metrics].isna(), np.inf)
    return gaps.max(axis=1).groupby(theirs["seed"]).max()


def main() -> None:
    if not release.is_ready():
        print(release.IS_MISSING)
        return
    tables = []
    with tempfile.TemporaryDirectory() as folder:
        for released in (False, True):
            path = Path(folder) / "metrics.parquet"
            release.run("benchmarks.random_networks", NETWORKS, path, released=released)
            tables.append(pd.read_parquet(path))
    gaps = largest_gaps(*tables)
    projects = tables[0].groupby("seed")["projects_orders"].first()
    for name, part in (("without", gaps[~projects]), ("with", gaps[projects])):
        print(
            f"{len(part)} networks {name} projected_orders: {(part <= 1e-9).sum()} agree to 1e-9, "
            f"and the largest gap is {part.max():.1e}"
        )
