"""The ages of the goods that are on their way to a node."""

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.base.kernels import kernel
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.flows import Flows
from chainsim.simulation.links.supply import Supply
from chainsim.theory.shelf_life import grow_older, withdraw

FRESH = -1


class PerishableSupply(Supply):
    """Goods from a supplier with a shelf life keep their age, and grow older on the way.

    Any others are new when they enter the node's stock, and so is what it assembles from parts.
    `made_by_age`, `(lanes, ages)`, divides the units that were last made.
    """

    def __init__(self, group: NodeGroup, flows: Flows, longest_hold: int) -> None:
        super().__init__(group, longest_hold)
        self._shares_by_age = flows.shares_by_age
        cases = group.runs.cases

        def row_of(supplier: str | None, case: int) -> int:
            if supplier is None or self.assembles:
                return FRESH
            has_ages = cases[case].placements[supplier].shelf_life is not None
            return flows.rows.of_node[supplier] if has_ages else FRESH

        self._supplier_rows = group.table(
            [
                [row_of(link.supplier, each.case) for link in each.node.links]
                for each in group.members
            ]
        )
        shape = group.lanes, group.runs.ages
        periods = int(self.lead_times.longest.max()) + longest_hold + 1
        self._on_road = np.zeros((periods * bool((self._supplier_rows != FRESH).any()), *shape))
        self._arrived = np.zeros(shape)
        self._now = 0
        self.made_by_age = np.zeros(shape)

    def _put_on_road(self, period: int, shipped: Array, delays: Indices) -> None:
        super()._put_on_road(period, shipped, delays)
        if len(self._on_road):
            units = np.maximum(shipped, 0.0) * self.per_unit[:, None]
            origin = self._supplier_rows, self._shares_by_age
            _send(units, delays, origin, self.node_of_link, self._on_road, self._now)

    def make(self, arrived: Array, within_capacity: bool = True) -> Array:
        made = super().make(arrived, within_capacity)
        if len(self._on_road):
            self._now = (self._now + 1) % len(self._on_road)
            self._arrived += self._on_road[self._now]
            self._on_road[self._now] = 0.0
        self.made_by_age = _take_in(self._arrived, made, self.scarcest(self.waiting))
        return made


@kernel
def _send(
    units: Array,
    delays: Indices,
    origin: tuple[Indices, Array],
    node_of_link: Indices,
    on_road: Array,
    now: int,
) -> None:
    """`on_road` is a ring of `(periods, lanes, ages)`, which holds the ages at arrival."""
    supplier_rows, shares_by_age = origin
    runs, ages = units.shape[1], on_road.shape[2]
    for link in range(len(units)):
        for run in range(runs):
            if supplier_rows[link, run] != FRESH:
                delay, shares = delays[link, run], shares_by_age[supplier_rows[link, run], run]
                arriving = on_road[(now + delay) % len(on_road), node_of_link[link] * runs + run]
                for age in range(ages):
                    arriving[min(age + delay, ages - 1)] += units[link, run] * shares[age]


@kernel
def _take_in(arrived: Array, made: Array, waiting: Array) -> Array:
    """The oldest arrivals enter stock first. Those that wait for capacity grow older."""
    by_age, dropped = np.zeros_like(arrived), np.zeros(arrived.shape[1])
    for lane in range(len(made)):
        by_age[lane, 0] += withdraw(arrived[lane], made[lane], False, by_age[lane])
        # The run may open with less under way than training left.
        withdraw(arrived[lane], arrived[lane].sum() - waiting[lane], False, dropped)
        grow_older(arrived[lane], arrived.shape[1] + 1)
    return by_age
