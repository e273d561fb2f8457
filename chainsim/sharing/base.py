"""What a sharing strategy must do, and what it may see."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol

from chainsim.base.arrays import Array
from chainsim.base.traits import Traits
from chainsim.forecasting.base import Forecaster, ForecastTask, Model, ModelTraits, notes

Accounting = Literal["orders", "mixed", "demand"]

ACCOUNTINGS: dict[str, str] = {
    "orders": "errors are measured on the orders received, and those orders are shipped",
    "mixed": "errors are measured on customer demand, but the orders received are shipped",
    "demand": "errors are measured on customer demand, and stock is drawn down by it, "
    "as if the orders received did not have to be shipped",
}


@dataclass(slots=True)
class Signals:
    """What a node can see of the chain below it.

    In a period the shapes are as given here. A training history has periods as its second axis.

    Attributes:
        orders: The demand placed on the node, `(lanes,)`.
        point_of_sale: The customer demand that it ultimately serves, `(lanes,)`, as it is
            reported: `SharingTask.delay` periods late, and with orders standing in for the stores
            that do not share theirs.
        projected: The orders that its customers' forecasts and inventory positions imply for the
            coming periods, `(lanes, steps)`; only for a strategy that sets `sees_plans`.
        unplanned: The part of `orders` that no projection covers, if there is any.
    """

    orders: Array
    point_of_sale: Array
    projected: Array | None = None
    unplanned: Array | None = None

    def in_period(self, column: int) -> "Signals":
        parts = self.orders, self.point_of_sale, self.projected, self.unplanned
        now: list[Any] = [each if each is None else each[:, column].copy() for each in parts]
        return Signals(*now)


@dataclass(frozen=True)
class SharingTask:
    """What a sharing strategy is told before it is fitted.

    Attributes:
        forecaster, horizon: The node's forecaster and protection interval.
        on_orders, on_sales: The `ForecastTask` for fitting either series. The strategy forecasts
            `on_orders.steps` periods.
        delay: How many periods late point-of-sale data reaches the node.
    """

    forecaster: Forecaster
    horizon: int
    on_orders: ForecastTask
    on_sales: ForecastTask
    delay: int = 0


class SharedModel(Protocol):
    """A strategy's fitted state. `SharedModelTraits` lists what else it may have."""

    def update(self, signals: Signals) -> Array:
        """Take one period's signals, and forecast the coming orders, `(lanes, steps)`."""
        ...


class Sharing(Protocol):
    """How a node forecasts from what it may see. `SharingTraits` lists what it may set."""

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        """Estimate from the training window, and return a model that has seen nothing."""
        ...


class SharingTraits(Traits):
    """What a sharing strategy may set, and what holds if it does not."""

    sees_plans: bool = False
    """It is given `Signals.projected`."""
    sees_promotions: bool = False
    """The stores' promotions are in its task for the orders, and not only in that for sales."""
    uses_forecaster: bool = True
    """If not, it never calls the node's forecaster."""
    needs_forecaster: bool = True
    """If not, it can forecast before the node's forecaster can, and so does not wait for it."""
    accounting: Accounting = "orders"
    """What its errors are measured on, and what draws down its stock: one of `ACCOUNTINGS`."""


class SharedModelTraits(ModelTraits):
    """What a strategy's fitted state may have: `describe` and `notes`, as in `ModelTraits`."""

    model: Model | None = None
    """The forecaster's own model, which safety-stock estimators may ask about its errors."""


def notes_of(*parts: object) -> list[str] | None:
    """For each lane, the distinct notes of the models and other parts of a strategy."""
    sources = [texts for part in parts if (texts := notes(part)) is not None]
    if not sources:
        return None
    by_lane = zip(*sources, strict=True)
    return ["; ".join(dict.fromkeys(filter(None, texts))) for texts in by_lane]
