"""One node's inventory."""

import numpy as np

from chainsim.arrays import Array, Mask


class Stock:
    """On hand, backlog and on order, with this period's flows, all `(lanes,)`.

    The inventory position is its own running sum. Deriving it from the others would let the
    rounding of a supplier's partial shipments into the node's orders.

    Returns keep the books linear: a negative order comes back as a negative shipment, and one that
    exceeds the stock on hand is recalled from the customer and owed to it again.
    """

    def __init__(self, loses_sales: Mask) -> None:
        self.loses_sales = loses_sales if loses_sales.any() else None
        self._nothing = np.zeros(len(loses_sales))
        self.on_hand, self.backlog, self.on_order, self.position = (self._nothing,) * 4
        self.demand = self.lost = self._nothing

    def open_with(self, on_hand: Array, on_order: Array, position: Array) -> None:
        self.on_hand, self.on_order, self.position = on_hand, on_order, position
        self.backlog = self._nothing

    def add_opening_stock(self, units: Array) -> None:
        self.on_hand = self.on_hand + units
        self.position = self.position + units

    def receive(self, units: Array) -> None:
        self.on_hand = self.on_hand + units
        self.on_order = self.on_order - units

    def destroy(self, share: Array | float) -> Array:
        units = share * np.maximum(self.on_hand, 0.0)
        self.on_hand, self.position = self.on_hand - units, self.position - units
        return units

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
        self.backlog = self.backlog + demand
        self.position = self.position - demand

    def order(self, units: Array) -> None:
        """Add to what is on order; or take away, when the supplier loses the sale."""
        self.on_order = self.on_order + units
        self.position = self.position + units

    def issue(self, most: Array | None = None) -> Array:
        """Take out all that is owed and on hand, up to `most`."""
        units = np.minimum(self.on_hand, self.backlog)
        if most is not None:
            units = np.minimum(units, most)
        self.on_hand = self.on_hand - units
        self.backlog = self.backlog - units
        return units
