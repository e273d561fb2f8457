"""The protection interval, which is random when the lead time is."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chainsim.base.arrays import Array, Indices, padded


@dataclass(frozen=True, eq=False)
class Interval:
    """`probabilities[k]` is the chance that the interval is k + 1 periods long.

    With `crossing`, a later order may arrive before an earlier one. An order that is split between
    suppliers has `portions`, each a share with its own interval; `probabilities` is then the part
    of an order that has each length. Where any of several `parts` of an assembly can be the last,
    it is the chance that so many periods' demand is outstanding.

    Attributes:
        review_period: The periods from one order to the next.
    """

    probabilities: Array
    review_period: int = 1
    crossing: bool = True
    portions: tuple[tuple[float, "Interval"], ...] = ()
    parts: tuple["Interval", ...] = ()
    variance_of_parts: float = 0.0

    @classmethod
    def fixed(cls, length: int, review_period: int = 1) -> "Interval":
        return cls(np.eye(1, length, length - 1)[0], review_period)

    @classmethod
    def split(cls, portions: Sequence[tuple[float, "Interval"]]) -> "Interval":
        """Of an order that goes to several suppliers in fixed shares."""
        first = portions[0][1]
        if len(portions) == 1:
            return first
        table = padded([share * each.probabilities for share, each in portions])
        return cls(table.sum(axis=0), first.review_period, portions=tuple(portions))

    @cached_property
    def signature(self) -> Hashable:
        """Equal for intervals that are the same in every respect."""
        portions = tuple((share, each.signature) for share, each in self.portions)
        parts = tuple(each.signature for each in self.parts)
        return self.probabilities.tobytes(), self.review_period, self.crossing, portions, parts

    @property
    def longest(self) -> int:
        """The most periods that it can have."""
        return len(self.probabilities)

    @cached_property
    def is_random(self) -> bool:
        if self.portions:
            return any(each.is_random for _, each in self.portions)
        return bool(self.parts or np.count_nonzero(self.probabilities) > 1)

    @cached_property
    def cover(self) -> Array:
        """For each step ahead, the chance that the interval reaches it, or the share that does."""
        return np.minimum(np.cumsum(self.probabilities[::-1])[::-1], 1.0)

    @cached_property
    def mean(self) -> float:
        return float(self.cover.sum())

    @cached_property
    def squared_cover(self) -> Array:
        """The weight of each step's error variance in that of the whole interval."""
        return self.cover**2 if self.portions else self.cover

    @cached_property
    def mean_square(self) -> float:
        """The weight of an error that all steps share."""
        lengths = np.arange(1, self.longest + 1)
        return self.mean**2 if self.portions else float(self.probabilities @ lengths**2)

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
        if self.portions:
            return sum(share**2 * each.variance for share, each in self.portions)
        if self.parts:
            return self.variance_of_parts
        together = self.shipment_of_step[:, None] == self.shipment_of_step
        covariance = np.minimum.outer(self.cover, self.cover) - np.outer(self.cover, self.cover)
        return float(covariance[together].sum())
