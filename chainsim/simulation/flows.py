"""One link in one period of one replication, as plain numbers."""

from typing import NamedTuple

from chainsim.simulation.engine import Engine
from chainsim.simulation.transport import SOURCE


class LinkFlow(NamedTuple):
    period: int
    supplier: str
    customer: str
    ordered: float
    reached: float
    shipped: float
    cancelled: float
    arrived: float
    owed: float
    in_transit: float
    waiting: float


def link_flows(engine: Engine, lane: int, period: int) -> list[LinkFlow]:
    """At the end of a period."""
    owed = {
        (name, edge.customer): float(units[lane])
        for name, agent in engine.agents.items()
        for edge, units in zip(engine.lanes.network.edges[name], agent.outlets.owed, strict=False)
    }
    flows = []
    for name, agent in engine.agents.items():
        inlet, supply = agent.inlet, agent.inlet.supply
        moved = inlet.placed, inlet.asked, inlet.shipped, inlet.cancelled(), inlet.arrived
        on_road = inlet.due[:, lane] + supply.road.contents(period + 2)[..., lane].sum(axis=0)
        for at, link in enumerate(supply.links):
            supplier = link.supplier or SOURCE
            waiting = link.factor * supply.waiting[link.part, lane]
            held = owed.get((supplier, name), 0.0), on_road[at], waiting
            numbers = (*(units[at, lane] for units in moved), *held)
            flows.append(LinkFlow(period, supplier, name, *map(float, numbers)))
    return flows
