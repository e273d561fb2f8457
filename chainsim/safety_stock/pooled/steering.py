"""Shifting each quantile of a pool by how often its levels have been exceeded."""

import numpy as np

from chainsim.base.arrays import Array

FEW_ITEMS = 20
"""The misses of a pool of so many items count half, because they tell mostly of chance."""
QUICK_GAIN, QUICK_PACE = 2.0, 0.14
"""The quick shift tends to a multiple of the gap, and goes this share of the way in a horizon."""
LASTING_PACE = 0.2
"""The share of the gap that is added to the lasting shift in a horizon."""
SHORTEST_HORIZON = 3
"""Misses are seen a horizon late, so faster steering would swing. A shorter one counts as this."""
LARGEST_SHIFT, MOST_OWED = 1.0, 0.5
"""Limits of the whole shift, and of a lasting rise. Misses come in bursts, and a burst would
otherwise be made up for with months of surplus."""


class Steering:
    """Proportional and integral control of service. Shifts are in units of an item's scale.

    The gap is the shift that would have given the wanted share of misses, if errors were normal.
    The quick shift follows the recent gaps, but closes only part of one that lasts. The lasting
    shift adds them all up, so it keeps moving until the pool's service is on target.

    Args:
        quantiles: The share of horizons that each level should cover.
        densities: Of the standard normal distribution, at those quantiles.
    """

    def __init__(self, quantiles: Array, densities: Array, *, pools: int, horizon: float) -> None:
        self._wanted, self._densities = 1 - quantiles[:, None], densities[:, None]
        self._horizon = max(horizon, SHORTEST_HORIZON)
        self._quick, self._lasting = np.zeros((2, len(quantiles), pools))

    @property
    def shifts(self) -> Array:
        """`(quantiles, pools)`."""
        return np.asarray((self._quick + self._lasting).clip(-LARGEST_SHIFT, LARGEST_SHIFT))

    def learn(self, missed: Array, items: Array) -> None:
        """`missed` is the share of each pool's `items` whose demand exceeded each level."""
        gap = np.minimum((missed - self._wanted) / self._densities, 40)
        gap *= items / (items + FEW_ITEMS)
        self._quick += QUICK_PACE / self._horizon * (QUICK_GAIN * gap - self._quick) * (items > 0)
        self._quick = self._quick.clip(-LARGEST_SHIFT, LARGEST_SHIFT)
        # The misses of a lone item would add up to a slow drift, and nothing else.
        self._lasting += LASTING_PACE / self._horizon * gap * (items > 1)
        self._lasting = self._lasting.clip(-LARGEST_SHIFT, MOST_OWED)

    def forget(self, kept: Array) -> None:
        """Keep only a share of each pool's lasting shift."""
        self._lasting *= kept
