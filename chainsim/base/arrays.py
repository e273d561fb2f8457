"""Array types, padding, and sums whose rounding does not depend on the number of lanes."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from chainsim.base.kernels import kernel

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
def is_finite(values: Array) -> bool:
    faults = 0
    for at in range(len(values)):
        faults += values[at] - values[at] != 0
    return faults == 0


@kernel
def _sum_rows(table: Array) -> Array:
    sums = np.zeros(table.shape[0])
    for row in range(table.shape[0]):
        for column in range(table.shape[1]):
            sums[row] += table[row, column]
    return sums


@kernel
def sum_by_group(rows: Array, weights: Array, groups: Indices, count: int) -> Array:
    """Σ weight × row over the rows of each group, in their order, as `(count, lanes)`."""
    sums = np.zeros((count, rows.shape[1]))
    for row in range(len(rows)):
        for lane in range(rows.shape[1]):
            sums[groups[row], lane] += weights[row] * rows[row, lane]
    return sums


@kernel
def sum_first_axis(rows: Array) -> Array:
    """Add the rows from top to bottom."""
    sums = np.zeros(rows.shape[1])
    for row in range(len(rows)):
        for lane in range(rows.shape[1]):
            sums[lane] += rows[row, lane]
    return sums


def weighted_sum(arrays: Sequence[Array], weights: Array | None = None) -> Array:
    """Of arrays of one shape, in their order. A lone array with no weight is returned itself."""
    if weights is None and len(arrays) == 1:
        return arrays[0]
    rows = np.array(arrays).reshape(len(arrays), -1)
    if weights is not None:
        rows *= weights[:, None]
    return sum_first_axis(rows).reshape(arrays[0].shape)


def sum_last_axis(values: Array) -> Array:
    """Add from left to right.

    NumPy picks its order of addition from an array's shape and layout, so `sum` can give a lane
    other last digits alone than in a batch.
    """
    leading = values.shape[:-1]
    table = np.ascontiguousarray(values).reshape(math.prod(leading), values.shape[-1])
    return _sum_rows(table).reshape(leading)


def padded(rows: list[Array]) -> Array:
    """Rows of unequal length as one table, filled with zeros on the right."""
    table = np.zeros((len(rows), max(map(len, rows))))
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def sum_tables(tables: Array) -> Array:
    """`sum_first_axis` for any number of axes."""
    rows = np.ascontiguousarray(tables).reshape(len(tables), -1)
    return sum_first_axis(rows).reshape(tables.shape[1:])


def divided(above: Array, below: Array, otherwise: float = 0.0) -> Array:
    """`above / below`, and `otherwise` wherever `below` is not positive."""
    is_positive = below > 1e-200
    return np.where(is_positive, above / np.where(is_positive, below, 1.0), otherwise)


def or_zero(values: Array) -> Array:
    """0 for NaN. `np.nan_to_num` takes ten times as long on a short array."""
    return np.where(np.isnan(values), 0.0, values)


def or_else(values: Array | None, usual: Array) -> Array:
    """`usual` wherever there is no value."""
    return usual if values is None else np.where(np.isnan(values), usual, values)
