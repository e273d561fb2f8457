"""Before the run, a node fits its models and then replays its training window.

The replay has ample supply and capacity. A node's first forecasts are not fit to order by, so it
starts ordering after them, with its level on hand. That takes 1 period for `ses`, the window for
`sma`, and 5 periods plus a season for `auto_arima`. Its supplier's history is shorter by that much.
"""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.policies.base import PolicyTraits
from chainsim.simulation.controlled_agent import RECENT_PERIODS
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.flows import Flows
from chainsim.simulation.links.supply import Supply
from chainsim.simulation.node.forecast_group import Training
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.ordering import Ordering
from chainsim.simulation.node.outlooks import Outlooks
from chainsim.simulation.node.policy_group import PolicyGroup, same_policy
from chainsim.simulation.node.shared_data import DemandHistory
from chainsim.simulation.node.stock import Stock
from chainsim.simulation.perishables.stock import PerishableStock
from chainsim.simulation.perishables.supply import PerishableSupply
from chainsim.simulation.start.opening import open_run
from chainsim.simulation.start.training import TrainingRecord


class Calibrated(NamedTuple):
    """A group of nodes at the end of training."""

    forecasts: Forecasts
    ordering: Ordering
    stock: Stock
    supply: Supply


def calibrate(
    group: NodeGroup,
    *,
    training: Training,
    record: TrainingRecord,
    flows: Flows,
    below: Array | None,
    longest_hold: int,
) -> Calibrated:
    """Fit a group's models, replay its training, and leave what it did in the `record`.

    `below` is the echelon stock of the nodes below, from period −1 on, in runs that track it.
    """
    forecasts = Forecasts(group, training)
    stock, supply = _stock_and_supply(group, flows, longest_hold)
    policies = [
        PolicyGroup(group, members, stock, training.history.orders, training.fits)
        for members in same_policy(group)
    ]
    outlooks = Outlooks(
        forecasts,
        stock,
        supply.open_orders,
        recent_periods=_recent_periods(group),
        replications=group.replications,
    )
    ordering = Ordering(group, policies, outlooks=outlooks, forecasts=forecasts, stock=stock)
    node = Calibrated(forecasts, ordering, stock, supply)

    plans_are_seen = not group.runs.planners.isdisjoint(group.names)
    needs_positions = plans_are_seen or below is not None
    positions = np.zeros(((group.runs.periods.train + 1) * needs_positions, group.lanes))
    _replay(group, node, training.history, below, record=record, positions=positions)
    open_run(group, stock, node.supply)

    if plans_are_seen:
        record.add_plans(group, forecasts, positions[1:])
    if below is not None:
        echelon_positions = below + np.vstack([positions[:-1], stock.position])
        record.add_echelon(group, [node.supply.split(each) for each in echelon_positions])
    return node


def _stock_and_supply(group: NodeGroup, flows: Flows, longest_hold: int) -> tuple[Stock, Supply]:
    if all(member.placement.shelf_life is None for member in group.members):
        return Stock(group), Supply(group, longest_hold)
    supply = PerishableSupply(group, flows, longest_hold)
    return PerishableStock(group, flows, supply), supply


def _recent_periods(group: NodeGroup) -> int:
    asked = group.per_member(lambda node: PolicyTraits(node.policy).recent_periods)
    return max(*asked, RECENT_PERIODS * group.is_controlled)


def _replay(
    group: NodeGroup,
    node: Calibrated,
    history: DemandHistory,
    below: Array | None,
    *,
    record: TrainingRecord,
    positions: Array,
) -> None:
    """With ample supply and capacity. It records the orders, and any `positions` after them."""
    forecasts, ordering, stock, supply = node
    orders = record.orders_of(group)
    firsts = [member.window.ready for member in group.members]
    earliest, latest = min(firsts), max(firsts)
    ready = np.array(firsts).repeat(group.replications)
    for period in range(earliest - 1, group.runs.periods.train):
        forecasts.revisit(period)
        below_now = None if below is None else below[period + 1]
        if period >= earliest:
            stock.receive(supply.make(supply.road.take(period), within_capacity=False))
            demand = stock.drawn_down_by(history.orders[period], history.point_of_sale[period])
            stock.face(demand * (ready <= period) if period < latest else demand)
            order = ordering.order(period, below_now)
            if group.has_suppliers:
                orders[period] = order
            stock.order(order)
            placed = supply.split(order, ordering.divided)
            if ordering.divided is not None:
                record.add_divided(group, period, placed - supply.split(order))
            supply.dispatch(period, supply.post(period, placed))
            stock.issue()
        if period < latest:
            ordering.give_opening_stock(period, below_now)
        if len(positions):
            positions[period + 1] = stock.position
