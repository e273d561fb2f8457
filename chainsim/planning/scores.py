"""Service, stock and cost of order-up-to levels, given the demand that followed them."""

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, divided


def shortfall(levels: Array, actual: Array) -> Array:
    short = actual - levels
    return np.where(short <= ROUNDING * np.abs(actual), 0, short)


def cost(net_stock: Array, shortage_ratio: Array | float) -> Array:
    """At a holding cost of 1 for each unit that is left."""
    return np.asarray(np.maximum(net_stock, -shortage_ratio * net_stock))


def coming(demand: Array, horizons: Array | Indices | int) -> Array:
    """Row t is the demand of each item's horizon after period t; NaN unless all is recorded.

    A part of a period has that part of its demand.
    """
    sums = np.full(demand.shape, np.nan)
    for horizon in np.unique(horizons):
        items = np.broadcast_to(horizons == horizon, demand.shape[1])
        steps = range(1, int(np.ceil(horizon)) + 1)
        if (known := len(demand) - len(steps)) > 0:
            own = demand[:, items]
            parts = (min(horizon + 1 - step, 1) * own[step : known + step] for step in steps)
            sums[:known, items] = sum(parts)
    return sums


def mean_size(demand: Array) -> Array:
    """Of each item's records."""
    return divided(np.nansum(np.abs(demand), axis=0), (~np.isnan(demand)).sum(axis=0))


def standard_error(differences: Array, horizon: int) -> float:
    """Of the mean of a `(periods, items)` table with gaps; infinite if it is too short to tell.

    Items share their shocks, and overlapping horizons their demand. So the cells are clustered once
    by blocks of two horizons and once by item, and the larger answer counts.
    """
    known = ~np.isnan(differences)
    rows = known.any(axis=1)
    if rows.sum() <= 4 * horizon:
        return np.inf
    centred = np.where(known, differences - differences[known].mean(), 0)[rows]
    blocks = np.add.reduceat(centred.sum(axis=1), np.arange(0, len(centred), 2 * horizon))
    sums = (blocks, centred.sum(axis=0)[known.any(axis=0)])
    variance = max((each**2).sum() * len(each) / max(len(each) - 1, 1) for each in sums)
    return float(np.sqrt(variance) / known.sum())


def without_returns(levels: Array, demand: Array, review_period: int) -> Array:
    """The inventory position after each order, when a surplus can only be sold off.

    Row t of `demand` is that of the period at whose end row t of `levels` is set.
    """
    positions, sold = levels.copy(), np.nan_to_num(demand)
    for now in range(review_period, len(levels)):
        before = now - review_period
        left = positions[before] - sold[before + 1 : now + 1].sum(axis=0)
        positions[now] = np.maximum(levels[now], left)
    return positions
