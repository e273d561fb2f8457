"""Safety stock without a normal distribution: section 4.2 of Trapero and others (2019)."""

import math
from typing import Literal

import numpy as np

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.kernels import kernel
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask
from chainsim.safety_stock.targets import HALVINGS, order_statistic
from chainsim.safety_stock.windowed import Learning, Windowed

REACH = math.sqrt(5)
"""Half the width of the Epanechnikov kernel that has unit variance."""

_MIDDLES = np.sin(np.arcsin(np.arange(-7, 8, 2) / 8) / 3)
KERNEL_POINTS = _MIDDLES / _MIDDLES.std()
"""The middles of eight equally likely slices of the kernel, stretched to its variance."""


class Empirical(Windowed):
    """An estimator that reads safety stock from the sorted errors, `(lanes, count)`."""

    kind: str

    def quantile(self, ordered: Array, level: Array) -> Array:
        raise NotImplementedError

    def sample(self, ordered: Array) -> Array:
        """Equally likely errors, from which to find the expected shortage."""
        return ordered

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _Sampled(self, in_sample, task)


class Percentile(Empirical):
    """The percentile of recent lead-time errors, which also corrects a biased forecast.

    The i-th smallest of n errors stands at (i − ½) / n, and values between are interpolated. It
    never exceeds the largest error, so it falls short of a high target when errors are few. Fewer
    than 10 errors, or flat ones, get a constant variance, with a note.

    With 25 errors, this method and `kernel` gave 96% to 99% for a target of 99%. Very skewed
    demand, or a forecast that is too high, can make it negative.
    """

    kind: Literal["percentile"] = "percentile"

    def quantile(self, ordered: Array, level: Array) -> Array:
        return percentile(ordered, level)


class KernelQuantile(Empirical):
    """The quantile of an Epanechnikov kernel density of recent lead-time errors.

    The bandwidth is 0.9 × min(standard deviation, interquartile range / 1.34) × n^(−1/5) (eqs. 11
    to 14 of Trapero and others, 2019). Fewer than 10 errors, or flat ones, get a constant
    variance, with a note.

    It exceeds the largest error by at most √5 bandwidths, so few errors cannot support a high
    target. Very skewed demand, or a forecast that is too high, can make it negative. For a fill
    rate, eight points with the same variance stand for each error's kernel.
    """

    kind: Literal["kernel"] = "kernel"

    def quantile(self, ordered: Array, level: Array) -> Array:
        return _kernel_quantiles(ordered, REACH * bandwidth(ordered), np.array(level))

    def sample(self, ordered: Array) -> Array:
        spread = bandwidth(ordered)[:, None, None] * KERNEL_POINTS
        return np.reshape(ordered[:, :, None] + spread, (len(ordered), -1))


def percentile(ordered: Array, level: Array | float) -> Array:
    return order_statistic(ordered, np.full(len(ordered), level) * ordered.shape[1] - 0.5)


def bandwidth(ordered: Array) -> Array:
    """Silverman's rule. Where the quartiles are equal, the standard deviation alone decides."""
    count = ordered.shape[1]
    deviations = ordered - sum_last_axis(ordered)[:, None] / count
    sigma = np.sqrt(sum_last_axis(deviations * deviations) / (count - 1))
    robust = (percentile(ordered, 0.75) - percentile(ordered, 0.25)) / 1.34
    return np.asarray(0.9 * np.where(robust > 0, np.minimum(sigma, robust), sigma) * count**-0.2)


@kernel
def _mass_below(ordered: Array, reach: float, value: float) -> float:
    """The kernels' total mass below `value`, counting 1 for each."""
    first = np.searchsorted(ordered, value - reach)
    mass = float(first)
    for error in ordered[first:]:
        u = (value - error) / reach
        if u <= -1:
            break
        u = min(u, 1.0)
        mass += 0.5 + u * (0.75 - 0.25 * u * u)
    return mass


@kernel
def _kernel_quantiles(ordered: Array, reach: Array, level: Array) -> Array:
    """Bisection. The answer lies within one kernel's reach of the sample's own quantile."""
    quantiles = np.empty(len(ordered))
    for lane in range(len(ordered)):
        errors, wanted = ordered[lane], level[lane] * ordered.shape[1]
        near = errors[min(max(math.ceil(wanted), 1), len(errors)) - 1]
        low, high = near - reach[lane], near + reach[lane]
        for _ in range(HALVINGS if reach[lane] > 0 else 0):
            middle = (low + high) / 2
            if _mass_below(errors, reach[lane], middle) < wanted:
                low = middle
            else:
                high = middle
        quantiles[lane] = high
    return quantiles


class _Sampled:
    def __init__(self, spec: Empirical, in_sample: Errors, task: SafetyStockTask) -> None:
        self._spec, self._target = spec, task.target
        self._learning = Learning(spec.kind, spec, in_sample, task)
        self._revise()

    @property
    def notes(self) -> list[str]:
        return self._learning.notes()

    def update(self, errors: Errors) -> None:
        if self._learning.take(errors):
            self._revise()

    def safety_stock(self, forecast: Array) -> Array:
        stocks = self._stocks
        if self._sample is not None:
            stocks = self._target.of_sample(self._sample, forecast)
        return self._learning.or_fallback(stocks, forecast)

    def _revise(self) -> None:
        ordered = np.sort(self._learning.screen(), axis=1)
        self._stocks = np.zeros(len(ordered))
        self._sample: Array | None = None
        if self._learning.has_enough and self._target.is_fill_rate:
            self._sample = self._spec.sample(ordered)
        elif self._learning.has_enough:
            self._stocks = self._spec.quantile(ordered, self._target.level)
