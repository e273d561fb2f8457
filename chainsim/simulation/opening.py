"""The stock and the open orders with which a node begins the run."""

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.stock import Stock
from chainsim.simulation.supply import Supply


def hand_over(name: str, lanes: Lanes, stock: Stock, supply: Supply) -> None:
    """Keep the replay's position and pipeline, so that the run's orders begin without a jolt.

    `opening_flow` replaces the pipeline, and `opening_stock` the stock on hand.
    """
    start = lanes.periods.train
    road, mail = supply.road.contents(start), supply.mail.contents(start)
    position = np.maximum(stock.position, 0.0)
    flow = lanes.limit(name, lambda node: node.opening_flow)
    given = lanes.limit(name, lambda node: node.opening_stock)

    left = _fit_into(position, [*road, *mail], supply)
    on_hand = left.min(axis=0)
    on_order, waiting = position - on_hand, left - on_hand
    if flow is not None:
        has_flow = np.isfinite(flow)
        under_way = _fill_evenly(np.where(has_flow, flow, 0.0), has_flow, start, road, mail, supply)
        on_order = np.where(has_flow, under_way.max(axis=0), on_order)
        waiting = np.where(has_flow, on_order - under_way, waiting)
        on_hand = np.where(has_flow, np.maximum(position - on_order, 0.0), on_hand)
        position = np.where(has_flow, on_hand + on_order, position)
    if given is not None:
        on_hand = np.where(np.isfinite(given), given, on_hand)
        position = np.where(np.isfinite(given), on_hand + on_order, position)
    supply.road.load(start, road)
    supply.mail.load(start, mail)
    supply.waiting = waiting
    stock.open_with(on_hand, on_order, position)


def _fit_into(position: Array, slots: list[Array], supply: Supply) -> Array:
    """Trim what is under way to the position, and return what is left of it for each part.

    The run opens without a backlog, so any that the replay left is taken out of the earliest
    shipments. Returns that are under way are dropped.
    """
    left = np.tile(position, (len(supply.waiting), 1))
    for slot in reversed(slots):
        np.maximum(slot, 0.0, out=slot)
        whole = supply.by_part(slot)
        kept = np.minimum(whole, left)
        slot *= np.divide(kept, whole, out=np.ones_like(kept), where=kept < whole)[supply.part_of]
        left -= kept
    return left


def _fill_evenly(
    order: Array, lanes: Mask, start: int, road: Array, mail: Array, supply: Supply
) -> Array:
    """As if `order` had been placed at every review. Returns the total of each part."""
    transit, placed = supply.transit, supply.split(order)
    total = np.zeros_like(placed)
    for slots, length, age in (
        (road, transit.usual, transit.usual + transit.order_delays),
        (mail, transit.order_delays, transit.order_delays),
    ):
        for ahead, slot in enumerate(slots):
            was_placed = (ahead < length) & ((start + ahead - age) % transit.review_period == 0)
            np.copyto(slot, placed * was_placed, where=lanes)
            total += slot
    return supply.by_part(total)
