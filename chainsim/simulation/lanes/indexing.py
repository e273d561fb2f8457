"""Finding the things that are alike, and picking out their lanes."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.base.kernels import kernel

Selection = Indices | slice
ALL = slice(None)
MANY_ROWS = 500
LONG_BLOCK = 16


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


def take(values: Array, rows: Selection, block: int = 1) -> Array:
    """`values[rows]`, in the quickest way.

    The rows may come in blocks of so many, such as a node's replications. Those of a block are
    consecutive, or else all −1.
    """
    if isinstance(rows, slice):
        return values[rows]
    if values.ndim == 1 and len(rows) > MANY_ROWS:
        is_long = block >= LONG_BLOCK
        return _take_blocks(values, rows, block) if is_long else _take_unchecked(values, rows)
    if values.size == 0:
        return np.empty((len(rows), *values.shape[1:]), values.dtype)
    return values.take(rows, axis=0)


@kernel
def _take_unchecked(values: Array, rows: Indices) -> Array:
    taken = np.empty(len(rows), values.dtype)
    for at in range(len(rows)):
        taken[at] = values[rows[at]]
    return taken


@kernel
def _take_blocks(values: Array, rows: Indices, block: int) -> Array:
    """Numba need not check an unsigned index for being negative, and can then copy vectors."""
    taken = np.empty(len(rows), values.dtype)
    for start in range(0, len(rows), block):
        first = rows[start]
        if first < 0:
            taken[start : start + block] = values[first]
            continue
        for at in range(block):
            taken[np.uint64(start + at)] = values[np.uint64(first + at)]
    return taken
