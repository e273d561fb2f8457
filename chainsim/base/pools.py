"""Lanes that learn from each other, and sums over them."""

from functools import cached_property

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, divided
from chainsim.base.kernels import kernel, summing_kernel

SHARED_SHOCKS = 0.02
"""The correlation assumed between items' errors, by which a crowd counts for less than its size."""


class Pools:
    """A sum over a pool depends on that pool's lanes and their order alone, not on the batch.

    Attributes:
        number: The pool of each lane, from 0 to `count` − 1.
    """

    def __init__(self, number: Indices, count: int) -> None:
        self.number, self.count = number, count

    @classmethod
    def labelled(cls, labels: Indices | None, lanes: int) -> "Pools":
        """Lanes with the same label are one pool. Without labels, each lane is alone."""
        if labels is None:
            return cls(np.arange(lanes), lanes)
        distinct, number = np.unique(labels, return_inverse=True)
        return cls(number, len(distinct))

    def split(self, kind: Indices | Mask, kinds: int) -> "Pools":
        """A pool for each kind of lane in each of these."""
        return Pools(self.number * kinds + kind, self.count * kinds)

    def sums(self, values: Array | Mask) -> Array:
        """From `(..., lanes)` to `(..., pools)`."""
        rows = np.ascontiguousarray(values, dtype=float).reshape(-1, len(self.number))
        return _sums(rows, self.number, self.count).reshape(*values.shape[:-1], self.count)

    def to_lanes(self, values: Array) -> Array:
        """From `(..., pools)` to `(..., lanes)`."""
        return values.take(self.number, axis=-1)

    def size(self, members: Mask) -> Array:
        """For each lane, how many of `members` its pool has."""
        return self.to_lanes(self.sums(members))

    def mean(self, values: Array, members: Mask) -> Array:
        """For each lane, the mean over those of `members` in its pool; 0 if there are none."""
        return self.to_lanes(divided(self.sums(values * members), self.sums(members)))

    def products(self, left: Array, right: Array) -> Array:
        """Each pool's `left @ right.T`, from two tables with a column for each lane."""
        return _products(left.take(self.order, axis=1), right.take(self.order, axis=1), self.ends)

    def combine(self, coefficients: Array, values: Array) -> Array:
        """Each pool's `coefficients @ values`, from `(pools, rows, k)` and `(k, lanes)`."""
        coefficients = np.ascontiguousarray(coefficients)
        combined = _combine(coefficients, values.take(self.order, axis=1), self.ends)
        return combined.take(self._place, axis=1)

    @cached_property
    def order(self) -> Indices:
        """The lanes, pool by pool."""
        return np.argsort(self.number, kind="stable")

    @cached_property
    def ends(self) -> Indices:
        """Where each pool ends in `order`."""
        return np.bincount(self.number, minlength=self.count).cumsum()

    @cached_property
    def _place(self) -> Indices:
        place = np.empty_like(self.order)
        place[self.order] = np.arange(len(place))
        return place


def worth_of_one(crowd: Array, horizon: float) -> Array:
    """For how many independent errors one counts, among a crowd whose horizons also overlap."""
    return np.asarray(1 / (horizon * (1 + np.maximum(crowd - 1, 0) * SHARED_SHOCKS)))


@kernel
def _sums(rows: Array, pool: Indices, count: int) -> Array:
    sums = np.zeros((count, len(rows)))
    for lane in range(len(pool)):
        for row in range(len(rows)):
            sums[pool[lane], row] += rows[row, lane]
    return sums.T.copy()


@summing_kernel
def _products(left: Array, right: Array, ends: Indices) -> Array:
    products = np.zeros((len(ends), len(left), len(right)))
    for pool in range(len(ends)):
        start = ends[pool - 1] if pool else 0
        for row in range(len(left) if ends[pool] > start else 0):
            for column in range(len(right)):
                one, other = left[row, start : ends[pool]], right[column, start : ends[pool]]
                total = 0.0
                for lane in range(len(one)):
                    total += one[lane] * other[lane]
                products[pool, row, column] = total
    return products


@kernel
def _combine(coefficients: Array, values: Array, ends: Indices) -> Array:
    combined = np.zeros((coefficients.shape[1], values.shape[1]))
    for pool in range(len(ends)):
        start = ends[pool - 1] if pool else 0
        for row in range(len(combined) if ends[pool] > start else 0):
            totals = combined[row, start : ends[pool]]
            for term in range(len(values)):
                factor, terms = coefficients[pool, row, term], values[term, start : ends[pool]]
                for lane in range(len(totals)):
                    totals[lane] += factor * terms[lane]
    return combined
