"""The stock and the open orders with which a node begins the run."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.supply import Supply
from chainsim.simulation.node.stock import Stock


def open_run(group: NodeGroup, stock: Stock, supply: Supply) -> None:
    """Keep the replay's position and pipeline, so that the run's orders begin without a jolt.

    `opening_flow` replaces the pipeline, and `opening_stock` the stock on hand.
    """
    start = group.runs.periods.train
    road, mail = supply.road.contents(start), supply.mail.contents(start)
    position = np.maximum(stock.position, 0.0)
    left = _trim_to(position, [*road, *mail], supply)
    on_hand = supply.scarcest(left)
    on_order = position - on_hand
    waiting = left - supply.on_parts(on_hand)

    if (flow := group.limit(lambda node: node.opening_flow)) is not None:
        has_flow = np.isfinite(flow)
        under_way = _fill_evenly(flow, supply, start=start, road=road, mail=mail)
        on_order = np.where(has_flow, -supply.scarcest(-under_way), on_order)
        waiting = np.where(
            supply.on_parts(has_flow), supply.on_parts(on_order) - under_way, waiting
        )
        on_hand = np.where(has_flow, np.maximum(position - on_order, 0.0), on_hand)
        position = np.where(has_flow, on_hand + on_order, position)
    if (given := group.limit(lambda node: node.opening_stock)) is not None:
        on_hand = np.where(np.isfinite(given), given, on_hand)
        position = np.where(np.isfinite(given), on_hand + on_order, position)

    supply.road.load(start, road)
    supply.mail.load(start, mail)
    supply.waiting = waiting
    stock.open_with(on_hand, on_order, position)


def _trim_to(position: Array, slots: list[Array], supply: Supply) -> Array:
    """Trim what is under way to the position, and return what is left of it for each part.

    The run opens without a backlog, so any that the replay left is taken out of the earliest
    shipments. Returns that are under way are dropped.
    """
    left = supply.on_parts(position)
    for slot in reversed(slots):
        if not np.count_nonzero(slot):
            continue
        np.maximum(slot, 0.0, out=slot)
        whole = supply.by_part(slot)
        kept = np.minimum(whole, left)
        share = np.divide(kept, whole, out=np.ones_like(kept), where=kept < whole)
        slot *= share[supply.part_of_link]
        left = left - kept
    return left


def _fill_evenly(flow: Array, supply: Supply, *, start: int, road: Array, mail: Array) -> Array:
    """As if a finite `flow` had been ordered at every review. Returns the total of each part."""
    times = supply.lead_times
    has_flow = np.isfinite(flow)
    placed = supply.split(np.where(has_flow, flow, 0.0))
    review_period = supply.on_links(times.review_period)
    if supply.open_orders is not None:
        supply.open_orders.restart(has_flow, start, placed, review_period)
    total = np.zeros_like(placed)
    for slots, length, age in (
        (road, times.usual, times.usual + times.order_delays),
        (mail, times.order_delays, times.order_delays),
    ):
        for ahead, slot in enumerate(slots):
            was_placed = (ahead < length) & ((start + ahead - age) % review_period == 0)
            np.copyto(slot, placed * was_placed, where=supply.on_links(has_flow))
            total += slot
    return supply.by_part(total)
