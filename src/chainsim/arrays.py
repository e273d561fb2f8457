"""Array types, and sums whose rounding does not depend on the number of lanes."""

import math

import numpy as np
from numpy.typing import NDArray

from chainsim.compiled import kernel

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

ROUNDING = 1e-9
"""A quantity this small, relative to those it was computed from, counts as zero."""


def read_only(values: Array) -> Array:
    """A view for a component, which must not be able to change the engine's own numbers."""
    view = values.view()
    view.setflags(write=False)
    return view


@kernel
def _sum_rows(table: Array) -> Array:
    sums = np.zeros(table.shape[0])
    for row in range(table.shape[0]):
        for column in range(table.shape[1]):
            sums[row] += table[row, column]
    return sums


def sum_last_axis(values: Array) -> Array:
    """Add from left to right.

    NumPy picks its order of addition from an array's shape and layout, so `sum` can give a lane
    other last digits alone than in a batch.
    """
    leading = values.shape[:-1]
    table = np.ascontiguousarray(values).reshape(math.prod(leading), values.shape[-1])
    return _sum_rows(table).reshape(leading)
