"""Forecasts that repeat the last value, or the last season."""

from typing import Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import Spec, Whole, setting
from chainsim.forecasting.base import ForecastTask, Model
from chainsim.theory.arima import Differencing


class Naive(Spec):
    """Every future period is forecast as the last value."""

    kind: Literal["naive"] = "naive"

    def fit(self, history: Array, task: ForecastTask) -> Model:
        return _LastSeason(len(history), 1, task.steps)


class SeasonalNaive(Spec):
    """A period is forecast as the last value at the same point of the season.

    Without a season it is `naive`, with a note.
    """

    kind: Literal["seasonal_naive"] = "seasonal_naive"
    season_length: Whole | None = setting(
        None,
        "Periods in a season; that of the customer demand if absent",
        give="a whole number from 1 to 100,000, such as 12",
        ge=1,
        le=10**5,
    )

    def warm_up(self, periods: int, season_length: int) -> int:
        return self.season_length or season_length

    def fit(self, history: Array, task: ForecastTask) -> Model:
        length = self.season_length or task.season_length
        model = _LastSeason(len(history), length, task.steps)
        if self.season_length is None and length == 1:
            note = "demand has no season_length, so the last value is forecast"
            model.notes = [note] * len(history)
        return model


class _LastSeason:
    """Until a whole season has been seen, the last value stands in for the rest of it."""

    notes: list[str] | None = None

    def __init__(self, lanes: int, length: int, steps: int) -> None:
        self._recent = np.zeros((lanes, length))
        self._length, self._ahead, self._seen = length, np.arange(steps), 0
        walk = Differencing(0, 1, length) if length > 1 else Differencing(1, 0, 1)
        self.differencing = [walk] * lanes

    def update(self, demand: Array) -> Array:
        if self._seen < self._length:
            self._recent[:, self._seen :] = demand[:, None]
        self._recent[:, self._seen % self._length] = demand
        self._seen += 1
        return self._recent.take((self._seen + self._ahead) % self._length, axis=1)

    def psi_weights(self, count: int) -> Array:
        """Those of the random walk for which the forecast is the best one."""
        weights = (np.arange(count) % self._length == 0).astype(float)
        return np.tile(weights, (len(self._recent), 1))

    def describe(self, lane: int) -> str:
        return f"seasonal naive, season of {self._length}" if self._length > 1 else "naive"
