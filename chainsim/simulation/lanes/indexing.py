"""Finding the things that are alike, and picking out their lanes."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.base.kernels import kernel

Selection = Indices | slice
ALL = slice(None)
MANY_ROWS = 500


class Distinct(NamedTuple):
    """The first member with each key, and for every member the number of its key."""

    firsts: list[int]
    numbers: list[int]


def distinct(members: Iterable[int], key: Callable[[int], Hashable]) -> Distinct:
    known: dict[Hashable, int] = {}
    firsts: list[int] = []
    numbers = []
    for member in members:
        numbers.append(known.setdefault(key(member), len(known)))
        if len(known) > len(firsts):
            firsts.append(member)
    return Distinct(firsts, numbers)


def grouped(members: Iterable[int], key: Callable[[int], Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for member in members:
        groups.setdefault(key(member), []).append(member)
    return list(groups.values())


def blocks(numbers: Sequence[int] | Indices, size: int) -> Indices:
    """All positions in some blocks, where block 0 is the first `size` positions."""
    if len(numbers) == 1:
        return np.arange(numbers[0] * size, (numbers[0] + 1) * size, dtype=np.int64)
    starts = np.array(numbers, dtype=np.int64) * size
    return (starts[:, None] + np.arange(size)).ravel()


def as_selection(indices: Indices) -> Selection:
    """A slice where that is the same, because a slice copies nothing."""
    if len(indices) and indices[0] >= 0:
        first, count = int(indices[0]), len(indices)
        if count == 1 or (indices == np.arange(first, first + count)).all():
            return slice(first, first + count)
    return indices


def take(values: Array, rows: Selection) -> Array:
    """`values[rows]`, in the quickest way."""
    if isinstance(rows, slice):
        return values[rows]
    if values.ndim == 1 and len(rows) > MANY_ROWS:
        return _take_unchecked(values, rows)
    if values.size == 0:
        return np.empty((len(rows), *values.shape[1:]), values.dtype)
    return values.take(rows, axis=0)


@kernel
def _take_unchecked(values: Array, rows: Indices) -> Array:
    taken = np.empty(len(rows), values.dtype)
    for at in range(len(rows)):
        taken[at] = values[rows[at]]
    return taken
