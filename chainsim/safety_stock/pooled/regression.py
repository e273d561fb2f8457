"""Quantile regressions that are updated as errors arrive, one set for each pool of lanes."""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, divided, sum_last_axis
from chainsim.base.kernels import summing_kernel
from chainsim.base.pools import Pools

QUANTILES = np.array([0.2, 0.5, 0.8, 0.9, 0.95, 0.99, 0.998])
"""Those that are fitted, whatever the target. Any other is read off between them."""
PULL, PULL_OF_CONSTANT = 20.0, 10.0
"""For how many errors the first guesses count: that no sign matters, and Student's t."""
DEGREES_OF_FREEDOM = 7
FORGETTING, YOUTH = 2.0, 50
"""After n updates, the past loses the share FORGETTING ÷ (n + YOUTH) of its weight."""
SHARED_RISE = 0.25
"""The share by which the signs may raise the quantiles of a whole pool at once."""
HALVINGS = 7


class QuantileRegression:
    """Stochastic Newton steps on the pinball loss, so that no past error needs to be kept.

    The errors so far are summed up by the coefficients and by the Gram matrix of their signs, which
    says how firmly each coefficient is known. A period's errors move the coefficients for as long
    as that lowers their own loss by more than it raises the loss of the past.

    Attributes:
        scores, densities: Of the standard normal distribution, at `QUANTILES`.
        coefficients: `(pools, quantiles, signs)`. The first sign is the constant.
    """

    def __init__(self, pools: int, signs: int) -> None:
        from scipy.special import ndtri, stdtrit

        self.scores: Array = ndtri(QUANTILES)
        self.densities: Array = np.exp(-(self.scores**2) / 2) / np.sqrt(2 * np.pi)
        self._first_guess = np.zeros((len(QUANTILES), signs))
        self._first_guess[:, 0] = stdtrit(DEGREES_OF_FREEDOM, QUANTILES)
        self.coefficients = np.tile(self._first_guess, (pools, 1, 1))
        self._pull = np.diag(np.where(np.arange(signs), PULL, PULL_OF_CONSTANT))
        self._grams = np.zeros((pools, signs, signs))
        self._updates = np.zeros(pools)

    def predict(self, signs: Array, pools: Pools, counted: Mask) -> Array:
        """From `(signs, lanes)` to `(quantiles, lanes)`.

        After a shock that all items shared, their signs are all unusual at once, and what the
        regression knows of that rests on the one shock. So the mean quantile of a pool's `counted`
        lanes may lie only a little above that of a lane with the usual signs.
        """
        quantiles = pools.combine(self.coefficients, signs)
        usual = pools.to_lanes(_with_usual_signs(self.coefficients, self._grams).T)
        most = usual + SHARED_RISE * np.maximum(usual, 1)
        return np.asarray(quantiles - np.maximum(pools.mean(quantiles, counted) - most, 0))

    def update(self, signs: Array, errors: Array, weights: Array, pools: Pools) -> None:
        """Take an error of each lane. One with no weight is passed over."""
        lanes = pools.order[weights[pools.order] > 0]
        if not len(lanes):
            return
        active, number = np.unique(pools.number[lanes], return_inverse=True)
        pools, signs, weights = Pools(number, len(active)), signs[:, lanes], weights[lanes]
        self._updates[active] += 1
        keep = 1 - FORGETTING / (self._updates[active] + YOUTH)
        past, coefficients = self._grams[active] * keep[:, None, None], self.coefficients[active]

        residuals = errors[lanes] - pools.combine(coefficients, signs)
        slopes = QUANTILES[:, None] - (residuals < 0)
        products = pools.products(signs * weights, np.vstack([signs, slopes]))
        grams = past + products[..., : len(signs)]
        steps = np.linalg.solve(grams + self._pull, products[..., len(signs) :]).swapaxes(1, 2)
        densities = self._error_densities(coefficients, grams)
        steps = np.ascontiguousarray(steps / densities[..., None])

        firmness = densities * sum_last_axis(steps @ (past + self._pull) * steps)
        moves = pools.combine(steps, signs)
        lengths = _step_lengths(residuals, moves, weights, firmness, pools.ends)
        self.coefficients[active] = coefficients + lengths[..., None] * steps
        self._grams[active] = grams

    def forget(self, kept: Array) -> None:
        """Keep only a share of what each pool has learnt."""
        self._grams *= kept[:, None, None]
        learnt = self.coefficients - self._first_guess
        self.coefficients -= (1 - kept[:, None, None]) * learnt

    def _error_densities(self, coefficients: Array, grams: Array) -> Array:
        """At each quantile, from how far apart its neighbours lie for a lane with mean signs."""
        typical = _with_usual_signs(coefficients, grams)
        above = np.minimum(np.arange(len(QUANTILES)) + 1, len(QUANTILES) - 1)
        below = np.maximum(np.arange(len(QUANTILES)) - 1, 0)
        spread = (typical[:, above] - typical[:, below]) / (self.scores[above] - self.scores[below])
        return np.asarray(self.densities / spread.clip(0.3, 10))


def _with_usual_signs(coefficients: Array, grams: Array) -> Array:
    """`(pools, quantiles)`, for a lane whose signs are the mean of those that were learnt from."""
    mean_signs = divided(grams[:, 0], grams[:, 0, :1])
    mean_signs[:, 0] = 1.0
    return sum_last_axis(coefficients * mean_signs[:, None])


@summing_kernel
def _step_lengths(
    residuals: Array, moves: Array, weights: Array, firmness: Array, ends: Indices
) -> Array:
    """Bisection for the share of each step, up to twice it, at which the two losses balance."""
    lengths = np.zeros(firmness.shape)
    for pool in range(len(ends)):
        rows = slice(ends[pool - 1] if pool else 0, ends[pool])
        for at in range(len(QUANTILES)):
            residual, move, weight = residuals[at, rows], moves[at, rows], weights[rows]
            low, high = 0.0, 2.0
            for _ in range(HALVINGS):
                length, gain = (low + high) / 2, 0.0
                for row in range(len(move)):
                    covered = 1.0 if residual[row] < length * move[row] else 0.0
                    gain += weight[row] * move[row] * (QUANTILES[at] - covered)
                if gain > firmness[pool, at] * length:
                    low = length
                else:
                    high = length
            lengths[pool, at] = (low + high) / 2
    return lengths
