"""Stock that has ages, and expires."""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.kernels import kernel
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.links.flows import Flows
from chainsim.simulation.node.stock import Stock
from chainsim.simulation.perishables.supply import PerishableSupply
from chainsim.theory.shelf_life import grow_older, withdraw

FOR_EVER = 2**62


class PerishableStock(Stock):
    """Keeps what is on hand by age, beside the totals.

    Once demand is known, so is what will be sold and what will expire. The ages move on then, and
    the order is based on a position without the expiring units.

    Attributes:
        by_age: `(lanes, ages)`. After demand, these are the ages of the next period.
        sold_by_age: What is taken from stock in this period; zero in a lane without a shelf life.
        expired: What is thrown away in this period, including goods that arrive too old.
    """

    def __init__(self, group: NodeGroup, flows: Flows, supply: PerishableSupply) -> None:
        super().__init__(group)
        self._supply = supply
        shape = group.lanes, group.runs.ages
        self._shares_by_age = flows.shares_by_age[flows.rows.nodes_of(group)].reshape(shape)
        lives = [member.placement.shelf_life or FOR_EVER for member in group.members]
        self.life: Indices = np.repeat(lives, group.replications)
        self.can_expire: Mask = self.life != FOR_EVER
        self.newest_first: Mask = group.per_lane(lambda node: node.issue == "lifo")
        self.by_age, self.sold_by_age = np.zeros((2, *shape))
        self.expired, self._expiring = np.zeros((2, group.lanes))

    def open_with(self, on_hand: Array, on_order: Array, position: Array) -> None:
        """Stock beyond what training left is new."""
        _change_by(on_hand - self.on_hand, self.by_age)
        super().open_with(on_hand, on_order, position)
        self.expired = np.zeros(len(on_hand))

    def add_opening_stock(self, units: Array) -> None:
        super().add_opening_stock(units)
        self.by_age[:, 0] += units

    def destroy(self, share: Array) -> Array:
        self.by_age *= 1 - share[:, None]
        return super().destroy(share)

    def receive(self, units: Array) -> None:
        super().receive(units)
        self.by_age += self._supply.made_by_age
        _change_by(np.minimum(units, 0.0), self.by_age)
        too_old = _remove_too_old(self.by_age, self.life)
        self.expired = np.minimum(too_old, np.maximum(self.on_hand, 0.0))
        self.on_hand -= self.expired
        self.position -= self.expired

    def face(self, demand: Array, most: Array | None = None) -> None:
        super().face(demand, most)
        issued = np.minimum(self.on_hand, self.backlog)
        if most is not None:
            issued = np.minimum(issued, most)
        from_stock = issued - np.minimum(self.on_hand, 0.0)
        sold, expiring = _sell_and_age(self.by_age, from_stock, self.life, self.newest_first)
        _as_shares(sold, self._shares_by_age)
        self.sold_by_age = sold * self.can_expire[:, None]
        self._expiring = np.minimum(expiring, self.on_hand - issued)
        self.expired = self.expired + self._expiring
        self.position -= self._expiring

    def issue(self, most: Array | None = None) -> Array:
        issued = super().issue(most)
        self.on_hand -= self._expiring
        return issued


@kernel
def _change_by(units: Array, by_age: Array) -> None:
    """Add new units, or take away the oldest."""
    dropped = np.zeros(by_age.shape[1])
    for lane in range(len(units)):
        by_age[lane, 0] += max(units[lane], 0.0)
        withdraw(by_age[lane], -units[lane], False, dropped)


@kernel
def _remove_too_old(by_age: Array, life: Indices) -> Array:
    removed = np.zeros(len(by_age))
    for lane in range(len(by_age)):
        for age in range(life[lane], by_age.shape[1]):
            removed[lane] += by_age[lane, age]
            by_age[lane, age] = 0.0
    return removed


@kernel
def _sell_and_age(
    by_age: Array, units: Array, life: Indices, newest_first: Mask
) -> tuple[Array, Array]:
    """What is sold by age, and what then expires. Units that customers return count as new."""
    sold, expiring = np.zeros_like(by_age), np.zeros(len(units))
    for lane in range(len(units)):
        by_age[lane, 0] += max(-units[lane], 0.0)
        withdraw(by_age[lane], units[lane], newest_first[lane], sold[lane])
        expiring[lane] = grow_older(by_age[lane], life[lane])
    return sold, expiring


@kernel
def _as_shares(sold: Array, shares: Array) -> None:
    """Every customer gets the same mix of ages. What is expedited with no stock at all is new."""
    for lane in range(len(sold)):
        total = sold[lane].sum()
        for age in range(sold.shape[1]):
            shares[lane, age] = sold[lane, age] / total if total > 0 else 1.0 * (age == 0)
