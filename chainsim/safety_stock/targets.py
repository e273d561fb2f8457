"""From a distribution of lead-time errors to the safety stock that meets a service target."""

import math
from statistics import NormalDist

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel
from chainsim.theory.interval import Interval

HALVINGS = 44
STUDENT_POINTS = 400
MOST_MISSED = 10.0
NORMAL_RANGE = 8.0


class Target:
    """A cycle service level or a fill rate, with one `level` for each lane.

    A cycle service level asks for a quantile of the errors. A fill rate β allows an expected
    shortage of (1 − β) × the demand of a review period: the backlog at the end of a cycle, less
    that at its start. The errors at its start are those of the interval, scaled by √(L / H).
    """

    def __init__(self, level: Array, interval: Interval, is_fill_rate: bool = False) -> None:
        self.level, self.is_fill_rate = level, is_fill_rate
        self._cycle_share = interval.review_period / interval.mean
        self._earlier = math.sqrt(max(0.0, 1 - self._cycle_share))
        self._levels, self._which = np.unique(level, return_inverse=True)
        self._z = np.array([NormalDist().inv_cdf(each) for each in self._levels])[self._which]

    def of_normal(self, sigma: Array, forecast: Array) -> Array:
        """For normal errors with mean zero. `forecast` is that of the protection interval."""
        if not self.is_fill_rate:
            return np.asarray(self._z * sigma)
        return self._for_fill_rate(np.empty((len(sigma), 0)), sigma, forecast)

    def of_variance(self, variance: Array, forecast: Array) -> Array:
        """The same, from σ²."""
        if self.is_fill_rate:
            return self.of_normal(np.sqrt(variance), forecast)
        return _times_root(self._z, variance)

    def of_student(self, sigma: Array, degrees_of_freedom: int, forecast: Array) -> Array:
        """For errors that are `sigma` times Student's t."""
        from scipy.special import stdtrit

        if not self.is_fill_rate:
            return np.asarray(stdtrit(degrees_of_freedom, self._levels)[self._which] * sigma)
        grid = stdtrit(degrees_of_freedom, (np.arange(STUDENT_POINTS) + 0.5) / STUDENT_POINTS)
        return self.of_sample(sigma[:, None] * grid, forecast)

    def missed(self, error: Array, safety_stock: Array, forecast: Array) -> Array:
        """What one interval counts against the target. On target, it averages 1 − level."""
        if not self.is_fill_rate:
            return np.asarray(error > safety_stock, dtype=float)
        demand = forecast * self._cycle_share
        at_start = np.maximum(self._earlier * error - safety_stock - demand, 0.0)
        short = np.maximum(error - safety_stock, 0.0) - at_start
        share: Array = np.divide(short, demand, out=1 - self.level, where=demand > 0)
        return np.clip(share, 0, MOST_MISSED)

    def of_sample(self, errors: Array, forecast: Array, leeway: Array | float = 1.0) -> Array:
        """For errors that are like those in each row of `(lanes, count)`.

        The quantile is interpolated between the order statistics. `leeway` multiplies the
        shortage that a fill rate allows.
        """
        errors = np.array(errors, dtype=float, order="C")
        if self.is_fill_rate:
            return self._for_fill_rate(errors, np.zeros(len(errors)), forecast, leeway)
        errors.sort(axis=1)
        return order_statistic(errors, self.level * (errors.shape[1] - 1))

    def _for_fill_rate(
        self, errors: Array, sigma: Array, forecast: Array, leeway: Array | float = 1.0
    ) -> Array:
        cycle_demand = np.maximum(forecast, 0.0) * self._cycle_share
        allowed = (
            np.minimum(leeway * (1 - self.level), np.maximum(1 - self.level, 0.5)) * cycle_demand
        )
        return _solve_fill_rate(errors, np.array(sigma), cycle_demand, allowed, self._earlier)


def order_statistic(ordered: Array, position: Array) -> Array:
    """The value at a fractional position, from 0, in each sorted row."""
    position = np.clip(position, 0, ordered.shape[1] - 1)
    rows, below = np.arange(len(ordered)), position.astype(np.int64)
    low, high = ordered[rows, below], ordered[rows, np.minimum(below + 1, ordered.shape[1] - 1)]
    return np.asarray(low + (position - below) * (high - low))


@kernel
def _times_root(factors: Array, squares: Array) -> Array:
    products = np.empty(len(squares))
    for lane in range(len(squares)):
        products[lane] = factors[lane] * math.sqrt(squares[lane])
    return products


@kernel
def _excess(errors: Array, sigma: float, scale: float, stock: float) -> float:
    """E[max(0, scale × error − stock)], over the sample if there is one, or else for a normal."""
    if len(errors):
        total = 0.0
        for error in errors:
            total += max(0.0, scale * error - stock)
        return total / len(errors)
    if scale * sigma == 0:
        return max(0.0, -stock)
    k = stock / (scale * sigma)
    density, tail = math.exp(-k * k / 2) / math.sqrt(2 * math.pi), math.erfc(k / math.sqrt(2)) / 2
    return scale * sigma * (density - k * tail)


@kernel
def _solve_fill_rate(
    errors: Array, sigma: Array, cycle_demand: Array, allowed: Array, earlier: float
) -> Array:
    """Bisection. Where no demand is expected, no stock is held for it."""
    stocks = np.zeros(len(sigma))
    for lane in range(len(sigma)):
        sample, spread, demand = errors[lane], sigma[lane], cycle_demand[lane]
        if demand > 0:
            low, high = -demand, max(0.0, sample.max()) if len(sample) else NORMAL_RANGE * spread
            if len(sample):
                low += min(0.0, sample.min())
            for _ in range(HALVINGS):
                stock = (low + high) / 2
                at_start = _excess(sample, spread, earlier, stock + demand)
                if _excess(sample, spread, 1.0, stock) - at_start > allowed[lane]:
                    low = stock
                else:
                    high = stock
            stocks[lane] = high
    return stocks
