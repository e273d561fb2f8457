"""Profiles: how much more than its level an item should sell in each coming period."""

import numpy as np

from chainsim.base.arrays import Array, Mask, divided
from chainsim.base.pools import Pools
from chainsim.base.running import RunningMean
from chainsim.demand.known import KnownInAdvance
from chainsim.demand.promotions import Uplift
from chainsim.forecasting.base import ForecastTask
from chainsim.forecasting.blend.occasions import Occasions, days_of_the_month
from chainsim.forecasting.blend.seasons import OWN_PATTERN, Season

HOLIDAY_WORTH, DAY_WORTH = 0.3, 25.0
"""For how many occurrences the guess counts that a holiday, or a day, is like others."""
NEARLY_SHUT = 0.3
"""A period with a lower index says too little about demand to learn anything else from."""


class Profiles:
    """The flat profile, then that of promotions, then each season's patterns on top of those.

    Attributes:
        patterns: `(steps, profiles, lanes)`, for the coming periods.
        occasions: `(steps, lanes)`. The factor for holidays and pay days, which all profiles share.
        unseasonal: How many of the profiles have no season.
        usual: The profile that suits most items: promotions, and their own shortest season.
    """

    def __init__(
        self, task: ForecastTask, pools: Pools, seasons: tuple[int, ...], known: KnownInAdvance
    ) -> None:
        self._period, self._steps = task.first_period, max(task.steps, task.horizon)
        self._lanes = len(pools.number)
        self.seasons = [Season(length, task.horizon, pools) for length in seasons]
        self._uplift = Uplift(known.promotions, pools) if known.promotions else None
        self._calendars: list[Occasions] = []
        if known.holidays is not None:
            self._calendars.append(Occasions(known.holidays.occasion, pools, HOLIDAY_WORTH))
        if seasons and task.calendar is not None and task.calendar.unit == task.frequency == "day":
            self._calendars.append(Occasions(days_of_the_month(task.calendar), pools, DAY_WORTH))
        self._noise = RunningMean(self._lanes, rate=0.03)
        self.unseasonal = 1 if self._uplift is None else 2
        self.usual = self.unseasonal + OWN_PATTERN if seasons else self.unseasonal - 1
        self._look_ahead()

    def of_season(self, number: int) -> slice:
        first = self.unseasonal + number * Season.PATTERNS
        return slice(first, first + Season.PATTERNS)

    def update(self, demand: Array, *, paused: Mask, expected: Array, weight: Array) -> Array:
        """Learn from a period, and return its index in each profile, `(profiles, lanes)`.

        `expected` is the forecast of the period without `occasions`, and `weight` is how far that
        can be trusted, from 0 to 1.
        """
        selling = np.where(paused, np.nan, demand)
        factor = self._learn_occasions(selling, expected, weight)
        if self._uplift is not None:
            index = factor
            if self.seasons and self.seasons[0].length <= 7:
                index = factor * self.seasons[0].indices(1)[0, OWN_PATTERN]
            self._uplift.update(self._period, without_index(selling, index))
        now = self.patterns[0] * factor
        below = self.unseasonal - 1
        for number, season in enumerate(self.seasons):
            season.update(demand, exposure=now[below])
            below = self.of_season(number).start + OWN_PATTERN
        self._period += 1
        self._look_ahead()
        return np.asarray(now)

    def _learn_occasions(self, demand: Array, expected: Array, weight: Array) -> Array:
        """Return the period's factor, now that it has been seen. A holiday hides a pay day."""
        factor = np.ones(self._lanes)
        if self._calendars:
            is_open = weight > NEARLY_SHUT
            limit = 9 + 30 * self._noise.value
            relative = np.minimum(
                divided(demand - expected * self.occasions[0], expected) ** 2, limit
            )
            for calendar in self._calendars:
                noise = self._noise.value
                calendar.update(self._period, demand, expected=expected, weight=weight, noise=noise)
                factor *= calendar.factors(self._period, 1)[0]
                weight = weight * (calendar.occasion(self._period) is None)
            self._noise.add(np.where(is_open & (factor > NEARLY_SHUT), relative, np.nan))
        return factor

    def _look_ahead(self) -> None:
        self.occasions = np.ones((self._steps, self._lanes))
        parts = [self.occasions[:, None].copy()]
        if self._uplift is not None:
            parts.append(self._uplift.factors(self._period, self._steps)[:, None])
        below = parts[-1]
        for season in self.seasons:
            parts.append(below * season.indices(self._steps))
            below = parts[-1][:, OWN_PATTERN, None]
        self.patterns: Array = np.concatenate(parts, axis=1)
        for calendar in self._calendars:
            self.occasions *= calendar.factors(self._period, self._steps)


def without_index(demand: Array, index: Array) -> Array:
    """Demand as it would have been in a usual period; NaN where that cannot be told."""
    return np.where(index > NEARLY_SHUT, demand / np.maximum(index, NEARLY_SHUT), np.nan)
