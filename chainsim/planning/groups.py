"""Kinds of item, and what a planner should know about each before trusting its numbers."""

import numpy as np
from numpy.typing import NDArray

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.planning.history import History
from chainsim.planning.series import ratio

GROUPS = ("smooth", "erratic", "intermittent", "lumpy", "new")
LONG_INTERVAL, VARIABLE_SIZE = 1.32, 0.49
FEW_RECORDS = 12


def classify(history: History) -> Indices:
    """Syntetos and Boylan's classes, by the mean interval between sales and their squared CV.

    An item with under four records since its first sale is new.
    """
    demand = history.launched
    records, sizes = (~np.isnan(demand)).sum(axis=0), np.where(demand > 0, demand, 0)
    sales = (sizes > 0).sum(axis=0)
    variation = ratio(sales * (sizes**2).sum(axis=0), sizes.sum(axis=0) ** 2) - 1
    groups = 2 * (records >= LONG_INTERVAL * sales) + (variation >= VARIABLE_SIZE)
    return np.where(records < 4, GROUPS.index("new"), groups)


def flags(history: History, horizons: Indices) -> dict[str, Mask]:
    demand: Array = history.demand
    records = (~np.isnan(history.launched)).sum(axis=0)
    discontinued = history.discontinued[-1]
    sparse = np.isin(classify(history), [GROUPS.index("intermittent"), GROUPS.index("lumpy")])
    return {
        "no_sales": records == 0,
        "short": (records > 0) & (records < np.maximum(FEW_RECORDS, 4 * horizons)),
        "intermittent": sparse & ~discontinued,
        "discontinued": discontinued,
        "lapsed": history.lapsed[-1] & (records > 0),
        "stale": np.isnan(demand[-1]) & ~discontinued,
        "returns": (demand < 0).any(axis=0),
    }


def in_words(raised: dict[str, Mask]) -> NDArray[np.str_]:
    codes = sum(mask.astype(int) << bit for bit, mask in enumerate(raised.values()))
    texts = [
        " ".join(name for bit, name in enumerate(raised) if code >> bit & 1)
        for code in range(2 ** len(raised))
    ]
    return np.asarray(np.array(texts, object)[codes])
