"""Whether a tier's total differs from demand's because of its units, or because it over-ordered."""

from typing import Any

import numpy as np

from chainsim.base.arrays import Array, Mask

AGREEING = 1.1
"""Totals agree if neither is more than this many times the other."""


def disagrees(volume: Any) -> Any:
    """For ratios of totals. One that is not positive gives nothing to scale by."""
    return (volume > AGREEING) | ((volume > 0) & (volume < 1 / AGREEING))


def share(part: Any, whole: Any) -> Array:
    return np.asarray(part / np.where(whole > 0, whole, np.nan))


def volume_scales(values: Array, *, vouched: bool) -> Array:
    """`(tiers, items)`: what to divide each series by, for the volume of demand; mostly 1.

    The last item is the total. Where that is in other units, any item whose total disagrees is
    scaled; and so it is if the user has `vouched` for that.
    """
    means = np.nanmean(values, axis=2)
    volumes = share(means, means[0])
    other_units = _disagrees_throughout(values) & ~_starts_alike(values)
    is_scaled = disagrees(volumes) & (vouched | other_units | other_units[:, -1:])
    return np.where(is_scaled, volumes, 1.0)


def _disagrees_throughout(values: Array) -> Mask:
    """Other units show in every quarter of the records. Stock that was built up does not."""
    known = ~np.isnan(values[0])
    quarter = 4 * (np.cumsum(known, axis=1) - 1) // known.sum(axis=1, keepdims=True)
    sums = np.array([np.nansum(values * (quarter == each), axis=2) for each in range(4)])
    demand = sums[:, :1]
    above = sums > AGREEING * demand
    below = sums * AGREEING < demand
    return np.asarray((above | (demand == 0)).all(axis=0) | (below | (demand == 0)).all(axis=0))


def _starts_alike(values: Array) -> Mask:
    """A tier that at first passes on exactly what it is asked for counts in the same units."""
    start = values[..., :2]
    return np.asarray(((start == start[0]) & (start > 0)).all(axis=2))
