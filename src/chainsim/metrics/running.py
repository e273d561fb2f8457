"""Statistics over periods that are kept as running totals, one for each lane."""

import numpy as np

from chainsim.arrays import Array
from chainsim.compiled import kernel


class Moments:
    """Mean and variance. Totals are taken about the first value, which keeps their digits."""

    def __init__(self, lanes: int) -> None:
        self._first, self._sum, self._squares = np.zeros((3, lanes))
        self._count = 0

    def add(self, values: Array) -> None:
        if not self._count:
            self._first[:] = values
        _add_deviations(values, self._first, self._sum, self._squares)
        self._count += 1

    @property
    def mean(self) -> Array:
        return np.asarray(self._first + self._sum / self._count)

    @property
    def variance(self) -> Array:
        """With n − 1 in the denominator; NaN after a single period."""
        if self._count < 2:
            return np.full(len(self._sum), np.nan)
        spread = self._squares - self._sum * self._sum / self._count
        return np.asarray(np.maximum(spread, 0.0) / (self._count - 1))


class RootMeanSquare:
    """Of the values that are not NaN."""

    def __init__(self, lanes: int) -> None:
        self._squares, self._count = np.zeros((2, lanes))

    def add(self, values: Array) -> None:
        _add_squares(values, self._squares, self._count)

    @property
    def value(self) -> Array:
        return np.sqrt(ratio(self._squares, self._count))


@kernel
def _add_deviations(values: Array, first: Array, sums: Array, squares: Array) -> None:
    for lane in range(len(values)):
        deviation = values[lane] - first[lane]
        sums[lane] += deviation
        squares[lane] += deviation * deviation


@kernel
def _add_squares(values: Array, squares: Array, counts: Array) -> None:
    for lane in range(len(values)):
        known = values[lane] == values[lane]
        value = values[lane] if known else 0.0
        squares[lane] += value * value
        counts[lane] += 1.0 if known else 0.0


def denoised(values: Array, noise: Array) -> Array:
    return np.where(values <= noise, 0.0, values)


def ratio(numerator: Array, denominator: Array, floor: Array | float = 0.0) -> Array:
    """NaN where the denominator is not above `floor`."""
    undefined = np.full(len(numerator), np.nan)
    return np.asarray(np.divide(numerator, denominator, out=undefined, where=denominator > floor))
