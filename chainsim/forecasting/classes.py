"""Classes of demand, from smooth to lumpy. Tables are `(periods, items)`, with NaN in gaps."""

import numpy as np

from chainsim.base.arrays import Array, Indices, divided

GROUPS = ("smooth", "erratic", "intermittent", "lumpy", "new")
LONG_INTERVAL, VARIABLE_SIZE = 1.32, 0.49


def records_since_launch(demand: Array) -> Indices:
    launched = np.logical_or.accumulate(demand > 0, axis=0)
    return np.asarray((launched & ~np.isnan(demand)).sum(axis=0))


def classify(demand: Array) -> Indices:
    """Syntetos and Boylan's classes, by the mean interval between sales and their squared CV.

    An item with under four records since its first sale is new.
    """
    records, sizes = records_since_launch(demand), np.fmax(demand, 0)
    sales, total = (sizes > 0).sum(axis=0), sizes.sum(axis=0)
    variation = divided(sales * np.einsum("pi,pi->i", sizes, sizes), total**2) - 1
    groups = 2 * (records >= LONG_INTERVAL * sales) + (variation >= VARIABLE_SIZE)
    return np.where(records < 4, GROUPS.index("new"), groups)
