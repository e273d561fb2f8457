"""The simple moving average."""

from typing import Literal

import numpy as np

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.settings import REQUIRED, Spec, Whole, setting
from chainsim.forecasting.base import ForecastTask, Model, flat


class MovingAverage(Spec):
    """Every future period is forecast as the mean of the last `window`."""

    kind: Literal["sma"] = "sma"
    window: Whole = setting(
        REQUIRED, "Periods averaged", give="a whole number from 1 to 100,000", ge=1, le=10**5
    )

    def warm_up(self, periods: int, season_length: int) -> int:
        return self.window

    def fit(self, history: Array, task: ForecastTask) -> Model:
        return _Window(len(history), self.window, task.steps)


class _Window:
    def __init__(self, lanes: int, window: int, steps: int) -> None:
        self._recent = np.zeros((lanes, window))
        self._window, self._steps, self._seen = window, steps, 0

    def update(self, demand: Array) -> Array:
        self._recent[:, self._seen % self._window] = demand
        self._seen += 1
        mean = sum_last_axis(self._recent) / min(self._seen, self._window)
        return flat(mean, self._steps)

    def level_variance(self) -> Array:
        return np.full(len(self._recent), 1 / min(self._seen, self._window))

    def describe(self, lane: int) -> str:
        return f"moving average of {self._window} periods"
