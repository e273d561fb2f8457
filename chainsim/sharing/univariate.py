"""Forecasting from one series: the orders received, or the point-of-sale data."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import Spec, setting
from chainsim.forecasting.base import Model, describe, fitted, notes
from chainsim.sharing.base import Accounting, SharedModel, SharingTask, Signals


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

    With `accounting = "demand"`, the node's customer is served in full from nowhere. Under a
    `reporting_delay`, the node forecasts further ahead to make up for it.
    """

    kind: Literal["uis"] = "uis"
    accounting: Accounting = setting(
        "orders",
        "Errors and stock follow the orders; or only stock does (mixed); or neither (demand)",
        give='"orders", "mixed" or "demand"',
    )

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        asked = replace(task.on_sales, steps=task.on_sales.steps + task.delay)
        model = fitted(task.forecaster, history.point_of_sale, asked)
        source = f", on point-of-sale data ({self.accounting} accounting)"
        return _OneSeries(model, lambda signals: signals.point_of_sale, source, task.delay)


class _OneSeries:
    """The first `delay` steps of the model's forecast are periods that have already passed."""

    def __init__(
        self, model: Model, pick: Callable[[Signals], Array], source: str, delay: int = 0
    ) -> None:
        self.model, self._pick, self._source, self._delay = model, pick, source, delay

    @property
    def notes(self) -> Sequence[str] | None:
        return notes(self.model)

    def update(self, signals: Signals) -> Array:
        forecasts = self.model.update(self._pick(signals))
        return np.asarray(forecasts)[..., self._delay :] if self._delay else forecasts

    def describe(self, lane: int) -> str:
        return describe(self.model, lane) + self._source
