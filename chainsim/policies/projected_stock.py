"""Ordering for a shop whose customers do not wait."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask, divided
from chainsim.base.kernels import kernel
from chainsim.base.settings import Flag, Number, setting
from chainsim.policies.base import NodeTerms, Order, OrderingTask, Outlook, Rule
from chainsim.policies.coming_demand import (
    FORGETTING,
    OUTCOMES,
    Dispersion,
    demand_between,
    demand_within_shelf_life,
    least_stock,
    pairings,
    set_outcomes,
    shortage,
)
from chainsim.policies.order_up_to import UpToLevel
from chainsim.theory.shelf_life import expected_waste


class ProjectedStock(UpToLevel):
    """For lost sales: project stock to the order's arrival, and order for the cycle after it.

    Demand that is lost before the order arrives need not be replaced, so the order is at most the
    level less the position. It is the least that runs the same risk as that level would if
    customers waited. A node with a `shortage_cost` and no `service_level` takes the target that
    costs least. With `level`, this is the projected inventory level policy of van Jaarsveld and
    Arts.

    It plays 257 equally likely paths of demand, with the spread of the item's recent errors. At a
    cycle service level of 85% or more, that is kept within what the safety stock bears out. A fill
    rate has no such check, and may fall short after a freak peak.

    The cheapest target is taken as p ÷ (p + h R √(1 + L ÷ R)), for shortage cost p, holding cost h,
    review period R and lead time L. The square root is a rule of thumb.
    """

    kind: Literal["projected_stock"] = "projected_stock"
    level: Number | None = setting(
        None,
        "The stock to expect just after each delivery; it follows from the target if absent",
        give="a number, 0 or more",
        ge=0,
        le=1e100,
    )
    expiry: Flag = setting(
        False,
        "Allow for a shelf life: leave out stock that will expire, and order only what can sell",
        give="true or false",
    )
    looks_ahead: ClassVar[int] = 0
    recent_periods: ClassVar[int] = 1
    uses_position_only: ClassVar[bool] = False
    uses_due: ClassVar[bool] = True
    uses_terms: ClassVar[bool] = True
    per_lane: ClassVar[tuple[str, ...]] = ("batch_size", "level")
    tunable: ClassVar[dict[str, str]] = {"level": "other"}

    @property
    def uses_safety_stock(self) -> bool:
        return self.level is None

    @property
    def uses_ages(self) -> bool:
        return self.expiry

    @property
    def balances_costs(self) -> bool:
        return self.level is None

    def aim(self, task: OrderingTask) -> Rule:
        terms, interval = task.terms, task.interval
        assert terms is not None and interval is not None
        # A fixed level presumes demand that does not change, so no error is forgotten.
        dispersion = Dispersion(len(task.horizon), FORGETTING if self.level is None else 0.0)
        lead_time = max(interval.mean - interval.review_period, 0.0)
        least = np.where(terms.loses_sales, 0.0, -np.inf)
        scores = _normal_scores(terms)
        paired = pairings(interval.longest + 1)

        def order(now: Outlook) -> Order:
            assert now.due is not None and now.forecasts is not None
            # Open orders arrive at whole periods before this one does. The last span is its cycle.
            waits = min(now.due.shape[1] - 1, interval.longest)
            times = np.append(lead_time - np.arange(waits)[::-1], interval.mean)
            level = now.forecast + now.safety_stock
            means = demand_between(now.forecasts, times)
            on_hand, due = now.position - now.on_order, np.ascontiguousarray(now.due)
            if self.expiry:
                on_hand, due = _without_waste(
                    task, now, on_hand, waits + interval.review_period - 1
                )
            owed = np.maximum(-on_hand, 0.0) * terms.loses_sales
            on_hand, (due, still_owed) = on_hand + owed, _after_backlog(due, owed)
            quantity, projected = _orders(
                on_hand,
                due,
                means,
                np.fmin(dispersion.ratio(now), _widest(now, scores)),
                dispersion.whole,
                least,
                paired,
                level,
                terms.service_level,
                terms.is_fill_rate,
            )
            if self.level is not None:
                level = np.full(len(level), self.level)
                quantity = np.maximum(level - projected, 0.0)
            if self.expiry:
                saleable = demand_within_shelf_life(now, interval, terms.shelf_life)
                quantity = np.minimum(quantity, saleable + np.fmax(now.safety_stock, 0))
            quantity = quantity + still_owed
            quantity = np.where(dispersion.whole, np.floor(quantity + 0.5), quantity)
            if now.opening and self.level is None:
                quantity = np.maximum(level, 0.0)
            return Order(quantity, level, {"projected_stock": projected})

        return order


def _normal_scores(terms: NodeTerms) -> Array:
    """Of the cycle service levels that are high enough to tell a spread by; NaN for the rest."""
    from scipy.special import ndtri

    is_telling = (terms.service_level >= 0.85) & ~terms.is_fill_rate
    return np.where(is_telling, ndtri(terms.service_level), np.nan)


def _widest(now: Outlook, scores: Array) -> Array:
    """The most variance ÷ mean that the safety stock bears out, or NaN if it does not tell.

    After a freak peak, the past errors alone would make most paths of demand far too low.
    """
    implied = divided((now.safety_stock / scores) ** 2, now.forecast, np.nan)
    return np.where(now.safety_stock > 1, 1.5 * implied, np.nan)


def _after_backlog(due: Array, owed: Array) -> tuple[Array, Array]:
    """What is left of the open orders once they have served a backlog, and what is left of that."""
    if not owed.any():
        return due, owed
    left = np.clip(np.cumsum(due, axis=1) - owed[:, None], 0.0, due)
    return left, np.maximum(owed - due.sum(axis=1), 0.0)


def _without_waste(
    task: OrderingTask, now: Outlook, on_hand: Array, periods: int
) -> tuple[Array, Array]:
    """Stock on hand and open orders, less what the forecast leaves to expire, oldest first."""
    assert now.by_age is not None and now.due is not None and now.forecasts is not None
    assert task.shelf_life is not None and task.newest_first is not None
    demand = np.ascontiguousarray(now.forecasts[:, :periods])
    waste = expected_waste(now.by_age, now.due, demand, task.shelf_life, task.newest_first)
    supply = np.column_stack([np.maximum(on_hand, 0.0), now.due])
    kept = np.clip(np.cumsum(supply, axis=1) - waste[:, None], 0.0, supply)
    return kept[:, 0] + np.minimum(on_hand, 0.0), np.ascontiguousarray(kept[:, 1:])


def cheapest_target(
    holding_cost: Array | float,
    shortage_cost: Array | float,
    lead_time: Array | float,
    review: Array | float,
) -> Array:
    """The cycle service level at which `ProjectedStock` costs least under lost sales.

    One more unit is held until the next stock-out, and then saves a sale. With no lead time that
    gives the newsvendor's ratio. With one, stock-outs come in runs, so the wait for the next is
    longer. The square root is a rule of thumb, which docs/results/shortages.md checks. In weeks 64
    to 119 of the VN2 data, its 74% was the cheapest of six targets from 55 to 83%.
    """
    waiting = holding_cost * review * np.sqrt(1 + lead_time / review)
    return np.asarray(
        np.clip(shortage_cost / np.maximum(shortage_cost + waiting, 1e-300), 1e-6, 1 - 1e-6)
    )


@kernel
def _orders(
    on_hand: Array,
    due: Array,
    means: Array,
    ratios: Array,
    whole: Mask,
    least: Array,
    paired: Indices,
    levels: Array,
    targets: Array,
    is_fill_rate: Mask,
) -> tuple[Array, Array]:
    """Each lane's order, and the stock to expect when it arrives."""
    orders, projected = np.zeros(len(due)), np.zeros(len(due))
    outcomes, stock, before = np.empty(OUTCOMES), np.empty(OUTCOMES), np.empty(OUTCOMES)
    total, needed = np.empty(OUTCOMES), np.empty(OUTCOMES)
    cycle = means.shape[1] - 1
    for lane in range(len(due)):
        stock[:], before[:] = on_hand[lane], 0.0
        for span in range(cycle):
            set_outcomes(outcomes, means[lane, span], ratios[lane], whole[lane])
            for path in range(OUTCOMES):
                demand = outcomes[paired[span, path]]
                stock[path] = max(stock[path] + due[lane, span] - demand, least[lane])
                before[path] += demand
        late = due[lane, cycle:].sum()
        projected[lane] = stock.sum() / OUTCOMES + late
        most = levels[lane] - on_hand[lane] - due[lane].sum()
        if not most > 0:
            continue

        set_outcomes(outcomes, means[lane, cycle], ratios[lane], whole[lane])
        for path in range(OUTCOMES):
            demand = outcomes[paired[cycle, path]]
            total[path] = before[path] + demand
            needed[path] = demand - stock[path] - late
            stock[path] = needed[path] - demand
        in_units = is_fill_rate[lane]
        wanted = (1 - targets[lane]) * (means[lane, cycle] if in_units else 1.0)
        allowed = _risk_of_level(total, before, levels[lane], wanted, whole[lane], in_units)
        beyond_all_paths = max(levels[lane] - total.max(), 0.0)
        orders[lane] = min(least_stock(needed, stock, allowed, in_units) + beyond_all_paths, most)
    return orders, projected


@kernel
def _risk_of_level(
    total: Array, before: Array, level: float, wanted: float, whole: bool, in_units: bool
) -> float:
    """The shortage that these paths give the estimator's level, if customers wait.

    The estimator knows the item's errors better than the paths do, so its level sets the risk.
    A whole level stands for a range of risks, from which the nearest to the target is taken.
    """
    rounding = 0.5 if whole else 0.0
    lowest = shortage(total, before, level + rounding, in_units)
    highest = shortage(total, before, level - rounding, in_units) - 1e-9
    return max(min(wanted, highest), lowest)
