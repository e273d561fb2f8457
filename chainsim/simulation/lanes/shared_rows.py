"""Which lanes share a forecast or a safety stock, and which learn from each other."""

from collections.abc import Callable, Hashable

import numpy as np

from chainsim.base.arrays import Indices
from chainsim.scenario.case import pools_items
from chainsim.simulation.lanes.components import identity
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.indexing import distinct, grouped


class SharedRows:
    """Which members of a forecast group share a forecast, and which a safety stock.

    Members that face the same demand share a model, so a sweep of costs fits it only once. If they
    also have the same target, they share its safety stock. Where the members of one case learn from
    each other, two cases share only if all their members can.

    Attributes:
        forecasting, stocking: One member for each distinct forecast, and for each safety stock.
        forecast_of_lane, stock_of_lane: The two rows of each of the members' lanes.
        forecast_of_stock: The row of the forecast that each row of safety stock is held above.
        forecast_pools, stock_pools: The pool of each row, if the methods pool items.
    """

    def __init__(self, group: NodeGroup, members: list[int]) -> None:
        self._group, self._members, each = group, members, group.members
        self._pools = pools_items(each[members[0]].node)

        def forecast_of(at: int) -> Hashable:
            return each[at].demand, identity(each[at].node.forecaster)

        def stock_of(at: int) -> Hashable:
            node = each[at].node
            costs = (node.holding_cost, node.shortage_cost) if node.seeks_least_cost else None
            return forecast_row[at], node.service_level, costs, identity(node.safety_stock)

        self.forecasting, forecast_row, self.forecast_pools = self._share(forecast_of)
        self.stocking, stock_row, self.stock_pools = self._share(stock_of)
        self.forecast_of_lane = group.lanes_of(list(forecast_row.values()))
        self.stock_of_lane = group.lanes_of(list(stock_row.values()))
        self.forecast_of_stock = group.lanes_of([forecast_row[first] for first in self.stocking])

    def _share(
        self, key: Callable[[int], Hashable]
    ) -> tuple[list[int], dict[int, int], Indices | None]:
        """The first member with each key, each member's number, and the pools of their rows."""
        members = self._members
        if not self._pools:
            firsts, numbers = distinct(members, key)
            return firsts, dict(zip(members, numbers, strict=True)), None
        cases = grouped(members, lambda at: self._group.members[at].case)
        alike = distinct(range(len(cases)), lambda case: tuple(map(key, cases[case]))).numbers
        pool = {at: number for case, number in zip(cases, alike, strict=True) for at in case}
        firsts, numbers = distinct(members, lambda at: (pool[at], key(at)))
        pools = self._pool_of_each_row([pool[first] for first in firsts])
        return firsts, dict(zip(members, numbers, strict=True)), pools

    def _pool_of_each_row(self, pools: list[int]) -> Indices:
        """A file's items are one pool. Replications of a process must stay independent."""
        if self._group.runs.cases[0].items is None:
            return self._group.lanes_of(pools)
        return np.repeat(pools, self._group.replications)
