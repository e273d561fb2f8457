"""A fitted ETS model, and rolling forecasts from one such model to a lane."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.base.kernels import kernel

MOST_SURPRISE = 100.0
"""Demand this many times its forecast would wreck a multiplicative season."""

MADE_ADDITIVE = "demand left the range of a multiplicative season, so the season was made additive"


@dataclass(frozen=True)
class EtsModel:
    """Its letters, its constants, and its states before the first period.

    `error` is "A" or "M", `trend` "N", "A" or "Ad", and `season` "N", "A" or "M".
    """

    error: str = "A"
    trend: str = "N"
    season: str = "N"
    alpha: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0
    phi: float = 1.0
    first_level: float = 0.0
    first_trend: float = 0.0
    first_season: tuple[float, ...] = (0.0,)
    loglik: float = np.nan
    aicc: float = np.nan
    note: str = ""

    @property
    def name(self) -> str:
        return f"ETS({self.error},{self.trend},{self.season})"

    def __str__(self) -> str:
        has = {
            "alpha": True,
            "beta": self.trend != "N",
            "gamma": self.season != "N",
            "phi": self.trend == "Ad",
        }
        return ", ".join([self.name, *(f"{k}={getattr(self, k):.3f}" for k in has if has[k])])


class RollingEts:
    """Point forecasts with fixed constants."""

    def __init__(self, models: Sequence[EtsModel], steps: int) -> None:
        self.models = models
        self._steps, self._seen = steps, 0
        self._constants = np.array([(m.alpha, m.beta, m.gamma, m.phi) for m in models])
        self._states = np.array([(m.first_level, m.first_trend) for m in models])
        self._multiplies = np.array([m.season == "M" for m in models])
        self._seasons = np.zeros((len(models), max(len(m.first_season) for m in models)))
        for row, model in zip(self._seasons, models, strict=True):
            row[:] = model.first_season

    def update(self, demand: Array) -> Array:
        forecasts = np.empty((len(demand), self._steps))
        _roll(
            np.array(demand, dtype=float),
            self._seen,
            self._constants,
            (self._states, self._seasons, self._multiplies),
            forecasts,
        )
        self._seen += 1
        return forecasts

    @property
    def notes(self) -> list[str]:
        return [
            MADE_ADDITIVE if model.season == "M" and not multiplies else model.note
            for model, multiplies in zip(self.models, self._multiplies, strict=True)
        ]

    def psi_weights(self, count: int) -> Array:
        """α + β(φ + … + φʲ) at lag j, plus γ at whole seasons.

        A model with a multiplicative part gets those of the additive one with its constants.
        """
        alpha, beta, gamma, phi = self._constants.T
        weights, damped = np.ones((len(alpha), count)), np.zeros(len(alpha))
        for lag in range(1, count):
            damped = phi * (1 + damped)
            weights[:, lag] = alpha + beta * damped + gamma * (lag % self._seasons.shape[1] == 0)
        return weights

    def describe(self, lane: int) -> str:
        return str(self.models[lane])


@kernel
def _roll(
    demand: Array, seen: int, constants: Array, state: tuple[Array, Array, Mask], forecasts: Array
) -> None:
    states, seasons, multiplies = state
    length = seasons.shape[1]
    slot = seen % length
    for lane in range(len(demand)):
        alpha, beta = constants[lane, 0], constants[lane, 1]
        gamma, phi = constants[lane, 2], constants[lane, 3]
        trend = phi * states[lane, 1]
        base = states[lane, 0] + trend
        if multiplies[lane] and not 0 < demand[lane] < MOST_SURPRISE * base * seasons[lane, slot]:
            multiplies[lane] = False
            for i in range(length):
                seasons[lane, i] = (seasons[lane, i] - 1) * max(base, 0.0)
        index = seasons[lane, slot]
        if multiplies[lane]:
            of_level, of_season = demand[lane] / index - base, demand[lane] / base - index
        else:
            of_level = of_season = demand[lane] - base - index
        base, trend = base + alpha * of_level, trend + beta * of_level
        states[lane, 0], states[lane, 1] = base, trend
        seasons[lane, slot] += gamma * of_season
        for step in range(forecasts.shape[1]):
            trend *= phi
            base += trend
            index = seasons[lane, (slot + 1 + step) % length]
            forecasts[lane, step] = base * index if multiplies[lane] else base + index
