"""When a node expects each of its open orders."""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.kernels import exact_kernel, kernel
from chainsim.scenario.keys.node import Node
from chainsim.simulation.lanes.groups import NodeGroup, from_settings


class OpenOrders:
    """A node's own record: an order is due after its link's usual lead time.

    It knows nothing of a supplier's shortage or of a drawn lead time. What is overdue is expected
    in the next period, and what came early is struck off the earliest orders. An assembler goes by
    its slowest part.
    """

    def __init__(self, group: NodeGroup) -> None:
        self._node_of_link = group.node_of_link
        self._waits, self._order_delays, self._per_unit = _terms_of_links(group)
        self._by_period = np.zeros((self._waits.max() + 1, group.lanes))

    def add(self, period: int, placed: Array) -> None:
        """Enter the orders of a period, `(links, runs)`. It must be told of every period."""
        self._by_period[period % len(self._by_period)].fill(0.0)
        self._enter(period, placed, self._waits)

    def cancel(self, period: int, cancelled: Array) -> None:
        """Strike out what suppliers cancelled of the orders that reached them in this period."""
        self._enter(period, -cancelled, self._waits - self._order_delays)

    def restart(self, lanes: Mask, start: int, placed: Array, review_period: Array) -> None:
        """In some lanes, as if `placed` had been ordered at every review before `start`."""
        others = self._by_period * ~lanes
        for period in range(start - len(self._by_period), start):
            self.add(period, placed * (period % review_period == 0))
        self._by_period = np.where(lanes, self._by_period, others)

    def due(self, period: int, on_order: Array, steps: int) -> Array:
        """What will arrive at the start of each coming period, `(lanes, steps)`."""
        return _reconciled(self._by_period, period, on_order, steps).T

    def _enter(self, period: int, units: Array, waits: Indices) -> None:
        now = period % len(self._by_period)
        _add_at(self._by_period, now, units, self._per_unit, waits, self._node_of_link)


@from_settings
def _terms_of_links(group: NodeGroup) -> tuple[Indices, Indices, Array]:
    waits = group.table(group.per_member(usual_waits))
    order_delays = np.array([[link.order_delay] for link in group.links])
    return waits, order_delays, group.table(group.per_member(_finished_per_unit))


def usual_waits(node: Node) -> list[int]:
    """For each link, the periods from an order to its arrival."""
    return [round(link.interval(1).mean) + link.service_time for link in node.links]


def _finished_per_unit(node: Node) -> list[float]:
    waits = usual_waits(node)
    slowest = node.links[waits.index(max(waits))].part
    return [(link.part == slowest) / link.units for link in node.links]


@exact_kernel
def _add_at(
    by_period: Array, now: int, units: Array, per_unit: Array, waits: Indices, node_of_link: Indices
) -> None:
    runs = units.shape[1]
    for link in range(len(units)):
        for run in range(runs):
            slot = now + waits[link, run]
            slot -= len(by_period) * (slot >= len(by_period))
            lane = node_of_link[link] * runs + run
            by_period[slot, lane] += units[link, run] * per_unit[link, run]


@kernel
def _reconciled(by_period: Array, period: int, on_order: Array, steps: int) -> Array:
    """`(steps, lanes)`, going back from the latest order until all `on_order` is accounted for."""
    due = np.zeros((steps, len(on_order)))
    left = due[0]
    left[:] = np.maximum(on_order, 0.0)
    for step in range(min(steps, len(by_period) - 1) - 1, 0, -1):
        ordered, expected = by_period[(period + 1 + step) % len(by_period)], due[step]
        for lane in range(len(left)):
            expected[lane] = min(max(ordered[lane], 0.0), left[lane])
            left[lane] -= expected[lane]
    return due
