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


def gaps_to_release(networks: int) -> pd.DataFrame:
    """For each of the first so many networks, its largest gap and whether it projects orders."""
    tables = []
    with tempfile.TemporaryDirectory() as folder:
        for released in (False, True):
            path = Path(folder) / "metrics.parquet"
            release.run("benchmarks.random_networks", networks, path, released=released)
            tables.append(pd.read_parquet(path))
    projects = tables[0].groupby("seed")["projects_orders"].first()
    return pd.DataFrame({"gap": largest_gaps(*tables), "projects_orders": projects})


def main() -> None:
    if not release.is_ready():
        print(release.IS_MISSING)
        return
    for projects, gaps in gaps_to_release(NETWORKS).groupby("projects_orders")["gap"]:
        print(
            f"{len(gaps)} networks {'with' if projects else 'without'} projected_orders: "
            f"{(gaps <= 1e-9).sum()} agree to 1e-9, and the largest gap is {gaps.max():.1e}"
        )
