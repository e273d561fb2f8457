"""The forecasters that end in an ARIMA model with fixed parameters."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, Flag, Spec, Whole, setting
from chainsim.forecasting.arima.differencing import MAX_DIFFERENCES, SeasonalTest
from chainsim.forecasting.arima.fitting import auto_arima, fit_arima
from chainsim.forecasting.arima.model import ArimaModel
from chainsim.forecasting.arima.rolling import RollingArima
from chainsim.forecasting.base import ForecastTask, Model
from chainsim.theory.arima import Differencing

SETTLING = 3
"""Periods after the first difference can be taken, while the filter's first errors die down."""

Terms = Annotated[Whole, Field(ge=0, le=30)]
Differences = Annotated[Whole, Field(ge=0, le=2)]


def arima_warm_up(periods: int, season_length: int) -> int:
    """Enough for any differences that the tests can choose."""
    return MAX_DIFFERENCES + SETTLING + (season_length if 2 < 2 * season_length < periods else 0)


class FittedArima(Spec):
    """Fits each distinct history once, and then forecasts without refitting."""

    season_length: Whole | None = setting(
        None,
        "Periods in a season; that of the customer demand if absent",
        give="a whole number, such as 12, or 1 for no season",
        ge=1,
    )
    fit_seconds: ClassVar[float] = 2e-3

    def warm_up(self, periods: int, season_length: int) -> int:
        return arima_warm_up(periods, self.season_length or season_length)

    def fit(self, history: Array, task: ForecastTask) -> Model:
        season = self.season_length or task.season_length
        models = task.fits.each((self, season), history, lambda y: self.fit_one(y, season))
        return RollingArima([m.parameters for m in models], task.steps, [m.note for m in models])

    def fit_one(self, series: Array, season_length: int) -> ArimaModel:
        raise NotImplementedError


class AutoArima(FittedArima):
    """Seasonal ARIMA with its order chosen by the stepwise search of Hyndman and Khandakar (2008).

    It is written to behave as R's `auto.arima` does:

    1. It takes one seasonal difference if there are more than two seasons of data, and the seasonal
       strength of an STL decomposition exceeds 0.64. With `seasonal_test = "friedman"`, Friedman's
       test of the detrended series decides, at 5%.
    2. It takes up to two differences, while the KPSS test rejects at 5%.
    3. It fits a mean if nothing was differenced, and a drift after one difference.
    4. It compares at most 94 models by AICc. Above 150 values, or with a season longer than 12, it
       ranks them by conditional sums of squares and refits the winner. Otherwise it fits them all
       by exact likelihood.
    5. It rejects a model with a root inside modulus 1.01. Unlike R, it also rejects one whose
       forecast weighs a past value more than four times, which would make orders explode.

    The parameters then stay fixed, and an exact Kalman filter makes the forecasts.

    Some series get a simpler model, with a note. A constant, a line or an exact season is
    continued, and its safety stock is zero. One spike in a flat series, or too few values to
    compare models, gets the mean. A series that is flat until its last eight values or fewer, as at
    a launch, gets its last value. With no more than two seasons of data, the season is not
    modelled.
    """

    kind: Literal["auto_arima"] = "auto_arima"
    seasonal_test: SeasonalTest = setting(
        "stl", "What decides on a seasonal difference", give='"stl" or "friedman"'
    )
    max_order: Terms = setting(5, "The most AR terms, and MA terms", give="a whole number up to 30")
    max_seasonal_order: Terms = setting(
        2, "The same for seasonal terms", give="a whole number up to 30"
    )

    def fit_one(self, series: Array, season_length: int) -> ArimaModel:
        return auto_arima(
            series,
            season_length,
            seasonal_test=self.seasonal_test,
            max_order=self.max_order,
            max_seasonal_order=self.max_seasonal_order,
        )


class StepwiseArma(FittedArima):
    """The manufacturer's method in section 4.3 of the thesis.

    Friedman and KPSS tests decide on differences, and a stepwise search on ARMA orders up to 5.
    There are no seasonal ARMA terms.
    """

    kind: Literal["stepwise_arma"] = "stepwise_arma"

    def fit_one(self, series: Array, season_length: int) -> ArimaModel:
        return auto_arima(series, season_length, seasonal_test="friedman", max_seasonal_order=0)


class GivenArima(FittedArima):
    """Seasonal ARIMA of a given order, with its coefficients fitted by exact likelihood."""

    kind: Literal["arima"] = "arima"
    order: tuple[Terms, Differences, Terms] = setting(
        REQUIRED, "p, d and q", give="three whole numbers with d at most 2, such as [0, 1, 1]"
    )
    seasonal_order: tuple[Terms, Differences, Terms] = setting(
        (0, 0, 0), "P, D and Q", give="three whole numbers with D at most 2, such as [0, 1, 1]"
    )
    constant: Flag | None = setting(
        None,
        "Whether to fit a mean or drift; if absent, only where nothing is differenced",
        give="true or false",
    )
    fit_seconds: ClassVar[float] = 3e-4

    @model_validator(mode="after")
    def _season_is_used(self) -> Self:
        if (self.season_length or 1) > 1 and not any(self.seasonal_order):
            raise SettingError("season_length", "has no effect; add a seasonal_order, or remove it")
        return self

    def warm_up(self, periods: int, season_length: int) -> int:
        """Long enough that the training window also holds more values than coefficients."""
        (p, d, q), (seasonal_p, seasonal_d, seasonal_q) = self.order, self.seasonal_order
        season = self.season_length or season_length
        return d + p + q + (seasonal_d + seasonal_p) * season + seasonal_q + SETTLING

    def fit_one(self, series: Array, season_length: int) -> ArimaModel:
        (p, d, q), (seasonal_p, seasonal_d, seasonal_q) = self.order, self.seasonal_order
        constant = d + seasonal_d == 0 if self.constant is None else self.constant
        shape = p, q, seasonal_p, seasonal_q, int(constant), season_length
        return fit_arima(series, shape, Differencing(d, seasonal_d, season_length))
