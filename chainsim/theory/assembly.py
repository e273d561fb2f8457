"""The protection interval of a product that waits for the last of its parts.

Parts are interchangeable, so what is missing is not the slowest shipment of each order. It is the
largest of the amounts that the parts have outstanding.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from chainsim.base.arrays import Array, padded
from chainsim.theory.interval import Interval

STEPS_PER_PERIOD = 64
"""The grid for amounts that come in shares of a period's demand."""
NEGLIGIBLE = 1e-12


def slowest(parts: Sequence[Interval]) -> Interval:
    """For parts whose lead times are independent."""
    if len(parts) == 1 or not any(part.is_random for part in parts):
        return max(parts, key=lambda part: part.mean)
    grid = STEPS_PER_PERIOD if any(part.portions for part in parts) else 1
    within = np.cumsum(padded([_outstanding(part, grid) for part in parts]), axis=1)
    least, most = (within > NEGLIGIBLE).argmax(axis=1), (within > 1 - NEGLIGIBLE).argmax(axis=1)
    binding = (most > least.max()) | (np.arange(len(parts)) == least.argmax())
    kept = tuple(part for part, binds in zip(parts, binding, strict=True) if binds)
    if len(kept) == 1:
        return kept[0]
    chances = np.diff(within[binding].prod(axis=0), prepend=0.0).clip(0)
    amounts = np.arange(len(chances)) / grid
    variance = float(chances @ (amounts - chances @ amounts) ** 2)
    longest = max(part.longest for part in kept)
    lengths = _on_grid(np.minimum(amounts, longest), chances, longest + 1)[1:]
    return Interval(lengths / lengths.sum(), kept[0].review_period, False, (), kept, variance)


def _outstanding(part: Interval, grid: int) -> Array:
    """The chance that it has 0, 1 / grid, 2 / grid, … periods of demand on order."""
    from scipy.signal import convolve

    shipments = []
    for share, each in part.portions or [(1.0, part)]:
        for shipment in range(each.shipment_of_step[-1] + 1):
            reaches = each.cover[each.shipment_of_step == shipment]
            chances = -np.diff(reaches, prepend=1.0, append=0.0)
            steps = share * grid * np.arange(len(chances), dtype=np.float64)
            shipments.append(_on_grid(steps, chances, int(np.ceil(steps[-1])) + 1))
    return np.asarray(reduce(convolve, shipments))


def _on_grid(values: Array, chances: Array, size: int) -> Array:
    """Each chance is divided between the two whole numbers beside its value, keeping the mean."""
    below = values.astype(np.int64)
    above = chances * (values - below)
    both = np.bincount(below, chances - above, size + 1) + np.bincount(below + 1, above, size + 1)
    return np.asarray(both[:size], dtype=float)
