"""The process that totals of an ARIMA process follow."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chainsim.theory.arima import ArimaParameters, Differencing
from chainsim.theory.polynomials import autocovariances

AR_TERMS = 40


def season_of_totals(season_length: int, length: int) -> int:
    """After how many totals of `length` periods the season repeats."""
    return season_length // math.gcd(season_length, length)


def model_of_totals(model: ArimaParameters, length: int) -> ArimaParameters:
    """For totals of `length` periods that do not overlap.

    Their differences are a moving sum of the model's, which gives their exact autocovariances.
    Those are matched by a long autoregression, whose forecasts are the best from that many lags.
    """
    from scipy.linalg import solve_toeplitz

    d, seasonal_d, season_length = model.differencing
    season = season_of_totals(season_length, length)
    of_seasons = 1.0 * (np.arange(season * length - season_length + 1) % season_length == 0)
    sums = np.ones(1)
    for factor in [np.ones(length)] * (d + 1) + [of_seasons] * seasonal_d:
        sums = np.convolve(sums, factor)
    ma = np.convolve(sums, np.r_[1.0, model.expanded_ma])[1:]
    terms = AR_TERMS + 4 * (season - 1)
    covariances = autocovariances(model.expanded_ar, ma, terms * length)[::length]
    ar, none = np.asarray(solve_toeplitz(covariances[:-1], covariances[1:]), float), np.empty(0)
    differencing = Differencing(d, seasonal_d, season)
    return ArimaParameters(ar, none, none, none, differencing, model.mean * float(sums.sum()))


def model_of_sum(
    models: Sequence[ArimaParameters], weights: Sequence[float]
) -> ArimaParameters | None:
    """Of a weighted sum of processes, if they differ in nothing but mean and variance."""
    if len({(m.differencing, tuple(m.expanded_ar), tuple(m.expanded_ma)) for m in models}) > 1:
        return None
    mean = sum(weight * model.mean for weight, model in zip(weights, models, strict=True))
    return replace(models[0], mean=mean)
