"""Automatic ETS as a forecaster."""

from typing import ClassVar, Literal

from chainsim.base.arrays import Array
from chainsim.base.settings import Spec, Whole, setting
from chainsim.forecasting.base import ForecastTask, Model
from chainsim.forecasting.ets.model import RollingEts
from chainsim.forecasting.ets.selection import LONGEST_SEASON, auto_ets


class AutoEts(Spec):
    """Exponential smoothing with its error, trend, damping and season chosen by AICc.

    The constants and first states maximise the likelihood of the training window.
    """

    kind: Literal["auto_ets"] = "auto_ets"
    season_length: Whole | None = setting(
        None,
        "Periods in a season; that of the customer demand if absent",
        give=f"a whole number up to {LONGEST_SEASON}, such as 12, or 1 for no season",
        ge=1,
        le=LONGEST_SEASON,
    )
    fit_seconds: ClassVar[float] = 5e-3

    def fit(self, history: Array, task: ForecastTask) -> Model:
        season = self.season_length or task.season_length
        models = task.fits.each((self.kind, season), history, lambda y: auto_ets(y, season))
        return RollingEts(models, task.steps)
