"""A pooled regression that corrects the blend by what recent periods suggest.

It finds patterns that no profile has: a dip after a peak, a trend, or promotions in every other
week.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, divided, or_zero, sum_tables
from chainsim.base.pools import Pools, worth_of_one
from chainsim.base.running import RunningMean

RATES = (0.5, 0.15, 0.02)
WEEKS_BACK = 4
PULL, PULL_OF_WEEKDAY = 40.0, 12.0
"""For how many errors two guesses count: no correction, and that one weekday is like the rest."""
KEEP = 0.998
LARGEST_HINT = 3.0
"""In units of the item's usual error."""
BELOW_ALL = 0.9
"""The share of the forecast below which a correction needs some other forecast to agree."""
DOUBT = 10.0
"""The squared corrections, in those units, that must have been tried before half is trusted."""


class _Pending(NamedTuple):
    """A correction whose horizon has not passed. `hints` and `proposed` are in units of `scale`."""

    forecast: Array
    scale: Array
    hints: Array
    proposed: Array
    like_items: Pools
    weekday: int


class Correction:
    """Regresses the error over the horizon on hints: how far other forecasts lie from the blend's.

    A correction is applied only as far as the earlier ones, made in the same way, have helped.

    Args:
        pools: How many pools of like items there are.
        week: The periods in a week, each of which has its own regression; 1 for none.
    """

    def __init__(self, lanes: int, *, pools: int, week: int, horizon: int) -> None:
        self._week, self._horizon, self._seen = week, horizon, 0
        self._recent = np.zeros((max(WEEKS_BACK * week, 2), lanes))
        self._means = [RunningMean(lanes, rate) for rate in RATES]
        self._error_size = RunningMean(lanes, rate=0.03)
        self._demand = np.zeros((horizon, lanes))
        self._pending: deque[_Pending] = deque(maxlen=horizon)
        self._products: Array | None = None  # (weekdays, pools, hints, hints and the error)
        self._record = np.zeros((2, pools))  # Sums of proposed × error, and of proposed².

    def update(self, demand: Array, adjusted: Array) -> None:
        """`adjusted` is demand ÷ its index, and NaN where that says nothing."""
        for mean in self._means:
            mean.add(adjusted)
        filled = np.where(np.isnan(adjusted), self._means[1].value, adjusted)
        self._recent[self._seen % len(self._recent)] = filled
        self._demand[self._seen % self._horizon] = demand
        self._seen += 1
        if len(self._pending) == self._horizon:
            self._learn(self._pending[0], sum_tables(self._demand))

    def factor(
        self, forecast: Array, *, others: Array, indices: Array, like_items: Pools, selling: Mask
    ) -> Array:
        """What to multiply `forecast`, that of the horizon, by.

        `others` has a row for each other forecast of it, and `indices` one for each of its periods.
        """
        scale = self._error_size.value * (selling & (self._error_size.count > 2))
        latest, earlier = self._from_recent_demand(indices)
        rivals = np.array([*latest, *earlier, *others])
        hints = (rivals - forecast) * divided(np.ones(1), scale)
        hints = hints.clip(-LARGEST_HINT, LARGEST_HINT)
        hints = np.vstack([hints, like_items.mean(hints[: len(latest)], scale > 0)])

        weekday = self._seen % self._week
        proposed = like_items.combine(self._coefficients(weekday, len(hints)), hints)[0]
        open_forecast = np.where(selling, forecast, np.nan)
        self._pending.append(_Pending(open_forecast, scale, hints, proposed, like_items, weekday))
        helped = self._record[0] / (self._record[1] + DOUBT)
        trust = like_items.to_lanes((1.5 * helped - 0.05).clip(0, 1))
        # After a fall in demand the usual error is far too large, and so would the correction be.
        least = np.minimum(rivals.min(axis=0), BELOW_ALL * forecast)
        corrected = np.maximum(forecast + trust * scale * proposed, least)
        return divided(corrected, forecast, 1.0).clip(0.3, 3)

    def _from_recent_demand(self, indices: Array) -> tuple[list[Array], list[Array]]:
        """Forecasts of the horizon: those whose mean over the pool is a hint too, and the rest."""

        def ago(periods: Indices | int) -> Array:
            return np.asarray(self._recent[(self._seen - periods) % len(self._recent)])

        total = sum_tables(indices)
        latest = [ago(1) * total, self._means[0].value * total]
        earlier = [ago(2) * total, *(mean.value * total for mean in self._means[1:])]
        if self._week > 1:
            lags = self._week * np.arange(1, WEEKS_BACK + 1)
            weeks = [sum_tables(indices * ago(n - np.arange(self._horizon) % n)) for n in lags]
            last_week = sum_tables(ago(np.arange(1, self._week + 1))) / self._week
            latest += weeks[:2]
            earlier += [*weeks[2:], last_week * total]
        return latest, earlier

    def _coefficients(self, weekday: int, hints: int) -> Array:
        if self._products is None:
            self._products = np.zeros((self._week, self._record.shape[1], hints, hints + 1))
        products = sum_tables(self._products)
        found = np.linalg.solve(products[..., :-1] + PULL * np.eye(hints), products[..., -1:])
        if self._week > 1:
            products = self._products[weekday]
            gram = products[..., :-1] + PULL_OF_WEEKDAY * np.eye(hints)
            found = np.linalg.solve(gram, products[..., -1:] + PULL_OF_WEEKDAY * found)
        return np.asarray(found.swapaxes(1, 2))

    def _learn(self, made: _Pending, actual: Array) -> None:
        assert self._products is not None
        error, size = actual - made.forecast, self._error_size
        limit = np.where(size.count > 3, 4 * size.value + 0.1 * made.forecast, np.inf)
        size.add(np.minimum(np.abs(error), limit))

        usable = ~np.isnan(error) & (made.scale > 0)
        weight = usable * worth_of_one(made.like_items.size(usable), self._horizon)
        scaled = or_zero(divided(error, made.scale)).clip(-LARGEST_HINT - 1, LARGEST_HINT + 1)
        self._products *= KEEP
        self._products[made.weekday] += made.like_items.products(
            made.hints * weight, np.vstack([made.hints, scaled])
        )
        tried = np.array([scaled, made.proposed]) * made.proposed * weight
        self._record = KEEP**2 * self._record + made.like_items.sums(tried)
