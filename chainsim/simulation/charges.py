"""What a node pays for its links."""

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, sum_first_axis
from chainsim.scenario.case import Case
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.transport import Inlet


class Charges:
    """For goods in transit, parts that wait, and orders. What is not priced is not counted."""

    def __init__(self, name: str, lanes: Lanes, inlet: Inlet, noise: Array) -> None:
        def priced(by_case: list[list[float]]) -> Array | None:
            return lanes.repeated(by_case) if any(map(any, by_case)) else None

        self._inlet, self._noise = inlet, noise
        links = [node.links for node in lanes.nodes(name)]
        self._transit = priced([[link.transit_cost for link in each] for each in links])
        self._order = priced([[link.order_cost for link in each] for each in links])
        self._waiting = priced([_of_waiting(case, name) for case in lanes.cases])
        self._in_transit = inlet.due + sum(inlet.supply.road.contents(lanes.periods.train + 1))

    def of_period(self, position: Array) -> dict[str, Array]:
        """By the name of each metric. It must be called in every period."""
        inlet, costs = self._inlet, {}
        if self._transit is not None:
            self._in_transit = self._in_transit + inlet.shipped - inlet.arrived
            costs["transit_cost"] = sum_first_axis(self._transit * self._in_transit)
        if self._waiting is not None:
            costs["holding_cost"] = sum_first_axis(self._waiting * inlet.supply.waiting)
        if self._order is not None:
            noise = np.maximum(self._noise, ROUNDING * np.abs(position))
            is_order = inlet.placed > inlet.supply.factors[:, None] * noise
            costs["order_cost"] = sum_first_axis(self._order * is_order)
        return costs


def _of_waiting(case: Case, name: str) -> list[float]:
    """For each part, the cost of holding what goes into one unit."""
    node = case.nodes[name]
    costs = [0.0] * (node.links[-1].part + 1)
    for link in node.links if node.parts_can_wait else ():
        usual = 0.0 if link.supplier is None else case.nodes[link.supplier].holding_cost
        costs[link.part] += link.factor * (
            usual if link.holding_cost is None else link.holding_cost
        )
    return costs
