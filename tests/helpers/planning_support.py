"""Small sales files for the tests of `plan`."""

import numpy as np
import pandas as pd


def sales(values, names=None, **columns):
    """A long table of `(items, periods)` arrays. A period with no value at all has no row."""
    values = np.atleast_2d(values)
    items, periods = np.indices(values.shape).reshape(2, -1)
    names = np.array(names or [f"sku{n:03}" for n in range(len(values))], object)
    cells = {"sales": values.ravel()} | {k: np.ravel(v) for k, v in columns.items()}
    table = pd.DataFrame({"item": names[items], "period": periods, **cells})
    return table.dropna(subset=list(cells), how="all")


def seasonal(items=30, periods=60, seed=0, season=12):
    """Counts with a shared season, from items that sell under one a period to hundreds."""
    random = np.random.default_rng(seed)
    pattern = 1 + 0.5 * np.sin(2 * np.pi * np.arange(periods) / season)
    return random.poisson(random.lognormal(2, 1.6, (items, 1)) * pattern).astype(float)
