"""Statistics over periods that are kept as running totals, one for each lane."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel

MOMENTS, SQUARES = 3, 2
"""The rows of totals that `add_moments` and `add_squares` need."""


@kernel
def add_moments(values: Array, totals: Array, row: int, is_first: bool) -> None:
    """Sums are taken about the first value, which keeps their digits."""
    for lane in range(len(values) if is_first else 0):
        totals[row, lane] = values[lane]
    first, sums, squares = totals[row], totals[row + 1], totals[row + 2]
    for lane in range(len(values)):
        deviation = values[lane] - first[lane]
        sums[lane] += deviation
        squares[lane] += deviation * deviation


@kernel
def add_squares(values: Array, totals: Array, row: int) -> int:
    """Of the values that are not NaN. Returns 1 if that is all of them, and 0 otherwise.

    Only the other periods are counted lane by lane, which spares a pass over memory.
    """
    squares, counts = totals[row], totals[row + 1]
    known = 0
    for lane in range(len(values)):
        known += values[lane] == values[lane]
    if known == len(values):
        for lane in range(len(values)):
            squares[lane] += values[lane] * values[lane]
        return 1
    for lane in range(len(values) if known else 0):
        if values[lane] == values[lane]:
            squares[lane] += values[lane] * values[lane]
            counts[lane] += 1.0
    return 0


def mean_and_variance(totals: Array, row: int, count: int) -> tuple[Array, Array]:
    """With n − 1 in the denominator; NaN after a single period."""
    first, sums, squares = totals[row : row + MOMENTS]
    spread = np.maximum(squares - sums * sums / count, 0.0)
    return first + sums / count, spread / (count - 1 if count > 1 else np.nan)


def root_mean_square(totals: Array, row: int, whole_periods: int) -> Array:
    """`whole_periods` is the sum of what `add_squares` returned."""
    return np.sqrt(ratio(totals[row], totals[row + 1] + whole_periods))


def denoised(values: Array, noise: Array) -> Array:
    return np.where(values <= noise, 0.0, values)


def ratio(numerator: Array, denominator: Array, floor: Array | float = 0.0) -> Array:
    """NaN where the denominator is not above `floor`."""
    undefined = np.full(len(numerator), np.nan)
    return np.asarray(np.divide(numerator, denominator, out=undefined, where=denominator > floor))
