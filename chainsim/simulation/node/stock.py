"""The inventory of a group of nodes."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel
from chainsim.sharing.base import SharingTraits
from chainsim.simulation.lanes.groups import NodeGroup


class Stock:
    """On hand, backlog and on order, with this period's flows, all `(lanes,)` and changed in place.

    The inventory position is its own running sum. Deriving it from the others would let the
    rounding of a supplier's partial shipments into the node's orders.

    Returns keep the books linear: a negative order comes back as a negative shipment, and one that
    exceeds the stock on hand is recalled from the customer and owed to it again.
    """

    def __init__(self, group: NodeGroup) -> None:
        self.loses_sales = group.lanes_where(lambda node: node.shortage == "lost_sales")
        self._on_sales = group.lanes_where(
            lambda node: SharingTraits(node.sharing).accounting == "demand"
        )
        books = np.zeros((6, group.lanes))
        self.on_hand, self.backlog, self.on_order, self.position, self.demand, self.lost = books

    def open_with(self, on_hand: Array, on_order: Array, position: Array) -> None:
        self.on_hand[:], self.on_order[:], self.position[:] = on_hand, on_order, position
        self.backlog[:] = 0.0

    def add_opening_stock(self, units: Array) -> None:
        _add_to_both(units, self.on_hand, 1.0, self.position)

    def receive(self, units: Array) -> None:
        _add_to_both(units, self.on_hand, -1.0, self.on_order)

    def destroy(self, share: Array) -> Array:
        units = share * np.maximum(self.on_hand, 0.0)
        _add_to_both(-units, self.on_hand, 1.0, self.position)
        return units

    def drawn_down_by(self, orders: Array, point_of_sale: Array) -> Array:
        """The orders received, except in lanes whose accounting follows customer demand."""
        return orders if self._on_sales is None else np.where(self._on_sales, point_of_sale, orders)

    def face(self, demand: Array, most: Array | None = None) -> None:
        """Take on this period's demand, of which it can ship at `most` so much.

        What will be lost is known now, and is not reordered.
        """
        self.demand = demand
        if self.loses_sales is not None:
            at_hand = self.on_hand if most is None else np.minimum(self.on_hand, most)
            short = np.maximum(demand - np.maximum(at_hand - self.backlog, 0.0), 0.0)
            self.lost = short * self.loses_sales
            demand = demand - self.lost
        _add_to_both(demand, self.backlog, -1.0, self.position)

    def promise(self, units: Array) -> None:
        """Add to what it will have to ship in later periods."""
        self.position -= units

    def order(self, units: Array) -> None:
        """Add to what is on order; or take away, when the supplier loses the sale."""
        _add_to_both(units, self.on_order, 1.0, self.position)

    def issue(self, most: Array | None = None) -> Array:
        """Take out all that is owed and on hand, up to `most`."""
        return _issue(self.on_hand, self.backlog, most)


@kernel
def _add_to_both(units: Array, first: Array, sign: float, second: Array) -> None:
    for lane in range(len(units)):
        first[lane] += units[lane]
        second[lane] += sign * units[lane]


@kernel
def _issue(on_hand: Array, backlog: Array, most: Array | None) -> Array:
    issued = np.empty(len(on_hand))
    for lane in range(len(on_hand)):
        held, owed = on_hand[lane], backlog[lane]
        units = held if held < owed else owed
        if most is not None and most[lane] < units:
            units = most[lane]
        issued[lane], on_hand[lane], backlog[lane] = units, held - units, owed - units
    return issued
