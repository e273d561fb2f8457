"""Policies that order only at or below a reorder level."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from chainsim.base.arrays import ROUNDING, Array
from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, Number, Spec, setting
from chainsim.policies.adjustments import round_up
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule


def _reorder_level(given: float | None, outlook: Outlook) -> Array:
    if given is None:
        return outlook.forecast + outlook.safety_stock
    return np.full(len(outlook.position), given)


class ReorderPoint(Spec):
    """At or below the reorder level r, order as many batches Q as lift the position above it.

    The position is seen at reviews, so r covers the whole protection interval. A trace shows r as
    `order_up_to`.
    """

    kind: Literal["r_q"] = "r_q"
    quantity: Number = setting(REQUIRED, "Q", give="a positive number", ge=1e-100, le=1e100)
    reorder_level: Number | None = setting(
        None, "r; the forecast plus safety stock if absent", give="a number", ge=-1e100, le=1e100
    )
    uses_position_only: ClassVar[bool] = True
    per_lane: ClassVar[tuple[str, ...]] = ("quantity", "reorder_level")
    tunable: ClassVar[dict[str, str]] = {"reorder_level": "level", "quantity": "batch"}

    @property
    def uses_forecast(self) -> bool:
        return self.reorder_level is None

    @property
    def batch_size(self) -> float:
        return self.quantity

    def start(self, task: OrderingTask) -> Rule:
        def order(outlook: Outlook) -> Order:
            level = _reorder_level(self.reorder_level, outlook)
            batches = np.floor((level - outlook.position) / self.quantity + ROUNDING) + 1
            return Order(np.maximum(batches, 0.0) * self.quantity, level)

        return order


class MinMax(Spec):
    """(s, S): at or below the reorder level s, order up to S."""

    kind: Literal["s_s"] = "s_s"
    reorder_level: Number | None = setting(
        None, "s; the forecast plus safety stock if absent", give="a number", ge=-1e100, le=1e100
    )
    level: Number | None = setting(None, "S", give="a number, 0 or more", ge=0, le=1e100)
    gap: Number | None = setting(
        None, "S − s, in place of level", give="a number, 0 or more", ge=0, le=1e100
    )
    batch_size: Number | None = setting(
        None,
        "Orders are rounded up to a multiple of this",
        give="a positive number",
        ge=1e-100,
        le=1e100,
    )
    uses_position_only: ClassVar[bool] = True
    per_lane: ClassVar[tuple[str, ...]] = ("reorder_level", "level", "gap", "batch_size")
    tunable: ClassVar[dict[str, str]] = {
        "reorder_level": "level",
        "level": "maximum",
        "gap": "batch",
    }

    @model_validator(mode="after")
    def _has_one_level(self) -> Self:
        if self.level is None and self.gap is None:
            raise SettingError("level", "is missing; give S, or give S − s as gap")
        if self.level is not None and self.gap is not None:
            raise SettingError("gap", "is set, and so is level; remove one of the two")
        if self.level is not None and (self.reorder_level or 0) > self.level:
            problem = f"is {self.level:g}; give at least reorder_level, {self.reorder_level:g}"
            raise SettingError("level", problem)
        return self

    @property
    def uses_forecast(self) -> bool:
        return self.reorder_level is None

    def _level_above(self, reorder_level: Array) -> Array:
        if self.gap is not None:
            return reorder_level + self.gap
        assert self.level is not None
        return np.maximum(reorder_level, self.level)

    def start(self, task: OrderingTask) -> Rule:
        def order(outlook: Outlook) -> Order:
            low = _reorder_level(self.reorder_level, outlook)
            level = self._level_above(low)
            is_low = outlook.position <= low + ROUNDING * np.abs(level)
            quantity = np.maximum(level - outlook.position, 0.0) * (is_low | outlook.opening)
            if self.batch_size is not None:
                quantity = round_up(quantity, self.batch_size)
            return Order(quantity, level, {"reorder_level": low})

        return order
