"""The tables through which agents pass orders, shipments and what they know to each other."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.tables import Table

NO_LINK = -1
"""The last row of a table of links. It stays zero in `asked`, and stands for no customer."""


class Rows:
    """Where each node and each link stands in the tables of the whole network.

    The nodes of a group have consecutive rows, and so have their links. Where a node has both
    customers of its own and nodes below it, the former count as one more node on one more link.

    Attributes:
        of_node, of_first_link: By a node's name.
        of_sales: By the name of a store, the row that holds the demand of its own customers.
        customer, factor, order_delay: For each link, its customer's row and its own settings.
    """

    def __init__(self, groups: Sequence[NodeGroup]) -> None:
        self._network = network = groups[0].runs.network
        names = [name for group in groups for name in group.names]
        links = [link for group in groups for link in group.links]
        counts = [count for group in groups for count in group.link_counts]
        with_market = [name for name in names if network.edges[name] and network.is_store(name)]

        self.of_node = {name: row for row, name in enumerate(names)}
        self.of_first_link = dict(zip(names, np.cumsum([0, *counts]).tolist(), strict=False))
        self._market_link = {name: len(links) + at for at, name in enumerate(with_market)}
        self.of_sales = {name: self.of_node[name] for name in network.stores}
        self.of_sales |= {name: len(names) + at for at, name in enumerate(with_market)}
        self.nodes = len(names) + len(with_market)
        self.links = len(links) + len(with_market) + 1

        markets = [1] * len(with_market)
        self.customer = np.append(np.repeat(np.arange(self.nodes), counts + markets), 0)
        self.factor = np.array([*(link.factor for link in links), *markets, 0.0])
        self.order_delay = np.zeros(self.links, dtype=np.int64)
        self.order_delay[: len(links)] = [link.order_delay for link in links]

    def nodes_of(self, group: NodeGroup) -> slice:
        first = self.of_node[group.names[0]]
        return slice(first, first + len(group.names))

    def links_of(self, group: NodeGroup) -> slice:
        """Those from its suppliers."""
        first = self.of_first_link[group.names[0]]
        return slice(first, first + len(group.links))

    def sales_of(self, group: NodeGroup) -> slice:
        first = self.of_sales[group.names[0]]
        return slice(first, first + len(group.names))

    def links_to_customers(self, name: str) -> list[int]:
        """In the order of `Network.customers`, for a node that supplies others."""
        rows = [self.of_first_link[edge.customer] + edge.link for edge in self._network.edges[name]]
        return [*rows, self._market_link[name]] if name in self._market_link else rows

    def market_links_of(self, group: NodeGroup) -> slice:
        first = self._market_link[group.names[0]]
        return slice(first, first + len(group.names))

    def customer_table(self, group: NodeGroup) -> Indices:
        """The links to each node's customers, `(customers, nodes)`, filled up with `NO_LINK`."""
        by_node = [self.links_to_customers(name) for name in group.names]
        table = np.full((max(map(len, by_node)), len(by_node)), NO_LINK)
        for node, links in enumerate(by_node):
            table[: len(links), node] = links
        return table


class PlanningCustomers(Protocol):
    """A group of nodes, as a supplier that projects their orders sees them after they order."""

    def project(self, period: int, lanes: Indices, steps: int) -> Array:
        """The next orders of some lanes if demand is as forecast, `(lanes, steps)`."""
        ...

    def in_the_post(self, period: int) -> Array:
        """The orders that will reach suppliers in each coming period, `(periods, links, runs)`."""
        ...


class Flows:
    """What passes between nodes in the current period. Every table has a column for each run.

    A group writes its own rows before the SimPy event that others wait for.

    Attributes:
        asked, shipped, cancelled: A row for each link, in its supplier's units.
        echelon: For each link, the customer's echelon position, less its orders in the post.
        point_of_sale: For each node, the customer demand that it ultimately serves.
        customer_error: For each node, the forecast errors of the stores that it serves.
        shares_by_age: The mix of ages that each node ships, `(nodes, runs, ages)`.
        planning: By a node's name, its group, and what projects that group's orders.
    """

    def __init__(self, rows: Rows, runs: int, ages: int = 0) -> None:
        self.rows = rows
        self.period = -1
        self.asked, self.shipped, self.cancelled, self.echelon = (
            Table(np.zeros((rows.links, runs))) for _ in range(4)
        )
        self.point_of_sale = Table(np.zeros((rows.nodes, runs)))
        self.customer_error = Table(np.zeros((rows.nodes, runs)))
        self.shares_by_age = np.zeros((rows.nodes, runs, ages))
        self.shares_by_age[..., :1] = 1.0
        self.planning: dict[str, tuple[NodeGroup, PlanningCustomers]] = {}
