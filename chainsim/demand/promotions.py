"""The uplift of promotions, from a regression of log demand on the promotion columns."""

import numpy as np

from chainsim.base.arrays import Array, or_zero
from chainsim.base.pools import Pools
from chainsim.base.running import RunningMean
from chainsim.demand.known import rows_from

OWN_PROMOTIONS = 20
"""For how many periods of an item's own record the uplift of its pool counts."""
SMALLEST_UPLIFT, LARGEST_UPLIFT = 0.02, 20.0


class Uplift:
    """Demand and the columns are each taken less their recent means, so that drift does no harm.

    Args:
        columns: Each `(periods, lanes)`, with NaN where it is not known.
    """

    def __init__(self, columns: tuple[Array, ...], pools: Pools) -> None:
        lanes, count = len(pools.number), len(columns)
        self._columns, self._pools = columns, pools
        self._size = RunningMean(lanes)
        self._usual = [RunningMean(lanes) for _ in columns]
        self._recent = [RunningMean(lanes, rate=0.1) for _ in range(count + 1)]
        self._products = np.zeros((count + 1, count, lanes))  # The last row is with demand.
        self._records = np.zeros(lanes)
        self._effects = np.zeros((count, lanes))

    def factors(self, period: int, steps: int) -> Array:
        """From `period` on, `(steps, lanes)`. What is not known is taken to be as usual."""
        exponent = sum(
            effect * or_zero(rows_from(column, period, steps) - usual.value) * (usual.count > 0)
            for effect, column, usual in zip(self._effects, self._columns, self._usual, strict=True)
        )
        return np.asarray(np.exp(np.clip(exponent, *np.log([SMALLEST_UPLIFT, LARGEST_UPLIFT]))))

    def update(self, period: int, demand: Array) -> None:
        """`demand` is free of season and holidays, and NaN where it says nothing."""
        self._size.add(np.abs(demand))
        logs = np.log(np.maximum(demand, 0) + 0.1 * self._size.value + 1e-200)
        causes = [rows_from(column, period, 1)[0] + 0 * demand for column in self._columns]
        surprises = []
        for values, recent in zip([*causes, logs], self._recent, strict=True):
            surprises.append(np.where(recent.count > 0, values - recent.value, np.nan))
            recent.add(values)
        for values, usual in zip(causes, self._usual, strict=True):
            usual.add(values)
        known = ~np.isnan(surprises).any(axis=0)
        surprise = np.where(known, surprises, 0.0)
        self._products += surprise[:, None] * surprise[:-1]
        self._records += known
        self._effects = self._solve()

    def _solve(self) -> Array:
        """The pool's effects, and then each lane's, shrunk towards them."""
        pooled = self._pools.sums(self._products)
        squares = np.diagonal(pooled[:-1]).T
        records = np.maximum(self._pools.sums(self._records), 1)
        variance = np.where(squares > 1e-18, squares / records, 1.0)
        shared = _ridge(pooled, pull=2 * variance, towards=0 * variance)
        to_lanes = self._pools.to_lanes
        return _ridge(self._products, OWN_PROMOTIONS * to_lanes(variance), to_lanes(shared))


def _ridge(products: Array, pull: Array, towards: Array) -> Array:
    """Least squares for each entry of the last axis, with each coefficient pulled to a value."""
    gram = products[:-1].T + pull.T[:, :, None] * np.eye(len(pull))
    moments = (products[-1] + pull * towards).T
    return np.asarray(np.linalg.solve(gram, moments[..., None])[..., 0].T)
