"""Strategy 3 of Babai and others (2021): the errors of forecasting lead-time totals directly."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import PlainValidator

from chainsim.base.arrays import Array, read_only, sum_last_axis
from chainsim.base.settings import Spec, setting
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.base import Forecaster, ForecasterTraits, Model, fitted, warm_up
from chainsim.forecasting.refit import Refit
from chainsim.forecasting.wrapping import Wrapping
from chainsim.safety_stock.base import Errors, SafetyStockTask
from chainsim.safety_stock.variance import (
    MeanSquares,
    NormalErrors,
    Variance,
    cumulative_mean_squares,
    one_step,
)
from chainsim.theory.aggregation import model_of_totals, season_of_totals

FEWEST_TOTALS = 5
NEGLIGIBLE = 0.01


def _optional_forecaster(value: Any) -> Forecaster | None:
    return None if value is None else FORECASTERS.resolve(value)


class AggregatedErrors(Wrapping, NormalErrors):
    """The one-step mean squared error of a second forecast, of totals over the interval.

    Totals do not overlap, and each possible length of the interval has its own series. Orders
    still follow the node's own forecast. A length with too few totals in training gets
    `cumulative`, with a note.

    With `true_model`, totals are forecast by a long autoregression that matches their exact
    autocovariances. Where suppliers share each order, it falls back on `cumulative`.
    """

    kind: Literal["aggregated"] = "aggregated"
    forecaster: Annotated[Forecaster | None, PlainValidator(_optional_forecaster)] = setting(
        None, "For the totals; the node's own if absent", give="a forecaster's name, or its table"
    )
    needs: ClassVar[tuple[str, ...]] = ("demand", "forecaster")

    def variance(self, in_sample: Errors, task: SafetyStockTask) -> Variance:
        forecaster, chances = self.forecaster or task.forecaster, task.interval.probabilities
        usable = ForecasterTraits(forecaster).forecasts_totals and not (
            ForecasterTraits(forecaster).needs_true_model and task.forecast_task.true_models is None
        )
        usable = usable and not task.interval.portions
        parts: list[Variance] = []
        left = chances.copy()
        for length in (np.flatnonzero(chances) + 1).tolist() if usable else ():
            if totals := _totals(forecaster, length, in_sample.demand, task):
                parts.append(totals)
                left[length - 1] = 0.0
        if left.any():
            parts.append(cumulative_mean_squares(in_sample, task.interval, left))
        note = "totals over the interval could not be forecast, so cumulative errors are used"
        return _Sum(parts, [note if left.sum() > NEGLIGIBLE else ""] * len(in_sample.demand))


def _totals(
    forecaster: Forecaster, length: int, demand: Array, task: SafetyStockTask
) -> "_Totals | None":
    """None if training has too few of them. The last total ends with the training window."""
    asked, count = task.forecast_task, demand.shape[1] // length
    season = season_of_totals(
        ForecasterTraits(forecaster).season_length or asked.season_length, length
    )
    forecaster = _with_season(forecaster, season)
    if count < (first := warm_up(forecaster, count, season)) + FEWEST_TOTALS:
        return None
    true_models = None
    if asked.true_models and ForecasterTraits(forecaster).needs_true_model:
        of_totals = {model: model_of_totals(model, length) for model in set(asked.true_models)}
        true_models = [of_totals[model] for model in asked.true_models]
    history = read_only(sum_last_axis(demand[:, -count * length :].reshape(-1, count, length)))
    asked = replace(asked, steps=1, season_length=season, true_models=true_models, recorded=None)
    model = fitted(forecaster, history, asked)
    return _Totals(model, history, first, length, task.interval.probabilities[length - 1])


def _with_season(forecaster: Forecaster, season_length: int) -> Forecaster:
    if isinstance(forecaster, Refit):
        inner = _with_season(forecaster.forecaster, season_length)
        return forecaster.model_copy(update={"forecaster": inner})
    if isinstance(forecaster, Spec) and ForecasterTraits(forecaster).season_length:
        return forecaster.model_copy(update={"season_length": season_length})
    return forecaster


class _Totals:
    def __init__(
        self, model: Model, history: Array, first: int, length: int, chance: float
    ) -> None:
        self._model, self._length = model, length
        forecasts = np.column_stack([np.array(model.update(total))[:, 0] for total in history.T])
        errors = (history[:, first:] - forecasts[:, first - 1 : -1])[..., None]
        self._squares = MeanSquares(one_step, Errors(errors, None, None, history), [chance])
        self._forecast, self._total, self._periods = forecasts[:, -1], np.zeros(len(history)), 0

    def update(self, errors: Errors) -> None:
        self._total, self._periods = self._total + errors.demand, self._periods + 1
        if self._periods == self._length:
            total = read_only(self._total)
            self._squares.update(Errors((total - self._forecast)[:, None], None, None, total))
            self._forecast = np.array(self._model.update(total))[:, 0]
            self._total, self._periods = np.zeros(len(total)), 0

    def value(self) -> Array:
        return self._squares.value()


class _Sum:
    def __init__(self, parts: list[Variance], notes: list[str]) -> None:
        self._parts, self.notes = parts, notes

    def update(self, errors: Errors) -> None:
        for part in self._parts:
            part.update(errors)

    def value(self) -> Array:
        return np.asarray(sum(part.value() for part in self._parts))
