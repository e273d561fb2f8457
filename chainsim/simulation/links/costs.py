"""What a node pays for its links."""

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, sum_by_group
from chainsim.scenario.case import Case
from chainsim.simulation.lanes.groups import NodeGroup, from_settings
from chainsim.simulation.links.suppliers import Suppliers
from chainsim.simulation.links.supply import parts_of


class _Prices:
    """The price on each link or part, `(rows, runs)`, and the node that pays it."""

    def __init__(self, prices: Array, node_of_row: Indices, nodes: int) -> None:
        self._prices = prices
        self._node_of_row = node_of_row
        self._nodes = nodes
        self._ones = np.ones(len(prices))
        self.paying = set(node_of_row[prices.any(axis=1)].tolist())

    def cost_of(self, units: Array) -> Array:
        costs = self._prices * units
        return sum_by_group(costs, self._ones, self._node_of_row, self._nodes).ravel()


class LinkCosts:
    """For goods in transit, parts that wait, orders and purchases.

    What is not priced is not counted. A purchase is paid when the supplier ships it.
    """

    def __init__(self, group: NodeGroup, suppliers: Suppliers, noise: Array) -> None:
        self._suppliers = suppliers
        self._noise = noise
        self._prices = _prices(group)
        if "transit_cost" in self._prices:
            later = suppliers.supply.road.contents(group.runs.periods.train + 1)
            self._in_transit = suppliers.due + sum(later)

    def of_period(self, position: Array) -> dict[str, Array]:
        """By the name of each metric, `(lanes,)`. It must be called in every period."""
        if not self._prices:
            return {}
        suppliers, supply = self._suppliers, self._suppliers.supply
        units = {"holding_cost": supply.waiting, "purchase_cost": suppliers.shipped}
        if "transit_cost" in self._prices:
            self._in_transit = self._in_transit + suppliers.shipped - suppliers.arrived
            units["transit_cost"] = self._in_transit
        if "order_cost" in self._prices:
            noise = np.maximum(self._noise, ROUNDING * np.abs(position))
            units["order_cost"] = (suppliers.placed > supply.split(noise)).astype(float)
        return {metric: prices.cost_of(units[metric]) for metric, prices in self._prices.items()}

    def priced_at(self, node: int) -> list[str]:
        """The metrics that one node of the group pays for."""
        return [metric for metric, prices in self._prices.items() if node in prices.paying]


@from_settings
def _prices(group: NodeGroup) -> dict[str, _Prices]:
    """By the name of each metric that has a price."""
    cases = group.runs.cases
    transit = group.per_member(lambda node: [link.transit_cost for link in node.links])
    waiting = [_cost_of_waiting(cases[member.case], member.name) for member in group.members]
    ordering = group.per_member(lambda node: [link.order_cost for link in node.links])
    buying = group.per_member(lambda node: [link.purchase_cost for link in node.links])
    return {
        metric: _Prices(group.table(prices), node_of_row, len(group.names))
        for metric, prices, node_of_row in (
            ("transit_cost", transit, group.node_of_link),
            ("holding_cost", waiting, parts_of(group).node_of_part),
            ("order_cost", ordering, group.node_of_link),
            ("purchase_cost", buying, group.node_of_link),
        )
        if any(map(any, prices))
    }


def _cost_of_waiting(case: Case, name: str) -> list[float]:
    """For each part, the cost of holding what goes into one unit."""
    node = case.nodes[name]
    costs = [0.0] * (node.links[-1].part + 1)
    for link in node.links if node.parts_can_wait else ():
        usual = 0.0 if link.supplier is None else case.nodes[link.supplier].holding_cost
        price = usual if link.holding_cost is None else link.holding_cost
        costs[link.part] += link.factor * price
    return costs
