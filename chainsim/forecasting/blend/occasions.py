"""What holidays and the days of the month do to demand, learnt each time that one comes round."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np

from chainsim.base.arrays import Array, divided, or_zero
from chainsim.base.pools import Pools
from chainsim.data.calendar import Calendar
from chainsim.demand.holidays import REGIONAL, Occasion

LARGEST_FACTOR = 5.0
LEAST_DIFFERENCE = 0.004
"""The least variance assumed between the true factors of a pool's items."""


class Occasions:
    """A factor on demand for each occasion: the ratio of demand to what was otherwise expected.

    The pool's factor is shrunk towards that of all occasions of the kind, so a shop that was shut
    on earlier holidays is expected to be shut on a new one. An item's own factor is shrunk towards
    its pool's, the less so the more the items have differed by more than their noise.

    Args:
        occasion: What sets a period apart, if anything does.
        prior_worth: For how many occurrences a pool's first guess counts.
    """

    def __init__(
        self, occasion: Callable[[int], Occasion | None], pools: Pools, prior_worth: float
    ) -> None:
        lanes = len(pools.number)
        self.occasion, self._pools, self._prior_worth = occasion, pools, prior_worth
        # Weighted sums of ratios, and their weights. A pool also has the variance between items.
        self._own: dict[Occasion, Array] = defaultdict(lambda: np.zeros((2, lanes)))
        self._shared: dict[Occasion | str, Array] = defaultdict(lambda: np.zeros((3, pools.count)))
        self._factors: dict[Occasion | None, Array] = {None: np.ones(lanes)}
        self._noise = np.zeros(lanes)

    def factors(self, period: int, steps: int) -> Array:
        """From `period` on, `(steps, lanes)`."""
        return np.array([self._factor(self.occasion(period + step)) for step in range(steps)])

    def update(
        self, period: int, demand: Array, *, expected: Array, weight: Array, noise: Array
    ) -> None:
        """`weight` is 1 for a usual period, and `noise` is a lane's mean squared relative error."""
        if (occasion := self.occasion(period)) is None:
            return
        weight = np.where(np.isnan(demand), 0.0, weight)
        # For a slow mover, one ordinary sale is many times what was expected.
        observed = np.clip(divided(or_zero(demand), expected), 0, LARGEST_FACTOR * (1 + noise))
        self._own[occasion] += [observed * weight, weight]

        terms = np.array([observed, observed**2 - noise, np.ones_like(noise)])
        total, squares, count = self._pools.sums(terms * (weight / (1 + noise)))
        mean, trust = divided(total, count), count / (count + 1)
        between_items = divided(squares, count) - mean**2
        for key in (occasion, occasion.kind):
            self._shared[key] += [mean * trust, trust, between_items * trust]
        self._noise = noise.copy()
        self._factors = {None: self._factors[None]}

    def _factor(self, occasion: Occasion | None) -> Array:
        if occasion is not None and occasion not in self._factors:
            shared = np.ones(self._pools.count)
            for key in (occasion,) if occasion.kind == REGIONAL else (occasion.kind, occasion):
                total, count, between_items = self._shared[key]
                shared = (total + self._prior_worth * shared) / (count + self._prior_worth)
            difference = np.maximum(between_items / (count + 0.5), LEAST_DIFFERENCE)
            worth = (self._noise + LEAST_DIFFERENCE) / self._pools.to_lanes(difference)
            total, count = self._own[occasion]
            factor = (total + worth * self._pools.to_lanes(shared)) / (count + worth)
            self._factors[occasion] = factor
        return self._factors[occasion]


def days_of_the_month(calendar: Calendar) -> Callable[[int], Occasion]:
    """Pay days move demand. Three days in a row are of one kind, as are the last three."""

    @cache
    def occasion(period: int) -> Occasion:
        date = calendar.label(period)
        left = date.days_in_month - date.day
        if left < 3:
            return Occasion("last days", str(left))
        return Occasion(f"days from {date.day - (date.day - 1) % 3}", str(date.day))

    return occasion
