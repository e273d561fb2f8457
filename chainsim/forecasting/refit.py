"""Periodic refitting of any forecaster."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import PlainValidator

from chainsim.base.arrays import Array, read_only
from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, Whole, setting
from chainsim.forecasting.base import (
    FitCache,
    Forecaster,
    ForecasterTraits,
    ForecastTask,
    Model,
    ModelTraits,
    describe,
    fitted,
    notes,
    warm_up,
)
from chainsim.forecasting.wrapping import Wrapping
from chainsim.theory.arima import Differencing

USUAL_RUN = 300
"""Periods after training, for a rough count of the refits."""


def _inner(value: Any) -> Forecaster:
    from chainsim.forecasting import FORECASTERS

    if isinstance(forecaster := FORECASTERS.resolve(value), Refit):
        raise SettingError("", "is refit again; give the forecaster that is to be refitted")
    return forecaster


class Refit(Wrapping):
    """Another forecaster, fitted again at regular intervals of the run on the data seen so far.

    The first fit is to the whole training window, and none is repeated inside it.

    Each later fit replays the periods that it was fitted to. Whatever was derived from the first
    fit stays: the regression and differencing of `mis` and `fis`, the rule that `inferred_orders`
    found, and the factor of the `exact` safety stock. Estimators that measure errors follow the
    refits.
    """

    kind: Literal["refit"] = "refit"
    forecaster: Annotated[Forecaster, PlainValidator(_inner)] = setting(
        REQUIRED,
        "The forecaster to refit",
        give="a kind's name, or a table with kind and its parameters",
    )
    every: Whole = setting(
        REQUIRED, "Periods from one fit to the next", give="a whole number, 1 or more", ge=1
    )
    window: Whole | None = setting(
        None,
        "How many of the latest periods a refit uses; all if absent",
        give="a whole number, from 2 to 100,000,000",
        ge=2,
        le=10**8,
    )

    @property
    def season_length(self) -> int | None:
        return ForecasterTraits(self.forecaster).season_length

    @property
    def fit_seconds(self) -> float:
        return ForecasterTraits(self.forecaster).fit_seconds * (1 + USUAL_RUN // self.every)

    @property
    def needs_true_model(self) -> bool:
        return ForecasterTraits(self.forecaster).needs_true_model

    @property
    def forecasts_totals(self) -> bool:
        return ForecasterTraits(self.forecaster).forecasts_totals

    @property
    def pools_items(self) -> bool:
        return ForecasterTraits(self.forecaster).pools_items

    def warm_up(self, periods: int, season_length: int) -> int:
        return warm_up(self.forecaster, periods, season_length)

    def check_window(self, season_length: int) -> None:
        if self.window and self.window < (needed := self.warm_up(self.window, season_length)):
            problem = f"is {self.window}, too short to start the forecaster; give at least {needed}"
            raise SettingError("window", problem)

    def fit(self, history: Array, task: ForecastTask) -> Model:
        return _Refitting(self, history, task)


def unwrapped(forecaster: Forecaster) -> Forecaster:
    return forecaster.forecaster if isinstance(forecaster, Refit) else forecaster


class _Refitting:
    def __init__(self, settings: Refit, history: Array, task: ForecastTask) -> None:
        self._settings, self._task = settings, task
        self._model = fitted(settings.forecaster, history, task)
        self._recent: deque[Array] = deque(maxlen=settings.window)
        self._seen, self._next_fit = 0, history.shape[1] + settings.every
        self._earlier_notes: list[dict[str, None]] = [{} for _ in history]

    def update(self, demand: Array) -> Array:
        self._recent.append(np.array(demand, dtype=float))
        self._seen += 1
        if self._seen == self._next_fit:
            self._refit()
        return self._model.update(demand)

    def _refit(self) -> None:
        """Fit, and replay all but the latest period. No later fit could use this one's cache."""
        self._next_fit += self._settings.every
        for earlier, note in zip(self._earlier_notes, self._own_notes(), strict=True):
            earlier[note] = None
        history = read_only(np.stack(self._recent, axis=1))
        first_period = self._task.first_period + self._seen - len(self._recent)
        task = replace(self._task, fits=FitCache(), first_period=first_period)
        self._model = fitted(self._settings.forecaster, history, task)
        for demand in history.T[:-1]:
            self._model.update(demand)

    def _own_notes(self) -> list[str]:
        return list(notes(self._model) or [""] * len(self._earlier_notes))

    @property
    def notes(self) -> list[str]:
        """Those of every fit so far."""
        pairs = zip(self._earlier_notes, self._own_notes(), strict=True)
        return ["; ".join(filter(None, earlier | {note: None})) for earlier, note in pairs]

    def describe(self, lane: int) -> str:
        return f"{describe(self._model, lane)}, refitted every {self._settings.every} period(s)"

    @property
    def psi_weights(self) -> Callable[[int], Array] | None:
        return ModelTraits(self._model).psi_weights

    @property
    def level_variance(self) -> Callable[[], Array] | None:
        return ModelTraits(self._model).level_variance

    @property
    def differencing(self) -> Sequence[Differencing] | None:
        return ModelTraits(self._model).differencing
