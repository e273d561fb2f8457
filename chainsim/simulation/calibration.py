"""What happens before the run: a node fits its models, then replays its training window."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, weighted_sum
from chainsim.scenario.structure.network import Edge
from chainsim.sharing.base import SharingTraits
from chainsim.simulation.buyer import Buyer
from chainsim.simulation.desk import Training
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.opening import hand_over
from chainsim.simulation.planner import Planner
from chainsim.simulation.stock import Stock
from chainsim.simulation.supply import Supply
from chainsim.simulation.view import Downstream, Plan


class Calibrated(NamedTuple):
    """A node at the end of training."""

    planner: Planner
    buyer: Buyer
    stock: Stock
    supply: Supply
    largest_sale: Array


class Replayed(NamedTuple):
    """What a node did in training, as `(periods, lanes)`, for its suppliers to learn from.

    `echelon` is its echelon position after each order, and has a first row for period −1. Its
    last is what the run opens with.
    """

    orders: Array
    point_of_sale: Array
    echelon: Array | None
    plan: Plan


def history_of(
    name: str, lanes: Lanes, replays: Mapping[str, Replayed], sales: Mapping[str, Array]
) -> Downstream:
    """A node's training history, from the replays of its customers and from its own sales."""
    edges, own = lanes.network.edges[name], [sales[name]] if name in sales else []
    customers = [(edge, replays[edge.customer]) for edge in edges]
    asked = [_scaled(edge, _later(each.orders, edge.order_delay)) for edge, each in customers] + own
    sold = [_scaled(edge, each.point_of_sale) for edge, each in customers] + own
    plans = [partial(_plan_on_link, edge, each) for edge, each in customers]
    return Downstream(weighted_sum(asked), weighted_sum(sold), asked, sales, plans)


def echelon_below(name: str, lanes: Lanes, replays: Mapping[str, Replayed]) -> Array | None:
    """Orders that are still in the post are in the customer's position, but in no backlog."""
    if not lanes.tracks_echelons:
        return None
    below = np.zeros((lanes.periods.train + 1, lanes.count))
    for edge in lanes.network.edges[name]:
        customer = replays[edge.customer]
        assert customer.echelon is not None
        below += edge.factor * customer.echelon
        for age in range(edge.order_delay):
            below[1:] -= edge.factor * _later(customer.orders, age)
    return below


def calibrate(
    name: str, lanes: Lanes, training: Training, below: Array | None, longest_hold: int
) -> tuple[Calibrated, Replayed]:
    """Fit a node, and replay its window with ample supply and capacity."""
    history, train = training.history, lanes.periods.train
    planner = Planner(lanes.seat(name), lanes, training)
    buyer = Buyer(name, lanes, history.orders, training.fits)
    stock = Stock(lanes.spread(name, lambda node: node.shortage == "lost_sales"))
    supply = Supply(name, lanes, longest_hold)
    on_sales = lanes.spread(name, lambda node: SharingTraits(node.sharing).accounting == "demand")
    ready = lanes.repeated([windows[name].ready for windows in lanes.windows])
    earliest, latest = int(ready.min()), int(ready.max())

    orders, any_on_sales = np.zeros((train, lanes.count)), on_sales.any()
    is_watched = below is not None or name in lanes.planners
    positions = np.zeros(((train + 1) * is_watched, lanes.count))
    for period in planner.revisit_training(range(earliest - 1, train)):
        below_now = None if below is None else below[period + 1]
        if period >= earliest:
            stock.receive(supply.make(supply.road.take(period), within_capacity=False))
            demand = history.orders[period]
            if any_on_sales:
                demand = np.where(on_sales, history.point_of_sale[period], demand)
            stock.face(demand * (ready <= period) if period < latest else demand)
            orders[period] = order = buyer.order(period, planner, stock, below_now)
            stock.order(order)
            supply.dispatch(period, supply.post(period, supply.split(order)))
            stock.issue()
        if period < latest:
            buyer.open(period, planner, stock, below_now)
        if is_watched:
            positions[period + 1] = stock.position

    def plan(which: Indices, steps: int) -> Array:
        projected = np.zeros((train, len(which), steps))
        for period in planner.revisit_training(range(earliest, train)):
            projected[period] = planner.project(which, steps, period, positions[period + 1])
        return projected

    hand_over(name, lanes, stock, supply)
    sales = history.point_of_sale[lanes.start :]
    largest_sale = np.maximum(sales.max(axis=0, initial=0.0), -sales.min(axis=0, initial=0.0))
    echelon = None if below is None else below + np.vstack([positions[:-1], stock.position])
    replayed = Replayed(orders, history.point_of_sale, echelon, plan)
    return Calibrated(planner, buyer, stock, supply, largest_sale), replayed


def _scaled(edge: Edge, values: Array) -> Array:
    return values if edge.factor == 1 else edge.factor * values


def _later(values: Array, periods: int) -> Array:
    return np.pad(values, ((periods, 0), (0, 0)))[: len(values)] if periods else values


def _plan_on_link(edge: Edge, customer: Replayed, lanes: Indices, steps: int) -> Array:
    """The orders that are in the post come first."""
    ages = reversed(range(edge.order_delay))
    posted = [_later(customer.orders[:, lanes], age)[..., None] for age in ages]
    coming = np.concatenate([*posted, customer.plan(lanes, steps)], axis=-1)
    return np.asarray(edge.factor * coming[..., :steps])
