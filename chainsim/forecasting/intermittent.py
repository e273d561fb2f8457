"""Forecasts of intermittent demand, which smooth its size and its frequency apart.

Each starts from the training window's mean size and frequency. Any value but zero is a demand, so
a return counts as one of negative size.
"""

from typing import Any, Literal

import numpy as np

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.settings import Number, Spec, setting
from chainsim.forecasting.base import ForecastTask, Model, flat

NO_DEMAND = "there was no demand in training, so zero is forecast until the first"


def _constant(meaning: str) -> Any:
    return setting(0.1, meaning, give="a fraction from 0 to 1, such as 0.1", ge=0, le=1)


class Intermittent(Spec):
    """What the three methods have."""

    alpha: Number = _constant("The smoothing constant of the size of a demand")


class Croston(Intermittent):
    """Croston's method: the smoothed size of a demand ÷ the smoothed interval between demands.

    Like `sba` and `tsb`, it does not fit its constants, starts from the training window's means,
    and counts a negative value as a demand. After a training window of zeros, all three forecast
    zero until the first demand, with a note.
    """

    kind: Literal["croston"] = "croston"
    beta: Number = _constant("The smoothing constant of the interval")

    def fit(self, history: Array, task: ForecastTask) -> Model:
        return _Intervals(history, task.steps, "Croston", self.alpha, self.beta, 1.0)


class Sba(Intermittent):
    """The Syntetos–Boylan approximation: Croston's forecast × (1 − beta / 2), for less bias."""

    kind: Literal["sba"] = "sba"
    beta: Number = _constant("The smoothing constant of the interval")

    def fit(self, history: Array, task: ForecastTask) -> Model:
        return _Intervals(history, task.steps, "SBA", self.alpha, self.beta, 1 - self.beta / 2)


class Tsb(Intermittent):
    """Teunter, Syntetos and Babai's method: the smoothed size × the smoothed chance of a demand.

    The chance is revised in every period, so the forecast of an item that stops selling decays.
    """

    kind: Literal["tsb"] = "tsb"
    beta: Number = _constant("The smoothing constant of the chance of a demand")

    def fit(self, history: Array, task: ForecastTask) -> Model:
        return _Chances(history, task.steps, "TSB", self.alpha, self.beta)


class _Sizes:
    def __init__(self, history: Array, steps: int, name: str, alpha: float, beta: float) -> None:
        counts = np.count_nonzero(history, axis=1)
        self._steps, self._name, self._alpha, self._beta = steps, name, alpha, beta
        self._size = sum_last_axis(history) / np.maximum(counts, 1)
        self._chance = counts / history.shape[1]
        self._unseen = counts == 0
        self.notes = [NO_DEMAND if unseen else "" for unseen in self._unseen]

    def update(self, demand: Array) -> Array:
        occurs = demand != 0
        self._size += np.where(self._unseen, 1.0, self._alpha) * occurs * (demand - self._size)
        rate = self._size * self._frequency(occurs.astype(float))
        self._unseen &= ~occurs
        return flat(rate, self._steps)

    def _frequency(self, occurs: Array) -> Array:
        raise NotImplementedError

    def describe(self, lane: int) -> str:
        return f"{self._name}, alpha={self._alpha:.3f}, beta={self._beta:.3f}"


class _Intervals(_Sizes):
    def __init__(
        self, history: Array, steps: int, name: str, alpha: float, beta: float, factor: float
    ) -> None:
        super().__init__(history, steps, name, alpha, beta)
        self._factor, self._waited = factor, np.zeros(len(history))
        self._interval = 1 / np.where(self._unseen, 1.0, self._chance)

    def _frequency(self, occurs: Array) -> Array:
        self._waited += 1
        weight = np.where(self._unseen, 1.0, self._beta) * occurs
        self._interval += weight * (self._waited - self._interval)
        self._waited *= 1 - occurs
        return self._factor / self._interval


class _Chances(_Sizes):
    def _frequency(self, occurs: Array) -> Array:
        self._chance = self._chance + self._beta * (occurs - self._chance)
        return np.asarray(self._chance)
