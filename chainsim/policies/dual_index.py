"""Dividing each order between a quick supplier and a slow, cheaper one."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.settings import REQUIRED, Number, Spec, setting
from chainsim.policies.base import Order, OrderingTask, Outlook, Rule

A_LEVEL = "a number, 0 or more"


class TwoSuppliers(Spec):
    """What both dual-index policies have. The quick supplier has the shorter lead time."""

    quick_level: Number = setting(
        REQUIRED,
        "For net stock and all that is due within the quick lead time",
        give="a number",
        ge=-1e100,
        le=1e100,
    )
    level: Number = setting(REQUIRED, "For the inventory position", give=A_LEVEL, ge=0, le=1e100)
    uses_forecast: ClassVar[bool] = False
    uses_due: ClassVar[bool] = True
    divides_orders: ClassVar[bool] = True

    def limited(self, slow_order: Array) -> Array:
        return slow_order

    def start(self, task: OrderingTask) -> Rule:
        quick, slow = sorted(task.lead_times, key=task.lead_times.__getitem__)
        arrival = round(task.lead_times[quick]) + 1
        level = np.full(len(task.horizon), self.level)

        def order(now: Outlook) -> Order:
            assert now.due is not None
            if now.opening:
                return Order(np.maximum(level, self.quick_level), level)
            near_position = now.position - now.on_order + sum_last_axis(now.due[:, :arrival])
            from_quick = np.maximum(self.quick_level - near_position, 0.0)
            from_slow = self.limited(np.maximum(level - now.position - from_quick, 0.0))
            workings = {"from_quick": from_quick, "from_slow": from_slow}
            by_supplier = {quick: from_quick, slow: from_slow}
            return Order(from_quick + from_slow, level, workings, by_supplier)

        return order


class DualIndex(TwoSuppliers):
    """Order up to one level from the quick supplier, and then up to another from the slow one.

    The policy of Veeraraghavan and Scheller-Wolf (2008). It needs two suppliers and no forecaster.

    The quick supplier is the one with the shorter lead time. `min_order` and `max_order` hold for
    the whole order. If the links have no `share`, each supplier counts as serving an equal part of
    the customer demand. That matters only to shared data, echelon stock, `opening_flow` and the
    supplier's ratios.
    """

    kind: Literal["dual_index"] = "dual_index"
    per_lane: ClassVar[tuple[str, ...]] = ("quick_level", "level")
    tunable: ClassVar[dict[str, str]] = {"quick_level": "level", "level": "level"}


class CappedDualIndex(TwoSuppliers):
    """The dual index, with a cap on each slow order (Sun and Van Mieghem, 2019)."""

    kind: Literal["capped_dual_index"] = "capped_dual_index"
    cap: Number = setting(REQUIRED, "The largest slow order", give=A_LEVEL, ge=0, le=1e100)
    per_lane: ClassVar[tuple[str, ...]] = ("quick_level", "level", "cap")
    tunable: ClassVar[dict[str, str]] = {"quick_level": "level", "level": "level", "cap": "limit"}

    def limited(self, slow_order: Array) -> Array:
        return np.minimum(slow_order, self.cap)
