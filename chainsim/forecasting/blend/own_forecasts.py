"""The planner's own forecasts, as members of a blend."""

import numpy as np

from chainsim.base.arrays import Array, divided
from chainsim.base.running import RunningMean
from chainsim.demand.known import rows_from
from chainsim.forecasting.blend.members import SMOOTHING

LARGEST_BIAS = 10.0


class OwnForecasts:
    """Two profiles: the forecasts as given, and times the recent ratio of demand to them.

    Args:
        table: The forecast of each period, `(periods, lanes)`, with NaN for none.
    """

    PROFILES = 2

    def __init__(self, table: Array, first_period: int) -> None:
        self._table, self._period = table, first_period
        self._sold = [RunningMean(table.shape[1], rate) for rate in SMOOTHING]
        self._expected = [RunningMean(table.shape[1], rate) for rate in SMOOTHING]

    def update(self, demand: Array) -> None:
        expected = rows_from(self._table, self._period, 1)[0]
        neither = np.isnan(demand + expected)
        for means, values in ((self._sold, demand), (self._expected, expected)):
            for mean in means:
                mean.add(np.where(neither, np.nan, values))
        self._period += 1

    def given(self, steps: int) -> Array:
        """`(steps, lanes)`."""
        return np.maximum(rows_from(self._table, self._period, steps), 0)

    def members(self, otherwise: Array) -> Array:
        """`(steps, profiles, rates, lanes)`. `otherwise`, without profiles, fills the gaps."""
        sold = np.array([mean.value for mean in self._sold])
        expected = np.array([mean.value for mean in self._expected])
        bias = divided(sold, expected, 1.0).clip(0, LARGEST_BIAS)
        forecasts = self.given(len(otherwise))[:, None, None] * np.array([np.ones_like(bias), bias])
        return np.where(np.isnan(forecasts), otherwise[:, None], forecasts)
