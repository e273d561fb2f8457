"""What a forecaster must do, and what it is told."""

import hashlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

import numpy as np

from chainsim.arrays import Array
from chainsim.data.periods import Labels
from chainsim.errors import InputError
from chainsim.spec import fresh
from chainsim.theory.arima import ArimaParameters

Fit = TypeVar("Fit")


class FitCache:
    """The fits of one batch, so that identical histories share one."""

    def __init__(self) -> None:
        self._fits: dict[Hashable, dict[bytes, Any]] = {}

    def each(self, method: Hashable, history: Array, fit: Callable[[Array], Fit]) -> list[Fit]:
        """`fit(series)` for each row of `history`, unless `method` has met that series before."""
        known = self._fits.setdefault(method, {})
        fits = []
        for series in history:
            key = hashlib.sha1(series.tobytes(), usedforsecurity=False).digest()
            if key not in known:
                known[key] = fit(series)
            fits.append(known[key])
        return fits


@dataclass(frozen=True)
class ForecastTask:
    """What a node asks of its forecaster.

    Attributes:
        steps: How many periods ahead to forecast. A forecast must not depend on this number.
        season_length: The season of the customer demand that the node serves; 1 for none.
        true_models: The process behind each lane's history, where that is known.
        fits: For sharing the work of fitting between identical histories.
        first_period: The period of the history's first value.
        replications: The replication of each lane; with demand from a file, the item's position.
        items: With demand from a file, the name of each lane's item.
        calendar: With demand from a file, the period of each of its dates or period numbers.
    """

    steps: int
    season_length: int = 1
    true_models: Sequence[ArimaParameters] | None = None
    fits: FitCache = field(default_factory=FitCache)
    first_period: int = 0
    replications: Sequence[int] = ()
    items: Sequence[str] | None = None
    calendar: Labels | None = None

    def of_lanes(self, lanes: Sequence[int]) -> "ForecastTask":
        """The same task for some of its lanes, which may repeat."""
        per_lane = {name: getattr(self, name) for name in ("true_models", "replications", "items")}
        picked: dict[str, Any] = {
            name: [values[lane] for lane in lanes] for name, values in per_lane.items() if values
        }
        return replace(self, **picked)


class Model(Protocol):
    """A forecaster's fitted state for some lanes.

    It may also have `describe(lane) -> str` for traces, `notes` (a text for each lane, empty
    unless it fell back on something simpler), and `differencing` (one `Differencing` for each).
    Safety-stock estimators use two more if they are there: `psi_weights(count)`, which is
    `(lanes, count)`, and `level_variance()`, the variance of the forecast of i.i.d. demand ÷ σ².
    """

    def update(self, demand: Array) -> Array:
        """Take one period's demand, `(lanes,)`, and forecast the next ones, `(lanes, steps)`."""
        ...


class Forecaster(Protocol):
    """A way to forecast.

    It may also have `warm_up(periods, season_length) -> int`, the number of values that it needs
    before a forecast is fit to order by (1 if absent), and `fit_seconds`, the rough cost of
    fitting one series, which sizes batches. It sets `needs_true_model` if it cannot do without
    `task.true_models`, and `forecasts_totals = False` if it cannot be fitted to sums of periods.
    """

    def fit(self, history: Array, task: ForecastTask) -> Model:
        """Estimate from `history`, `(lanes, periods)`, and return a model that has seen nothing.

        The model is then told the same history one period at a time, and after it the run.
        """
        ...


def fitted(forecaster: Forecaster, history: Array, task: ForecastTask) -> Model:
    model = fresh(forecaster).fit(history, task)
    if not hasattr(model, "update"):
        name = type(forecaster).__name__
        raise InputError(f"{name}.fit returned {model!r}; return an object with update(demand)")
    return model


def flat(level: Array, steps: int) -> Array:
    """The same forecast for every step, as a view. `np.broadcast_to` takes five times as long."""
    level = np.ascontiguousarray(level)
    return np.ndarray((len(level), steps), float, level, strides=(level.itemsize, 0))


def warm_up(forecaster: Forecaster, periods: int, season_length: int) -> int:
    own = getattr(forecaster, "warm_up", None)
    return max(1, int(own(periods, season_length))) if own else 1


def needs_true_model(forecaster: Forecaster) -> bool:
    return bool(getattr(forecaster, "needs_true_model", False))


def describe(model: object, lane: int) -> str:
    own = getattr(model, "describe", None)
    return str(own(lane)) if own else type(model).__name__


def notes(model: object) -> Sequence[str] | None:
    own = getattr(model, "notes", None)
    return None if own is None else list(own)
