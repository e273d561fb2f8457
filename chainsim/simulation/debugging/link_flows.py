"""One link in one period of one replication, as plain numbers."""

from typing import NamedTuple

import numpy as np

from chainsim.simulation.customers.customers import Customers
from chainsim.simulation.engine import Engine
from chainsim.simulation.links.suppliers import SOURCE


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


def link_flows(engine: Engine, run: int, period: int) -> list[LinkFlow]:
    """At the end of a period, with the customers in upstream order."""
    owed = np.zeros(engine.rows.links)
    for agent in engine.agents:
        if isinstance(customers := agent.customers, Customers):
            owed[customers.links] = customers.owed[:, run :: engine.runs.count]

    into: dict[str, list[LinkFlow]] = {name: [] for name in engine.runs.network.upstream_order}
    for agent in engine.agents:
        group, suppliers, supply = agent.group, agent.suppliers, agent.suppliers.supply
        arriving_later = supply.road.contents(period + 2)[..., run].sum(axis=0)
        columns = [
            suppliers.placed[:, run],
            suppliers.asked[:, run],
            suppliers.shipped[:, run],
            suppliers.cancelled()[:, run],
            suppliers.arrived[:, run],
            owed[engine.rows.links_of(group)],
            suppliers.due[:, run] + arriving_later,
            supply.factors[:, 0] * supply.waiting[supply.part_of_link, run],
        ]
        rows = np.column_stack(columns).tolist()
        for link, node, numbers in zip(group.links, group.node_of_link, rows, strict=True):
            name = group.names[node]
            into[name].append(LinkFlow(period, link.name or SOURCE, name, *numbers))
    return [flow for flows in into.values() for flow in flows]
