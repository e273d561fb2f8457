"""What a safety-stock estimator must do, and what it is told."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from chainsim.arrays import Array
from chainsim.forecasting.base import Forecaster, ForecastTask
from chainsim.safety_stock.targets import Target
from chainsim.theory.interval import Interval


@dataclass(slots=True)
class Errors:
    """Forecast errors, as demand less forecast.

    In-sample errors have a second axis, for the origin of the forecast, oldest first, and all
    their columns. In the first periods of the run there are fewer columns.

    Attributes:
        by_step: Column i is the error of the forecast made i + 1 periods ago for this period,
            `(lanes, horizon)`.
        cumulative: The error of the whole protection interval that has just ended, `(lanes,)`;
            None until one has. With a random lead time it is that of a drawn interval, less the
            forecast of the mean interval, so it includes the lead time's own spread.
        by_length: Column i is the error of the total of i + 1 periods. Only with a random lead
            time. Where orders are split between suppliers, its one column is the error of the
            whole interval, without the lead time's own spread.
        demand: This period's demand, `(lanes,)`; in sample, the whole training history.
    """

    by_step: Array
    cumulative: Array | None
    by_length: Array | None
    demand: Array


@dataclass(frozen=True)
class SafetyStockTask:
    """What an estimator is told before it starts.

    Attributes:
        target: The service wanted in each lane. It turns a spread of errors into units.
        interval: The protection interval.
        forecaster, forecast_task: The node's forecaster, and what it was asked, for these lanes.
        ask_model: Calls a method of the node's fitted model by name, and returns a row for each
            lane; or None if the model has no such method.
        pool: How many consecutive lanes are the replications of one case.
    """

    target: Target
    interval: Interval
    forecaster: Forecaster
    forecast_task: ForecastTask
    ask_model: Callable[..., Array | None]
    pool: int = 1


class Estimate(Protocol):
    """An estimator's state for some lanes.

    It may have `notes`: a text for each lane, empty unless it fell back on something simpler.
    """

    def update(self, errors: Errors) -> None:
        """Take the out-of-sample errors that this period has revealed."""
        ...

    def safety_stock(self, forecast: Array) -> Array:
        """Units to hold above `forecast`, that of the protection interval; both `(lanes,)`."""
        ...


class SafetyStock(Protocol):
    """A way to set safety stock.

    It may set `learns = False` if it needs no errors, and so no training data of its own; and
    `pools = True` if a replication's safety stock depends on the others. `needs` names the
    arguments of `estimate_safety_stock`, besides errors, that it cannot do without. With
    `uses_steps = False`, the errors of the run may have no columns in `by_step`, which is quicker.
    """

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        """Begin from the errors of the training window, of which there may be as few as one."""
        ...


def learns(estimator: SafetyStock) -> bool:
    return bool(getattr(estimator, "learns", True))


def uses_steps(estimator: SafetyStock) -> bool:
    return bool(getattr(estimator, "uses_steps", True))


def pools(estimator: SafetyStock) -> bool:
    return bool(getattr(estimator, "pools", False))


def note_where(lanes: Sequence[bool] | Array, text: str) -> list[str]:
    return [text if marked else "" for marked in lanes]
