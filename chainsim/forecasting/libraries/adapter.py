"""What the adapters share: one series at a time, and a fallback wherever the library fails."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.settings import choose_from
from chainsim.base.system.threads import one_thread
from chainsim.forecasting.base import ForecastTask, Model
from chainsim.forecasting.wrapping import Wrapping

SHORTEST_WARM_UP = 10
ABSURD = 1e6
"""A forecast this many times the largest value seen counts as a failure."""
CHECKED_STEPS = 3

Forecast = Callable[[Array, int], Any]
NOT_OPTIONS = ("self", "endog", "exog", "dates")
SEASON_OPTIONS = ("season_length", "seasonal_periods", "period", "seasonal")


class LibraryFit(NamedTuple):
    """`forecast(series, steps)` continues a series that starts where the training series did."""

    forecast: Forecast | None
    description: str
    note: str = ""


class Adapter(Wrapping):
    """A model of another library. Where it fails, the last value is forecast, with a note."""

    fit_seconds: ClassVar[float] = 2.0  # Most of it goes on the forecasts, one call a period.

    def fit_one(self, series: Array) -> LibraryFit:
        raise NotImplementedError

    def own_season(self) -> int:
        raise NotImplementedError

    def warm_up(self, periods: int, season_length: int) -> int:
        """Libraries do not say how much they need. Two seasons are enough for most."""
        return min(max(SHORTEST_WARM_UP, 2 * self.own_season() + 1), periods // 2)

    def fit(self, history: Array, task: ForecastTask) -> Model:
        fits = task.fits.each(self, history, self._fit_or_fall_back)
        return _Rolling(fits, task.steps, self.warm_up(history.shape[1], task.season_length))

    def _fit_or_fall_back(self, series: Array) -> LibraryFit:
        try:
            with one_thread(), warnings.catch_warnings(action="ignore"):
                return self.fit_one(series.copy())
        except Exception as error:  # Libraries raise every kind, and a bare Exception too.
            note = f"the model's fit failed ({type(error).__name__}), so the last value is forecast"
            return LibraryFit(None, f"the last value, as the fit failed: {error}", note)


class _Rolling:
    """A failure while the model warms up is expected, and leaves no note."""

    def __init__(self, fits: list[LibraryFit], steps: int, warm_up: int) -> None:
        self._fits, self._steps, self._warm_up = fits, steps, warm_up
        self._seen = np.empty((len(fits), 0))
        self.notes = [fit.note for fit in fits]

    def update(self, demand: Array) -> Array:
        self._seen = np.column_stack([self._seen, demand])
        with warnings.catch_warnings(action="ignore"):
            return np.array([self._forecast(lane) for lane in range(len(demand))])

    def _forecast(self, lane: int) -> Array:
        series, forecast = self._seen[lane], self._fits[lane].forecast
        if forecast is None:
            return np.full(self._steps, series[-1])
        try:
            values = np.array(forecast(series.copy(), self._steps), dtype=float)
            values, cause = values.reshape(self._steps), "not finite, or absurd"
        except Exception as error:
            values, cause = np.full(self._steps, np.nan), type(error).__name__
        usable = np.abs(values) <= ABSURD * (np.abs(series).max() or 1.0)
        if not usable.all() and len(series) >= self._warm_up and not self.notes[lane]:
            self.notes[lane] = f"a forecast failed ({cause}), so the last value stood in for it"
        return np.where(usable, values, series[-1])

    def describe(self, lane: int) -> str:
        return self._fits[lane].description


def reproduces(forecast: Forecast, series: Array, ahead: Any, fitted: Any = ()) -> bool:
    """Whether our way of continuing a model gives the library's own numbers for its training data.

    `ahead` is the library's forecast from the end of `series`, and `fitted` its one-step forecasts
    of the last periods. Some options change what a model's parameters mean, and this catches them.
    """
    ahead, fitted = np.asarray(ahead, float), np.asarray(fitted, float)
    backs = [back for back in (1, len(fitted) // 4) if 0 < back <= len(fitted)]
    try:
        ours = [*forecast(series.copy(), len(ahead))]
        ours += [np.asarray(forecast(series[:-back].copy(), 1))[0] for back in backs]
    except Exception:
        return False
    theirs = [*ahead, *(fitted[-back] for back in backs)]
    slack = 1e-6 * np.abs(series).max()
    return bool(np.allclose(ours, theirs, rtol=0, atol=slack, equal_nan=True))


def fixed_or_not(name: str, fixed: bool) -> str:
    return f"{name}, " + ("with fixed parameters" if fixed else "estimated again in every period")


def season_in(options: Mapping[str, Any]) -> int:
    """The season that a model's options or attributes name."""
    values = [options.get(key) for key in SEASON_OPTIONS]
    if isinstance(order := options.get("seasonal_order"), list | tuple):
        values += order[3:]
    return max([1, *(value for value in values if isinstance(value, int))])


def check_options(key: str, options: Mapping[str, Any], function: Callable[..., Any]) -> None:
    """Refuse what `function` does not name, because some libraries would ignore it."""
    allowed = [
        name
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in NOT_OPTIONS
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    ]
    for name in options:
        if name not in allowed:
            mend = choose_from(name, allowed) if allowed else "it has none, so remove it"
            raise SettingError(f"{key}.{name}", f"is not an option of the model; {mend}")


def refused(error: Exception) -> SettingError:
    return SettingError("options", f"are refused by the model ({error}); see its documentation")
