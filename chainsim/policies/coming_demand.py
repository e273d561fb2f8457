"""Equally likely outcomes of the coming demand, for policies that need more than one level."""

import math
from statistics import NormalDist

import numpy as np

from chainsim.base.arrays import Array, Indices, divided
from chainsim.base.kernels import kernel, summing_kernel
from chainsim.base.running import RunningMean
from chainsim.policies.base import Outlook
from chainsim.theory.interval import Interval

OUTCOMES, LATTICE_STEP, LATTICE_SHIFT = 257, 71, 97
"""A Korobov lattice pairs the outcomes of different periods more evenly than chance would."""
NORMAL_SCORES = np.array([NormalDist().inv_cdf((n + 0.5) / OUTCOMES) for n in range(OUTCOMES)])
FORGETTING = 0.03
MOST_COUNTED = 25.0
"""Whole demand with a larger mean, or variance ÷ mean, is taken as continuous."""
HALVINGS = 18


class Dispersion:
    """How far demand strays from its forecast, learnt from one error at each review.

    Attributes:
        whole: Whether a lane's demand has always been in whole units.
    """

    def __init__(self, lanes: int, forgetting: float = FORGETTING) -> None:
        self.whole = np.ones(lanes, bool)
        self._squared_error = RunningMean(lanes, forgetting)
        self._forecast = RunningMean(lanes, forgetting)
        self._last_review, self._forecasts = 0, np.empty((lanes, 0))

    def ratio(self, now: Outlook) -> Array:
        """Variance ÷ mean. Before the first error, demand is taken to stray by half of itself."""
        assert now.forecasts is not None and now.recent_demand is not None
        demand, step = now.recent_demand[:, 0], now.period - self._last_review
        if 0 < step <= self._forecasts.shape[1]:
            expected = self._forecasts[:, step - 1]
            expected = np.where(expected > 0, expected, np.nan)
            self._squared_error.add((demand - expected) ** 2)
            self._forecast.add(expected)
        self.whole &= demand == np.floor(demand)
        self._last_review, self._forecasts = now.period, now.forecasts.copy()
        learnt = divided(self._squared_error.value, self._forecast.value)
        return np.where(self._forecast.count > 0, learnt, np.abs(now.forecasts[:, 0]) / 4)


def demand_between(forecasts: Array, times: Array) -> Array:
    """The forecast from now to the first of some times, and from each to the next.

    Times are in periods, and demand is spread evenly over a period.
    """
    reached = np.clip(times[:, None] - np.arange(forecasts.shape[1]), 0.0, 1.0)
    means = np.zeros((len(forecasts), len(times)))
    for weights, forecast in zip(np.diff(reached, axis=0, prepend=0.0).T, forecasts.T, strict=True):
        means += np.maximum(forecast, 0.0)[:, None] * weights
    return means


def demand_within_shelf_life(now: Outlook, interval: Interval, life: Array | Indices) -> Array:
    """From the arrival of today's order. Beyond the protection interval, its mean rate holds."""
    assert now.forecasts is not None
    review = interval.review_period
    times = np.array([max(interval.mean - review, 0.0), interval.mean])
    before, of_cycle = demand_between(now.forecasts, times).T
    rate = (before + of_cycle) / interval.mean
    return np.asarray(of_cycle * np.minimum(life / review, 1) + rate * np.maximum(life - review, 0))


def pairings(spans: int) -> Indices:
    """For each span of time, which of its ascending outcomes is part of each path."""
    steps = np.array([[pow(LATTICE_STEP, span, OUTCOMES)] for span in range(spans)])
    shifts = LATTICE_SHIFT * np.arange(spans)[:, None]
    return np.asarray((steps * np.arange(OUTCOMES) + shifts) % OUTCOMES)


@kernel
def set_outcomes(outcomes: Array, mean: float, ratio: float, whole: bool) -> None:
    """Ascending. Small counts are negative binomial, and all else is gamma."""
    if mean <= 0:
        outcomes[:] = 0.0
    elif whole and max(mean, ratio) <= MOST_COUNTED and (mean < 1 or ratio > 0.7):
        _set_counts(outcomes, mean, max(ratio, 1.0001))
    else:
        _set_gamma(outcomes, mean, min(ratio / mean, 20.0))


@kernel
def _set_counts(outcomes: Array, mean: float, ratio: float) -> None:
    size, units = mean / (ratio - 1), 0.0
    chance = covered = ratio**-size
    for at in range(OUTCOMES):
        while covered < (at + 0.5) / OUTCOMES:
            chance *= (size + units) / (units + 1) * (1 - 1 / ratio)
            covered += chance
            units += 1
        outcomes[at] = units


@kernel
def _set_gamma(outcomes: Array, mean: float, squared_variation: float) -> None:
    """Wilson and Hilferty's cube of a normal variable, scaled to have exactly the mean."""
    variance, total = squared_variation / 9, 0.0
    for at in range(OUTCOMES):
        outcomes[at] = max(1 - variance + NORMAL_SCORES[at] * math.sqrt(variance), 0.0) ** 3
        total += outcomes[at]
    for at in range(OUTCOMES):
        outcomes[at] *= mean * OUTCOMES / total


@summing_kernel
def shortage(at_end: Array, at_start: Array, stock: float, in_units: bool) -> float:
    """The chance that a cycle runs short, or the units by which it is expected to.

    The arrays hold the stock that each path needs to reach the cycle's end, and its start.
    """
    total = 0.0
    if in_units:
        for at in range(OUTCOMES):
            total += max(at_end[at] - stock, 0.0) - max(at_start[at] - stock, 0.0)
    else:
        for at in range(OUTCOMES):
            total += 1.0 if at_end[at] > stock else 0.0
    return total / OUTCOMES


@kernel
def least_stock(at_end: Array, at_start: Array, allowed: float, in_units: bool) -> float:
    """The least stock, from 0, whose `shortage` is no more than is allowed."""
    low, high = 0.0, max(at_end.max(), 0.0)
    if shortage(at_end, at_start, 0.0, in_units) <= allowed:
        return 0.0
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        if shortage(at_end, at_start, middle, in_units) > allowed:
            low = middle
        else:
            high = middle
    return high
