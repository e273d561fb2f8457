"""The protection interval, which is random when the lead time is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chainsim.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Interval:
    """`probabilities[k]` is the chance that the interval is k + 1 periods long.

    With `crossing`, a later order may arrive before an earlier one.
    """

    probabilities: Array
    review_period: int = 1
    crossing: bool = True

    @classmethod
    def fixed(cls, length: int, review_period: int = 1) -> "Interval":
        return cls(np.eye(1, length, length - 1)[0], review_period)

    @property
    def longest(self) -> int:
        return len(self.probabilities)

    @cached_property
    def is_random(self) -> bool:
        return bool(np.count_nonzero(self.probabilities) > 1)

    @cached_property
    def cover(self) -> Array:
        """For each step ahead, the chance that the interval reaches it."""
        return np.minimum(np.cumsum(self.probabilities[::-1])[::-1], 1.0)

    @cached_property
    def mean(self) -> float:
        return float(self.cover.sum())

    @cached_property
    def shipment_of_step(self) -> Indices:
        """Which shipment's delay decides whether each step is covered."""
        shortest = int(np.flatnonzero(self.probabilities)[0]) + 1
        steps = np.maximum(np.arange(self.longest) - shortest, 0)
        return steps // self.review_period if self.crossing else 0 * steps

    @cached_property
    def variance(self) -> float:
        """Of the number of periods whose demand is still on order.

        For shipments in sequence this is the variance of the lead time. Shipments that cross make
        up for each other, and it is then smaller.
        """
        together = self.shipment_of_step[:, None] == self.shipment_of_step
        covariance = np.minimum.outer(self.cover, self.cover) - np.outer(self.cover, self.cover)
        return float(covariance[together].sum())
