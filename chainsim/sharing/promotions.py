"""Forecasting orders with the promotions that the stores have announced."""

from typing import ClassVar, Literal

from chainsim.base.settings import Spec
from chainsim.sharing.base import SharedModel, SharingTask, Signals
from chainsim.sharing.univariate import NoSharing


class SharedPromotions(Spec):
    """The node forecasts the orders that it receives, and knows the stores' coming promotions.

    Its forecaster, such as `blend`, gets each `promotion` column as a mean over the stores, twice:
    for the period itself, and for the period that the stores are then ordering for.
    """

    kind: Literal["promotions"] = "promotions"
    sees_promotions: ClassVar[bool] = True

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        return NoSharing().fit(history, task)
