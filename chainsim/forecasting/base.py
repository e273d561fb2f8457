"""What a forecaster must do, and what it is told."""

import hashlib
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh
from chainsim.base.traits import Traits
from chainsim.data.calendar import Calendar
from chainsim.demand.known import KnownInAdvance
from chainsim.theory.arima import ArimaParameters, Differencing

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
        horizon: The protection interval, whose total is the forecast that matters most.
        known: What the file tells ahead: `promotions`, a table of `(periods, lanes)` for each
            column, the planner's `forecasts`, and `holidays`. Row t is period t.
        recorded: With `skip_gaps`, `(periods, lanes)`: false where demand only fills a gap.
        pools: For a component that `pools_items`, a label for each lane. Lanes with the same
            label may learn from each other.
    """

    steps: int
    season_length: int = 1
    true_models: Sequence[ArimaParameters] | None = None
    fits: FitCache = field(default_factory=FitCache)
    first_period: int = 0
    replications: Sequence[int] = ()
    items: Sequence[str] | None = None
    calendar: Calendar | None = None
    horizon: int = 1
    known: KnownInAdvance = field(default_factory=KnownInAdvance)
    recorded: Mask | None = None
    pools: Indices | None = None

    @property
    def frequency(self) -> str | None:
        """Such as "day" or "week", where the demand's file tells."""
        return None if self.calendar is None else self.calendar.frequency

    def of_lanes(self, lanes: Sequence[int]) -> "ForecastTask":
        """The same task for some of its lanes, which may repeat."""

        def picked(values: Any) -> Any:
            return [values[lane] for lane in lanes] if values else values

        return replace(
            self,
            true_models=picked(self.true_models),
            replications=picked(self.replications),
            items=picked(self.items),
            known=self.known.of_lanes(lanes),
            recorded=None if self.recorded is None else self.recorded.take(lanes, axis=1),
            pools=None if self.pools is None else self.pools.take(lanes),
        )


class Model(Protocol):
    """A forecaster's fitted state for some lanes. `ModelTraits` lists what else it may have."""

    def update(self, demand: Array) -> Array:
        """Take one period's demand, `(lanes,)`, and forecast the next ones, `(lanes, steps)`."""
        ...


class Forecaster(Protocol):
    """A way to forecast. `ForecasterTraits` lists what else it may have."""

    def fit(self, history: Array, task: ForecastTask) -> Model:
        """Estimate from `history`, `(lanes, periods)`, and return a model that has seen nothing.

        The model is then told the same history one period at a time, and after it the run.
        """
        ...


class ForecasterTraits(Traits):
    """What a forecaster may have, and what holds if it does not."""

    warm_up: Callable[[int, int], int] | None = None
    """From the periods of training and the season's length, how many values it needs before a
    forecast is fit to order by. Otherwise one is enough."""
    fit_seconds: float = 0.0
    """The rough time to fit one series, which sizes batches."""
    season_length: int | None = None
    """The season that it assumes, where that is not the one of the demand."""
    needs_true_model: bool = False
    """It cannot do without `ForecastTask.true_models`."""
    forecasts_totals: bool = True
    """It can be fitted to sums of periods, as the `aggregated` safety stock asks."""
    uses_known: Collection[str] | None = None
    """Which of a demand file's keys `promotion`, `forecast` and `holidays` it uses. Otherwise a
    user's own may use any, and a built-in one uses none."""
    pools_items: bool = False
    """Its lanes learn from each other, so each of `ForecastTask.pools` must run together."""


class ModelTraits(Traits):
    """What a fitted model may have, and what holds if it does not."""

    describe: Callable[[int], str] | None = None
    """A lane's model in words, for traces."""
    notes: Sequence[str] | None = None
    """A text for each lane, empty unless it fell back on something simpler."""
    differencing: Sequence[Differencing] | None = None
    """How each lane's series is differenced."""
    psi_weights: Callable[[int], Array] | None = None
    """The first so many weights of its moving-average form, `(lanes, count)`."""
    level_variance: Callable[[], Array] | None = None
    """For i.i.d. demand, the variance of each lane's forecast ÷ that of demand."""
    first_error: Callable[[], Array] | None = None
    """Each lane's first value less the fitted forecast of it; NaN if nothing was fitted."""
    spreads: Callable[[int], Array] | None = None
    """How unsure it was of the horizon's total in each of the last so many periods, in units,
    `(lanes, count)`."""
    learning_period: Callable[[], Array] | None = None
    """For each lane, the periods after which its errors may shrink, as it has seen a season."""


def ask_model(model: object, method: str, *arguments: int) -> Array | None:
    """What one of a model's methods returns, or None if it has no method of that name."""
    own = getattr(model, method, None)
    return None if own is None else np.asarray(own(*arguments))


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
    own = ForecasterTraits(forecaster).warm_up
    return max(1, int(own(periods, season_length))) if own else 1


def describe(model: object, lane: int) -> str:
    own = ModelTraits(model).describe
    return str(own(lane)) if own else type(model).__name__


def notes(model: object) -> Sequence[str] | None:
    own = ModelTraits(model).notes
    return None if own is None else list(own)
