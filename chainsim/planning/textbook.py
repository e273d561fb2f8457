"""Fitted simple exponential smoothing, and the one-step errors that the textbook rule rests on."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.forecasting.smoothing import fit_levels
from chainsim.planning.series import average

FEWEST_TO_FIT = 4
USUAL_ALPHA = 0.2


class Smoothed(NamedTuple):
    """In row t: the level, and the RMSE of all one-step errors up to t."""

    level: Array
    rmse: Array


def smoothed(demand: Array, training: int) -> Smoothed:
    """Alpha and the starting level minimise the squared errors of the first `training` rows.

    Periods with no record are passed over. An item with too few records to fit, or with nothing but
    zeros, starts from its first and takes the usual alpha.
    """
    missing = np.isnan(demand[:training])
    packed = np.take_along_axis(demand[:training], missing.argsort(axis=0, kind="stable"), axis=0)
    records = (~missing).sum(axis=0) * (np.abs(packed) > 0).any(axis=0)
    alphas, level = np.full(len(records), USUAL_ALPHA), np.full(len(records), np.nan)
    for count in np.unique(records[records >= FEWEST_TO_FIT]):
        items = records == count
        alphas[items], level[items] = fit_levels(packed[:count, items].T)
    levels, errors = np.empty((2, *demand.shape))
    for period, sold in enumerate(demand):
        errors[period] = sold - level
        moved = np.where(np.isnan(level), sold, level + alphas * errors[period])
        levels[period] = level = np.where(np.isnan(sold), level, moved)
    return Smoothed(np.nan_to_num(levels), np.sqrt(average(errors**2)))
