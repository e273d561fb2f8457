"""What happens before the run: a node fits its models, then replays its training window."""

from dataclasses import dataclass

import numpy as np

from chainsim.arrays import Array, Indices
from chainsim.forecasting.base import FitCache
from chainsim.sharing.base import accounting
from chainsim.simulation.buyer import Buyer
from chainsim.simulation.desk import Downstream
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.market import Market
from chainsim.simulation.planner import Planner
from chainsim.simulation.stock import Stock
from chainsim.simulation.transit import Transit


@dataclass(frozen=True)
class Calibrated:
    """A node at the end of training. `in_transit[k]` reaches it k periods into the run."""

    planner: Planner
    buyer: Buyer
    stock: Stock
    transit: Transit
    in_transit: Array
    largest_sale: Array


def calibrate(
    name: str, lanes: Lanes, history: Downstream, market: Market, fits: FitCache
) -> tuple[Calibrated, Downstream]:
    """Fit a node, and replay its window with ample supply. Also returns its supplier's history."""
    planner = Planner(name, lanes, history, market, fits)
    buyer = Buyer(name, lanes, history.orders, fits)
    stock = Stock(lanes.spread(name, lambda node: node.shortage == "lost_sales"))
    transit = Transit(name, lanes)
    on_sales = lanes.spread(name, lambda node: accounting(node.sharing) == "demand")
    ready = np.repeat([windows[name].ready for windows in lanes.windows], len(lanes.replications))
    train, earliest = lanes.periods.train, int(ready.min())

    due = np.zeros((train + transit.most, lanes.count))
    orders, positions = np.zeros((2, train, lanes.count))
    every_lane = np.arange(lanes.count)
    demands = history.orders
    if on_sales.any():
        demands = np.where(on_sales, history.point_of_sale, demands)
    for period in planner.revisit_training(range(earliest - 1, train)):
        if period >= earliest:
            stock.receive(due[period])
            stock.face(demands[period] * (ready <= period))
            orders[period] = buyer.order(period, planner, stock)
            stock.order(orders[period])
            due[period + transit.delays(period, orders[period]), every_lane] += orders[period]
            stock.issue()
            positions[period] = stock.position
        buyer.open(period, planner, stock)

    def project(which: Indices, steps: int) -> Array:
        projected = np.zeros((train, len(which), steps))
        for period in planner.revisit_training(range(earliest, train)):
            projected[period] = planner.project(which, steps, period, positions[period])
        return projected

    in_transit = _hand_over(stock, due[train:])
    largest_sale = np.abs(history.point_of_sale[lanes.start :]).max(axis=0, initial=0.0)
    for_supplier = Downstream(orders, history.point_of_sale, project)
    return Calibrated(planner, buyer, stock, transit, in_transit, largest_sale), for_supplier


def _hand_over(stock: Stock, due: Array) -> Array:
    """Keep the replay's position and pipeline, so that the run's orders begin without a jolt.

    The run opens without a backlog: any that the replay left is taken out of the earliest
    shipments in transit, and a position below zero becomes zero.
    """
    position = np.maximum(stock.position, 0.0)
    on_hand, on_order = position, np.zeros(len(position))
    in_transit = np.zeros_like(due)
    for delay in reversed(range(len(due))):
        in_transit[delay] = units = np.clip(due[delay], 0.0, on_hand)
        on_hand, on_order = on_hand - units, on_order + units
    stock.open_with(on_hand, on_order, position)
    return in_transit
