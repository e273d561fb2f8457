"""A gamma variable that is known to lie above a bound."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, divided

FAR_OUT = 1e-12
"""Beyond a bound that is so unlikely, the formulas lose their digits. The tail is then taken as
exponential."""


class GammaTail(NamedTuple):
    """Each of the three has an entry for each lane."""

    bound: Array
    shape: Array
    scale: Array

    def chance(self) -> Array:
        """That the variable lies above the bound."""
        from scipy.special import gammaincc

        return np.asarray(gammaincc(self.shape, self.bound / self.scale))

    def moments(self) -> tuple[Array, Array]:
        """The mean and the variance."""
        from scipy.special import gammaln, xlogy

        shape, bound = self.shape, self.bound / self.scale
        chance = self.chance()
        lift = np.exp(xlogy(shape, bound) - bound - gammaln(shape)) / np.maximum(chance, FAR_OUT)
        excess = shape + lift - bound
        variance = np.maximum(shape + lift * (1 - excess), 0.0)
        excess = np.where(chance > FAR_OUT, excess, self._far_excess())
        variance = np.where(chance > FAR_OUT, variance, excess**2)
        return self.bound + self.scale * excess, self.scale**2 * variance

    def quantile(self, share_above: Array) -> Array:
        """The value that this share of the tail exceeds."""
        from scipy.special import gammainccinv

        chance = self.chance()
        near = self.scale * gammainccinv(self.shape, chance * share_above)
        far = self.bound - self.scale * self._far_excess() * np.log(share_above)
        return np.where(chance > FAR_OUT, near, far)

    def _far_excess(self) -> Array:
        """In scales: one over the rate at which the density falls at the bound."""
        bound = self.bound / self.scale
        return divided(bound, bound - self.shape + 1)
