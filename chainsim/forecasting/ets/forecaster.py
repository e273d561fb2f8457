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

    The 15 models and their bounds are the defaults of R's `ets`. The error may be multiplicative if
    all training demand is positive. So may the season then, unless an index would be below 0.001. A
    trend is additive, or damped with 0.8 ≤ φ ≤ 0.98. The constants keep to 0.0001 ≤ β ≤ α ≤ 0.9999
    and 0.0001 ≤ γ ≤ 1 − α, such that old demand is forgotten.

    Levenberg–Marquardt estimates them from two or three starts. It often finds a higher likelihood
    than R does, and may then choose another model.

    A season has a state for each period, so one of 52 is slow, and AICc keeps it only for a strong
    pattern. Some series get a simpler model, with a note:

    - The demand's season is left out if it is longer than 53 periods, or if training is shorter
      than two seasons, or than a season and 7 periods.
    - Fewer than 7 values get their mean, and a constant gets its last value.
    - A multiplicative season becomes additive for the rest of the run if demand or a forecast is
      zero or less, or demand is 100 times its forecast.

    The `exact` safety stock uses the model's own error covariances if it is wholly additive.
    Otherwise it approximates them by those of the additive model with the same constants.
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
