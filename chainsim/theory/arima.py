"""A seasonal ARIMA model with known coefficients."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.theory.polynomials import multiply


class Differencing(NamedTuple):
    """The operator (1 − B)^d (1 − B^season_length)^seasonal_d."""

    d: int = 0
    seasonal_d: int = 0
    season_length: int = 1

    @property
    def span(self) -> int:
        """How many observations it uses up."""
        return self.d + self.seasonal_d * self.season_length

    @property
    def lags(self) -> Array:
        """The weights c in: difference(t) = y(t) − Σ cᵢ y(t − i)."""
        return _differencing_lags(self)

    def apply(self, series: Array) -> Array:
        for lag in [self.season_length] * self.seasonal_d + [1] * self.d:
            series = series[lag:] - series[:-lag]
        return series


@cache
def _differencing_lags(differencing: Differencing) -> Array:
    polynomial = np.ones(1)
    for lag in [differencing.season_length] * differencing.seasonal_d + [1] * differencing.d:
        polynomial = np.pad(polynomial, (0, lag)) - np.pad(polynomial, (lag, 0))
    return -polynomial[1:]


@dataclass(frozen=True, eq=False)
class ArimaParameters:
    """φ(B)Φ(Bᵐ)(w − mean) = θ(B)Θ(Bᵐ)ε, where w is the differenced series.

    AR terms enter φ and Φ with a minus sign, MA terms enter θ and Θ with a plus sign.
    """

    ar: Array
    ma: Array
    seasonal_ar: Array
    seasonal_ma: Array
    differencing: Differencing
    mean: float = 0.0

    @cached_property
    def expanded_ar(self) -> Array:
        return multiply(self.ar, self.seasonal_ar, self.differencing.season_length, -1.0)

    @cached_property
    def expanded_ma(self) -> Array:
        return multiply(self.ma, self.seasonal_ma, self.differencing.season_length, 1.0)

    @property
    def orders(self) -> tuple[int, int, int, int, int, int]:
        """(p, d, q, P, D, Q)."""
        d, seasonal_d, _ = self.differencing
        return (
            len(self.ar),
            d,
            len(self.ma),
            len(self.seasonal_ar),
            seasonal_d,
            len(self.seasonal_ma),
        )

    def __str__(self) -> str:
        d, seasonal_d, season_length = self.differencing
        text = f"ARIMA({len(self.ar)},{d},{len(self.ma)})"
        if len(self.seasonal_ar) or seasonal_d or len(self.seasonal_ma):
            orders = f"{len(self.seasonal_ar)},{seasonal_d},{len(self.seasonal_ma)}"
            text += f"({orders})[{season_length}]"
        for name in ("ar", "ma", "seasonal_ar", "seasonal_ma"):
            if len(values := getattr(self, name)):
                text += f" {name}=[{', '.join(f'{value:.3f}' for value in values)}]"
        if self.mean:
            text += f" {'drift' if self.differencing.span else 'mean'}={self.mean:.6g}"
        return text
