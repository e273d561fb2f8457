"""Before the run, a node fits its models and then replays its training window."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.supply import Supply
from chainsim.simulation.node.forecast_group import Training
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.ordering import Ordering
from chainsim.simulation.node.shared_data import DemandHistory
from chainsim.simulation.node.stock import Stock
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
    below: Array | None,
    longest_hold: int,
) -> Calibrated:
    """Fit a group's models, replay its training, and leave what it did in the `record`.

    `below` is the echelon stock of the nodes below, from period −1 on, in runs that track it.
    """
    forecasts = Forecasts(group, training)
    stock = Stock(group)
    ordering = Ordering(group, forecasts, stock, training.history.orders, training.fits)
    node = Calibrated(forecasts, ordering, stock, Supply(group, longest_hold))

    plans_are_seen = not group.runs.planners.isdisjoint(group.names)
    needs_positions = plans_are_seen or below is not None
    positions = np.zeros(((group.runs.periods.train + 1) * needs_positions, group.lanes))
    _replay(
        group, node, training.history, below, orders=record.orders_of(group), positions=positions
    )
    open_run(group, stock, node.supply)

    if plans_are_seen:
        record.add_plans(group, forecasts, positions[1:])
    if below is not None:
        echelon_positions = below + np.vstack([positions[:-1], stock.position])
        record.add_echelon(group, [node.supply.split(each) for each in echelon_positions])
    return node


def _replay(
    group: NodeGroup,
    node: Calibrated,
    history: DemandHistory,
    below: Array | None,
    *,
    orders: Array,
    positions: Array,
) -> None:
    """With ample supply and capacity. It fills in the `orders`, and any `positions` after them."""
    forecasts, ordering, stock, supply = node
    ready = np.repeat([member.window.ready for member in group.members], group.replications)
    earliest, latest = int(ready.min()), int(ready.max())
    for period in range(earliest - 1, group.runs.periods.train):
        forecasts.revisit(period)
        below_now = None if below is None else below[period + 1]
        if period >= earliest:
            stock.receive(supply.make(supply.road.take(period), within_capacity=False))
            demand = stock.drawn_down_by(history.orders[period], history.point_of_sale[period])
            stock.face(demand * (ready <= period) if period < latest else demand)
            orders[period] = order = ordering.order(period, below_now)
            stock.order(order)
            supply.dispatch(period, supply.post(period, supply.split(order)))
            stock.issue()
        if period < latest:
            ordering.give_opening_stock(period, below_now)
        if len(positions):
            positions[period + 1] = stock.position
