"""What nodes learn of demand if they see only what they sell."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.demand.stockouts.estimator import HiddenDemand
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.node.shared_data import Demand
from chainsim.simulation.node.stock import Stock


class SalesOnly:
    """Turns demand into sales in some lanes, and in some of those estimates it again.

    Training is not affected: its `history`, `(periods, lanes)`, is seen whole.
    """

    def __init__(self, group: NodeGroup, history: Array) -> None:
        self._sees_sales = group.per_lane(lambda node: node.sees != "demand")
        self._corrects = group.per_lane(lambda node: node.sees == "sales_and_stockouts")
        self._hidden = HiddenDemand(group.lanes)
        for demand in history:
            self._hidden.update(demand, np.zeros(group.lanes, bool))

    @classmethod
    def of(cls, group: NodeGroup, history: Array) -> "SalesOnly | None":
        is_needed = any(group.per_member(lambda node: node.sees != "demand"))
        return cls(group, history) if is_needed else None

    def seen(self, demand: Demand, stock: Stock) -> Demand:
        """Once the stock has faced the demand. An empty shelf may or may not have lost a sale."""
        sales = demand.orders - stock.lost * self._sees_sales
        ran_out = (stock.lost > 0) | (stock.on_hand <= stock.backlog)
        seen = self._hidden.update(sales, ran_out & self._corrects).stand_in
        is_store = demand.point_of_sale is demand.orders
        return Demand(seen, seen if is_store else demand.point_of_sale, demand.flows)
