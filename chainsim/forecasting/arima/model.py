"""An ARIMA model fitted to one series."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arguments import as_series, whole_number
from chainsim.base.arrays import Array
from chainsim.forecasting.arima.kalman import standardised_errors
from chainsim.forecasting.arima.rolling import RollingArima
from chainsim.forecasting.arima.search import aicc_penalty
from chainsim.theory.arima import ArimaParameters


@dataclass(frozen=True, eq=False)
class ArimaModel:
    """A fitted model, as `auto_arima` returns it.

    Attributes:
        parameters: The coefficients `ar`, `ma`, `seasonal_ar`, `seasonal_ma` and `mean`, the last
            being the mean of the differenced series.
        constant: Whether that mean was estimated.
        series: The values that it was fitted to.
        note: Why a simpler model was used than the one asked for; empty if none was.
    """

    parameters: ArimaParameters
    constant: bool
    series: Array = field(repr=False)
    note: str = ""

    @property
    def order(self) -> tuple[int, int, int]:
        """(p, d, q)."""
        return len(self.parameters.ar), self.parameters.differencing.d, len(self.parameters.ma)

    @property
    def seasonal_order(self) -> tuple[int, int, int, int]:
        """(P, D, Q, season length), or four zeros without a season, as statsmodels takes it."""
        _, seasonal_d, season_length = self.parameters.differencing
        ar, ma = self.parameters.seasonal_ar, self.parameters.seasonal_ma
        return len(ar), seasonal_d, len(ma), season_length if season_length > 1 else 0

    @property
    def sigma(self) -> float:
        """The maximum-likelihood standard deviation of the innovations."""
        return self._innovations()[0]

    @property
    def loglik(self) -> float:
        """The exact Gaussian log-likelihood of the differenced series; infinite if errorless."""
        sigma, log_variances, n = self._innovations()
        if sigma == 0:
            return math.inf
        return -(n * (math.log(2 * math.pi) + 2 * math.log(sigma) + 1) + log_variances) / 2

    @property
    def aicc(self) -> float:
        """Counts σ² as a parameter, and the observations that are left after differencing."""
        p, _, q = self.order
        seasonal_p, _, seasonal_q, _ = self.seasonal_order
        n = len(self.series) - self.parameters.differencing.span
        penalty = aicc_penalty(p + q + seasonal_p + seasonal_q + self.constant, n)
        return penalty if penalty == math.inf else penalty - 2 * self.loglik

    def forecast(self, h: int) -> Array:
        """Point forecasts of the `h` periods after the series."""
        return np.asarray(self.rolling_forecasts([], h)[0])

    def rolling_forecasts(self, later: ArrayLike, h: int) -> Array:
        """Forecasts from the end of the series and after each `later` value, without refitting.

        The shape is `(len(later) + 1, h)`.
        """
        rolling = RollingArima([self.parameters], whole_number("h", h, 1))
        values = np.concatenate([self.series, as_series("later", later)])
        forecasts = [rolling.update(value)[0] for value in values[:, None]]
        return np.array(forecasts[len(self.series) - 1 :])

    def __str__(self) -> str:
        return str(self.parameters)

    def _innovations(self) -> tuple[float, float, int]:
        known = self.parameters
        differenced = known.differencing.apply(self.series)
        errors = np.empty(len(differenced))
        log_variances = standardised_errors(
            differenced, known.mean, known.expanded_ar, known.expanded_ma, errors
        )
        return math.hypot(*errors) / math.sqrt(len(errors)), log_variances, len(errors)
