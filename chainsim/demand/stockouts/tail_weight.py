"""How much heavier the upper tail of a file's demand is than the gamma distribution's."""

import math

import numpy as np

from chainsim.base.arrays import Array, Mask

TAIL_BEGINS, TAIL_ENDS = 1.5, 7.0
"""In cumulative hazard: from about the highest fifth of demands to the highest thousandth."""
FIRST_GUESS_WORTH = 30
"""For how many high demands the guess counts that the gamma is right."""
USUAL, HEAVIEST = 1.15, 1.5
"""Even gamma demand shows about the first, because its mean and variance are only estimated."""


class TailWeight:
    """Learnt from all items together, since some had the stock to show how high demand goes.

    A demand's cumulative hazard is −log of the chance of exceeding it. If the distribution is
    right, that is exponential with mean 1, and so is its excess over any threshold. The weight is
    the maximum likelihood estimate of that mean, with stock-outs as censored observations.
    """

    def __init__(self) -> None:
        self._exposure = self._observed = float(FIRST_GUESS_WORTH)

    @property
    def estimate(self) -> float:
        return self._exposure / self._observed

    @property
    def beyond_the_usual(self) -> float:
        """At least 1. A thin tail in ordinary periods says nothing of the peaks that run out."""
        return min(max(self.estimate / USUAL, 1.0), HEAVIEST)

    def add(self, chance_of_more: Array, ran_out: Mask) -> None:
        """For each sale of a period, the chance that the gamma gave to a higher demand."""
        hazards = -np.log(np.maximum(chance_of_more, 1e-300))
        self._exposure += math.fsum(hazards.clip(TAIL_BEGINS, TAIL_ENDS) - TAIL_BEGINS)
        self._observed += np.count_nonzero(
            ~ran_out & (hazards > TAIL_BEGINS) & (hazards < TAIL_ENDS)
        )
