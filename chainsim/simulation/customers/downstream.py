"""What a node can learn from the nodes that it supplies."""

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.flows import NO_LINK, Flows, Rows
from chainsim.simulation.links.tables import RowSums
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.shared_data import Demand


class CustomerSums:
    """Sums over the customers of each node in a group that supplies other nodes.

    Attributes:
        table: The rows of the links to each node's customers, `(customers, nodes)`.
        links: All of those rows.
        over_links: For a table with a row for each link.
        over_nodes: For one with a row for each node. It converts to the supplier's units.
        over_nodes_below: As `over_links`, without the node's own customers.
    """

    def __init__(self, group: NodeGroup, rows: Rows) -> None:
        self.table = table = rows.customer_table(group)
        self.links = table[table != NO_LINK]
        self.over_links = RowSums(table)
        self.over_nodes = RowSums(rows.customer[table], rows.factor[table])
        nodes_below = [len(group.runs.network.edges[name]) for name in group.names]
        is_node = np.arange(len(table))[:, None] < nodes_below
        self.over_nodes_below = RowSums(table, is_node.astype(float))


class Downstream:
    """The customer demand, forecast errors and echelon stock below each node of a group.

    It reads those of its customers from the `flows`, and writes its own for its suppliers.

    Args:
        sums: None for stores that supply no node.
        own_forecasts: A node that has both its own customers and nodes below it also forecasts
            the former alone, because the ratio of forecast uncertainty needs those errors.
    """

    def __init__(
        self,
        group: NodeGroup,
        flows: Flows,
        sums: CustomerSums | None,
        own_forecasts: Forecasts | None,
    ) -> None:
        self._flows = flows
        self._sums = sums
        self._own_forecasts = own_forecasts
        self._rows = flows.rows.nodes_of(group)
        if own_forecasts is not None:
            self._own_rows = flows.rows.sales_of(group)

    def demand(self, period: int, orders: Array) -> Demand:
        """This period's, once all customers have ordered."""
        flows = self._flows
        flows.period = period
        if self._sums is None:
            return Demand(orders, orders, flows)
        if self._own_forecasts is not None:
            sales = flows.point_of_sale.read(self._own_rows)
            self._own_forecasts.update(period, Demand(sales, sales, flows))
        point_of_sale = self._sums.over_nodes.of(flows.point_of_sale)
        flows.point_of_sale.write(self._rows, point_of_sale)
        return Demand(orders, point_of_sale, flows)

    def customer_error(self, error: Array, is_scored: Mask | None) -> Array:
        """The forecast errors of the stores that it serves, given its own."""
        errors = self._flows.customer_error
        if self._sums is not None:
            if self._own_forecasts is not None:
                errors.write(self._own_rows, only_scored(self._own_forecasts.error, is_scored))
            error = self._sums.over_nodes.of(errors)
        errors.write(self._rows, error)
        return error

    def echelon_stock(self, demand: Array, lost: Array) -> Array:
        """The echelon positions of the nodes below, less their orders that will be cancelled."""
        if self._sums is None:
            return np.zeros(len(demand))
        share_lost = np.divide(lost, demand, out=np.zeros(len(demand)), where=lost > 0)
        cancelled = share_lost * self._sums.over_nodes_below.of(self._flows.asked)
        return self._sums.over_nodes_below.of(self._flows.echelon) - cancelled


def only_scored(errors: Array, is_scored: Mask | None) -> Array:
    return errors if is_scored is None else np.where(is_scored, errors, np.nan)
