"""Forecasting from one series: the orders received, or the point-of-sale data."""

from collections.abc import Callable, Sequence
from typing import Literal

from chainsim.arrays import Array
from chainsim.forecasting.base import Model, describe, fitted, notes
from chainsim.sharing.base import Accounting, SharedModel, SharingTask, Signals
from chainsim.spec import Spec, setting


class NoSharing(Spec):
    """NIS: the node forecasts from the demand placed on it, and sees nothing else."""

    kind: Literal["nis"] = "nis"

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        model = fitted(task.forecaster, history.orders, task.on_orders)
        return _OneSeries(model, lambda signals: signals.orders, "")


class UnivariateSharing(Spec):
    """UIS: the node forecasts point-of-sale data in place of the orders that it receives.

    What that is worth depends on what the node is scored against. By default it is the orders,
    because those are what a real supplier has to ship.
    """

    kind: Literal["uis"] = "uis"
    accounting: Accounting = setting(
        "orders",
        "Errors and stock follow the orders; or only stock does (mixed); or neither (demand)",
        give='"orders", "mixed" or "demand"',
    )

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        model = fitted(task.forecaster, history.point_of_sale, task.on_sales)
        source = f", on point-of-sale data ({self.accounting} accounting)"
        return _OneSeries(model, lambda signals: signals.point_of_sale, source)


class _OneSeries:
    def __init__(self, model: Model, pick: Callable[[Signals], Array], source: str) -> None:
        self.model, self._pick, self._source = model, pick, source

    @property
    def notes(self) -> Sequence[str] | None:
        return notes(self.model)

    def update(self, signals: Signals) -> Array:
        return self.model.update(self._pick(signals))

    def describe(self, lane: int) -> str:
        return describe(self.model, lane) + self._source
