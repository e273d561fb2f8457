"""What a node shows its policy at a review."""

from collections import deque
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.policies.base import Outlook, PolicyTraits, looks_ahead
from chainsim.scenario.keys.node import Node
from chainsim.simulation.lanes.indexing import ALL, Selection, take
from chainsim.simulation.links.open_orders import OpenOrders, usual_waits
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.stock import Stock
from chainsim.simulation.perishables.stock import PerishableStock


class Extras(NamedTuple):
    """The parts of an outlook that are worked out only on request. A count of 0 leaves one out."""

    forecast_steps: int = 0
    due_steps: int = 0
    recent_periods: int = 0
    echelon: bool = False
    ages: bool = False


def extras_for(node: Node) -> Extras | None:
    """What a node's policy asks for, if anything."""
    traits, ahead = PolicyTraits(node.policy), looks_ahead(node.policy)
    extras = Extras(
        forecast_steps=0 if ahead is None else node.horizon + ahead,
        due_steps=_due_steps(node) if traits.uses_due else 0,
        recent_periods=traits.recent_periods,
        echelon=traits.uses_echelon,
        ages=traits.uses_ages,
    )
    return extras if any(extras) else None


def _due_steps(node: Node) -> int:
    """Even within a period, what is on its way arrives before today's order, so that is two."""
    has_part = any(link.part_period for link in node.links)
    return max(*usual_waits(node), 2 if has_part else 1)


class Outlooks:
    """Makes the outlook of any members of a group, given the lanes of all their `replications`.

    It can show so many `recent_periods` of demand.
    """

    def __init__(
        self,
        forecasts: Forecasts,
        stock: Stock,
        open_orders: OpenOrders | None,
        *,
        recent_periods: int,
        replications: int,
    ) -> None:
        self._forecasts = forecasts
        self._stock = stock
        self._replications = replications
        self._open_orders = open_orders
        nothing = np.zeros(len(stock.position))
        self.recent_demand = deque([nothing] * recent_periods, maxlen=recent_periods)

    def of(
        self,
        lanes: Selection,
        period: int,
        extras: Extras | None,
        below: Array | None = None,
    ) -> Outlook:
        """`below` is the echelon stock of the nodes below, in runs that track it."""
        forecasts, stock = self._forecasts, self._stock
        outlook = Outlook(
            period, forecasts.forecast, forecasts.safety_stock, stock.position, stock.on_order
        )
        if lanes is not ALL:
            block = self._replications
            outlook.forecast = take(outlook.forecast, lanes, block)
            outlook.safety_stock = take(outlook.safety_stock, lanes, block)
            outlook.position = take(outlook.position, lanes, block)
            outlook.on_order = take(outlook.on_order, lanes, block)
        if extras is None:
            return outlook
        if extras.forecast_steps:
            outlook.forecasts = forecasts.paths(lanes, extras.forecast_steps)
        if extras.due_steps and self._open_orders is not None:
            due = self._open_orders.due(period, stock.on_order, extras.due_steps)
            outlook.due = due if lanes is ALL else due[lanes]
        if extras.recent_periods:
            recent = np.array(list(self.recent_demand))
            outlook.recent_demand = recent.T[lanes, : extras.recent_periods]
        if extras.echelon and below is not None:
            outlook.echelon_position = outlook.position + below[lanes]
        if extras.ages and isinstance(stock, PerishableStock):
            outlook.by_age = stock.by_age[lanes]
        return outlook
