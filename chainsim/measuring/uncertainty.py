"""Out-of-sample errors of forecasts over the protection interval (thesis, eq. 3.6)."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chainsim.base.arrays import Array, Mask, read_only
from chainsim.forecasting.base import Forecaster, ForecastTask, fitted, notes, warm_up
from chainsim.forecasting.refit import Refit

FEWEST_ERRORS = 6
FITS = 4
"""With a single fit, the luck of that fit moves RFU by more than its interval allows for."""


class Backtest(NamedTuple):
    """`errors` is `(tiers, items, periods)`, by the period after which the forecast was made."""

    errors: Array
    notes: Counter[str]


def backtest(
    values: Array, known: Mask, horizons: Sequence[int], forecaster: Forecaster, season_length: int
) -> Backtest:
    """Fit each series to the start of its span, and forecast the rest, refitting on the way.

    An error counts only if every tier has one from that period, and rests on no filled gap.
    """
    errors, noted, longest = np.full(values.shape, np.nan), Counter[str](), max(horizons)
    periods = known.shape[1]
    spans = np.column_stack([known.argmax(axis=1), periods - known[:, ::-1].argmax(axis=1)])
    for start, end in np.unique(spans, axis=0).tolist():
        rows = np.flatnonzero((spans == (start, end)).all(axis=1))
        train = training_periods(end - start, season_length)
        origins = slice(start + train - 1, end - longest)
        if origins.stop - origins.start < FEWEST_ERRORS:
            continue
        if warm_up(forecaster, train, season_length) > train:
            continue
        whole = sliding_window_view(known[rows, start + train : end], longest, axis=1).all(axis=2)
        whole &= whole.sum(axis=1, keepdims=True) >= FEWEST_ERRORS
        method = forecaster
        if not isinstance(forecaster, Refit):
            method = Refit(forecaster=forecaster, every=-(-(end - start - train) // FITS))
        for tier, horizon in enumerate(horizons):
            series = read_only(values[tier, rows, start:end])
            task = ForecastTask(horizon, season_length, replications=rows.tolist())
            model = fitted(method, series[:, :train], task)
            totals = [np.sum(model.update(each), axis=1) for each in series.T[:-longest]]
            actual = sliding_window_view(series[:, train:], horizon, axis=1).sum(axis=2)
            missed = actual[:, : whole.shape[1]] - np.transpose(totals[train - 1 :])
            errors[tier, rows, origins] = np.where(whole, missed, np.nan)
            noted.update(filter(None, notes(model) or ()))
    return Backtest(np.where(np.isfinite(errors).all(axis=0), errors, np.nan), noted)


def training_periods(periods: int, season_length: int) -> int:
    """Half; or just over two seasons, if that is more and still leaves a quarter."""
    seasonal = 2 * season_length + 1
    return seasonal if periods // 2 < seasonal <= 0.75 * periods else periods // 2
