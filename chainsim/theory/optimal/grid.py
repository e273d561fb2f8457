"""Independent demand as chances on an even grid, which is what the exact solvers work on."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chainsim.base.arrays import Array

TAIL = 1e-12
"""The chance of the largest demands, which are left off the grid."""


@dataclass(frozen=True)
class GridDemand:
    """`chances[k]` is the chance that demand is k × `step`."""

    chances: Array
    step: float

    @classmethod
    def from_cdf(cls, cdf: Callable[[Array], Array], largest: float, step: float) -> "GridDemand":
        """Each value goes to the nearest point of the grid, and a negative one to zero."""
        points = np.arange(math.ceil(largest / step) + 1)
        chances = np.diff(cdf((points + 0.5) * step), prepend=0.0)
        return cls(chances / chances.sum(), step)

    @property
    def values(self) -> Array:
        return self.step * np.arange(len(self.chances), dtype=np.float64)

    @property
    def mean(self) -> float:
        return float(self.chances @ self.values)

    def over(self, periods: int) -> "GridDemand":
        """The total demand of so many periods."""
        from scipy.fft import irfft, next_fast_len, rfft

        size = periods * (len(self.chances) - 1) + 1
        padded = next_fast_len(max(size, len(self.chances)), real=True)
        chances = irfft(rfft(self.chances, padded) ** periods, padded)[:size]
        at_least = np.cumsum(chances[::-1])[::-1]
        kept = np.maximum(chances[: np.flatnonzero(at_least > TAIL)[-1] + 1], 0.0)
        return GridDemand(kept / kept.sum(), self.step)
