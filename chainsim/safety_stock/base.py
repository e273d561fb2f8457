"""What a safety-stock estimator must do, and what it is told."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from chainsim.base.arrays import Array
from chainsim.base.traits import Traits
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
        forecasts: Only in sample: those made in the history's last periods, `(lanes, periods,
            horizon)`, including the ones whose interval has not ended.
    """

    by_step: Array
    cumulative: Array | None
    by_length: Array | None
    demand: Array
    forecasts: Array | None = None


@dataclass(frozen=True)
class SafetyStockTask:
    """What an estimator is told before it starts.

    Attributes:
        target: The service wanted in each lane. It turns a spread of errors into units.
        interval: The protection interval.
        forecaster: The node's forecaster.
        forecast_task: What that was asked, for these lanes.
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

    It may have `notes`, as in `ModelTraits`.
    """

    def update(self, errors: Errors) -> None:
        """Take the out-of-sample errors that this period has revealed."""
        ...

    def safety_stock(self, forecast: Array) -> Array:
        """Units to hold above `forecast`, that of the protection interval; both `(lanes,)`."""
        ...


class SafetyStock(Protocol):
    """A way to set safety stock. `SafetyStockTraits` lists the attributes that it may set."""

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        """Begin from the errors of the training window, of which there may be as few as one."""
        ...


class SafetyStockTraits(Traits):
    """What an estimator may set, and what holds if it does not."""

    learns: bool = True
    """If not, it needs no errors, and so no training data of its own."""
    needs_errors: bool = True
    """If not, it can learn from a training window too short to show any error."""
    pools: bool = False
    """A replication's safety stock depends on the others, so they must run together."""
    pools_items: bool = False
    """Its lanes learn from each other, so each of `ForecastTask.pools` must run together."""
    uses_steps: bool = True
    """If not, the errors of the run may have no columns in `by_step`, which is quicker."""
    needs: Sequence[str] = ()
    """The arguments of `estimate_safety_stock`, besides errors, that it cannot do without."""
    forecaster: Forecaster | None = None
    """A second forecaster that it fits for itself."""
    fit_seconds: float = 0.0
    """The rough time to fit one series, which sizes batches."""


def note_where(lanes: Sequence[bool] | Array, text: str) -> list[str]:
    return [text if marked else "" for marked in lanes]
