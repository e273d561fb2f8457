"""A reorder level and an order size, as an ERP takes them, from the forecast and the target."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, Mask, divided
from chainsim.base.kernels import kernel
from chainsim.base.settings import Flag, Number, Spec, setting
from chainsim.policies.adjustments import round_up
from chainsim.policies.base import NodeTerms, Order, OrderingTask, Outlook, Rule
from chainsim.policies.coming_demand import (
    OUTCOMES,
    Dispersion,
    demand_between,
    least_stock,
    pairings,
    set_outcomes,
)

LONG_CYCLE = 30
"""If an order lasts so many reviews, every position between two orders is equally likely."""


class AutomaticMinMax(Spec):
    """(s, S) or (r, Q), with both numbers set anew at each review.

    The order size is the economic order quantity, at least the node's `min_order`, in whole packs.
    It is at least one review period's demand, and otherwise at most one shelf life's demand less
    the safety stock. The maximum lies above the minimum by that size, less the usual undershoot.

    The reorder level is the least that meets the target over all reviews: those just after an
    order, and those at which the position has undershot it. With large orders it is therefore
    below the order-up-to level. It assumes that customers wait.
    """

    kind: Literal["min_max"] = "min_max"
    fixed_quantity: Flag = setting(
        False, "Order multiples of one quantity, in place of up to a maximum", give="true or false"
    )
    batch_size: Number | None = setting(
        None, "The pack size", give="a positive number, such as 12", ge=1e-100, le=1e100
    )
    looks_ahead: ClassVar[int] = 0
    recent_periods: ClassVar[int] = 1
    uses_terms: ClassVar[bool] = True
    per_lane: ClassVar[tuple[str, ...]] = ("batch_size",)

    def start(self, task: OrderingTask) -> Rule:
        terms, interval = task.terms, task.interval
        assert terms is not None and interval is not None
        dispersion = Dispersion(len(task.horizon))
        times = np.array([max(interval.mean - interval.review_period, 0.0), interval.mean])
        paired = pairings(4)

        def order(now: Outlook) -> Order:
            assert now.forecasts is not None
            means, ratios = demand_between(now.forecasts, times), dispersion.ratio(now)
            level, whole = now.forecast + now.safety_stock, dispersion.whole
            packs = np.nan_to_num(np.full(len(level), self.batch_size, dtype=float))
            packs = np.where(packs > 0, packs, 1.0 * whole)
            rate = np.maximum(now.forecast, 0.0) / task.horizon
            size = _order_size(rate, now.safety_stock, terms, interval.review_period, packs)
            if not self.fixed_quantity:
                size = _gap(size, means[:, 1], ratios, packs, terms.min_order, whole)
            size = size * (level > 0)
            low = _reorder_levels(
                means,
                ratios,
                whole,
                paired,
                level,
                size,
                packs,
                self.fixed_quantity,
                terms.service_level,
                terms.is_fill_rate,
            )
            quantity = _in_packs(self._needed(now, low, size), packs)
            return Order(quantity, low + size, {"reorder_level": low})

        return order

    def _needed(self, now: Outlook, low: Array, size: Array) -> Array:
        is_low = (now.position <= low + ROUNDING * (low + size)) | now.opening
        up_to_maximum = np.maximum(low + size - now.position, 0.0) * is_low
        if not self.fixed_quantity:
            return np.asarray(up_to_maximum)
        batches = np.floor(divided(up_to_maximum, size) + ROUNDING)
        return np.where(size > 0, batches * size, up_to_maximum)


def _in_packs(units: Array, packs: Array) -> Array:
    """A pack of 0 allows any quantity."""
    return np.where(packs > 0, round_up(units, np.where(packs > 0, packs, 1.0)), units)


def _order_size(
    rate: Array, safety_stock: Array, terms: NodeTerms, review_period: int, packs: Array
) -> Array:
    """The economic quantity: at least one review's demand, and at most what sells in time."""
    saleable = terms.shelf_life - divided(np.maximum(safety_stock, 0.0), rate)
    economic = np.sqrt(divided(2 * terms.order_cost * rate, terms.holding_cost))
    periods = np.maximum(np.minimum(divided(economic, rate), saleable), review_period)
    nearest = _in_packs(periods * rate - packs / 2, packs)
    return np.maximum(nearest, _in_packs(np.maximum(terms.min_order, packs), packs))


def _gap(
    size: Array, mean: Array, ratio: Array, packs: Array, min_order: Array, whole: Mask
) -> Array:
    """S − s. An order is that gap, plus the undershoot of s, plus what fills its last pack."""
    undershoot = np.maximum(mean + ratio - whole, 0.0) / 2
    gap = np.maximum(size - undershoot - (packs - whole) / 2, min_order)
    return np.where(whole, np.maximum(np.floor(gap + 0.5), 1.0), gap)


@kernel
def _reorder_levels(
    means: Array,
    ratios: Array,
    whole: Mask,
    paired: Indices,
    levels: Array,
    sizes: Array,
    packs: Array,
    fixed_quantity: bool,
    targets: Array,
    is_fill_rate: Mask,
) -> Array:
    """`levels` would meet the targets if every review ordered up to them."""
    lows = np.zeros(len(levels))
    outcomes, at_start, at_end = np.empty(OUTCOMES), np.empty(OUTCOMES), np.empty(OUTCOMES)
    for lane in range(len(levels)):
        if not levels[lane] > 0:
            continue
        before, cycle, in_units = means[lane, 0], means[lane, 1], is_fill_rate[lane]
        set_outcomes(at_start, before, ratios[lane], whole[lane])
        set_outcomes(outcomes, cycle, ratios[lane], whole[lane])
        for path in range(OUTCOMES):
            at_end[path] = at_start[path] + outcomes[paired[1, path]]
        allowed = (1 - targets[lane]) * (cycle if in_units else 1.0)

        # The estimator knows the item's errors best, so the paths are stretched to give its level.
        own_stock = least_stock(at_end, at_start, allowed, in_units) - before - cycle
        safety_stock = levels[lane] - before - cycle
        if min(own_stock, safety_stock) > 0 and abs(safety_stock - own_stock) > 0.5 * whole[lane]:
            stretch = min(max(safety_stock / own_stock, 0.4), 4.0)
            _stretch(at_start, before, stretch)
            _stretch(at_end, before + cycle, stretch)
        rest = levels[lane] - least_stock(at_end, at_start, allowed, in_units)

        size, above = sizes[lane], sizes[lane]
        for path in range(OUTCOMES):
            if fixed_quantity or size > LONG_CYCLE * cycle:
                above = size * (paired[2, path] + 0.5) / OUTCOMES
                above = np.ceil(above) if whole[lane] else above
            else:
                above = _after_review(above - outcomes[paired[3, path]], size, packs[lane])
            at_start[path] += rest - above
            at_end[path] += rest - above
        low = least_stock(at_end, at_start, allowed, in_units)
        lows[lane] = np.floor(low + 0.5) if whole[lane] else low
    return lows


@kernel
def _stretch(values: Array, mean: float, factor: float) -> None:
    for at in range(len(values)):
        values[at] = mean + factor * (values[at] - mean)


@kernel
def _after_review(above: float, gap: float, pack: float) -> float:
    """How far the position is above s after a review of (s, S), from how far it was before."""
    if above > 0:
        return above
    return float(above + np.ceil((gap - above) / pack) * pack) if pack > 0 else gap
