"""A safety stock that never changes."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import REQUIRED, Number, Spec, setting
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask


class Fixed(Spec):
    """The same number of units in every period, whatever the errors."""

    kind: Literal["fixed"] = "fixed"
    units: Number = setting(
        REQUIRED, "The safety stock", give="a number, such as 25", ge=-1e100, le=1e100
    )
    learns: ClassVar[bool] = False
    uses_steps: ClassVar[bool] = False
    per_lane: ClassVar[tuple[str, ...]] = ("units",)

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _Constant(np.full(len(in_sample.by_step), self.units))


@dataclass(frozen=True)
class _Constant:
    units: Array

    def update(self, errors: Errors) -> None:
        """Errors change nothing."""

    def safety_stock(self, forecast: Array) -> Array:
        return self.units
