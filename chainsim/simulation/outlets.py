"""A node's customers: taking their orders, and dividing its shipments between them."""

from collections.abc import Generator, Sequence

import numpy as np
import simpy

from chainsim.allocation.base import AllocationTask, Claims
from chainsim.base.arrays import ROUNDING, Array, Mask, sum_first_axis
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh, is_built_in
from chainsim.simulation.guard import checked, require_function, snapshot
from chainsim.simulation.lanes import Lanes, as_selection, grouped, identity
from chainsim.simulation.stock import Stock
from chainsim.simulation.transport import Outlet


class Outlets:
    """In the lanes `in_full` every order is shipped, whatever the node's own stock.

    `owed` is each customer's backlog, `(customers, lanes)`. With several customers, `late` is the
    part of this period's demand that was not shipped.
    """

    def __init__(self, name: str, lanes: Lanes, outlets: Sequence[Outlet], in_full: Mask) -> None:
        self._outlets, self._place = outlets, f"nodes.{name}.allocation"
        self._in_full = in_full if in_full.any() else None
        self.asked: list[Array] = []
        self.owed = np.zeros((len(outlets), lanes.count))
        self.late: Array | None = None
        nodes, customers = lanes.nodes(name), lanes.network.customers(name)
        groups = [None if each == name else lanes.cases[0].nodes[each].group for each in customers]
        self._rules = []
        for members in grouped(lanes.positions, lambda at: identity(nodes[at].allocation)):
            rule, selection = nodes[members[0]].allocation, lanes.of(members)
            if len(outlets) > 1:
                ration = fresh(rule).start(AllocationTask(customers, groups, len(selection)))
                require_function(self._place, ration, "claims")
                self._rules.append((as_selection(selection), ration, is_built_in(rule)))

    def take_orders(self) -> Generator[simpy.Event, Array, Array]:
        """Wait for this period's order of every customer, and return their total."""
        self.asked = []
        for order in [outlet.next_order() for outlet in self._outlets]:
            self.asked.append((yield order))
        if len(self.asked) == 1:
            return self.asked[0]
        self._table = np.array(self.asked)
        return sum_first_axis(self._table)

    def ship(self, period: int, stock: Stock, issued: Array, total: Array) -> Array:
        """Pass on what was `issued` against `total` demand, and return all that was shipped."""
        lost = None if stock.loses_sales is None else stock.lost
        if self._in_full is not None:
            issued = np.where(self._in_full, total, issued)
            lost = None if lost is None else np.where(self._in_full, 0.0, lost)
        if not self._rules:
            self._outlets[0].shipped, self._outlets[0].lost = issued, lost
            self.owed = (
                stock.backlog if self._in_full is None else stock.backlog * ~self._in_full
            )[None]
            return issued
        own_short = stock.backlog + stock.lost
        short = own_short if self._in_full is None else np.where(self._in_full, 0.0, own_short)
        claimed, asked = self.owed + self._table, np.maximum(self._table, 0.0)
        self.owed = unfilled = self._ration(period, np.maximum(claimed, 0.0), asked, short)
        for outlet, shipped in zip(self._outlets, claimed - unfilled, strict=True):
            outlet.shipped = shipped
        if lost is not None:
            each = unfilled * np.divide(lost, short, out=np.zeros_like(lost), where=short > 0)
            self.owed = unfilled - each
            for outlet, units in zip(self._outlets, each, strict=True):
                outlet.lost = units
        self.late = sum_first_axis(np.minimum(unfilled, asked))
        if self._in_full is not None:
            self.late = np.where(self._in_full, own_short, self.late)
        return issued

    def _ration(self, period: int, owed: Array, asked: Array, short: Array) -> Array:
        """A shortage beyond all that is owed comes of returns, and is recalled in equal parts."""
        unfilled, whole = np.empty_like(owed), sum_first_axis(owed)
        recalled, short = np.maximum(short - whole, 0.0), np.minimum(short, whole)
        for lanes, ration, is_trusted in self._rules:
            parts = (np.ascontiguousarray(each[..., lanes]) for each in (owed, asked, short))
            claims = Claims(period, *parts)
            unfilled[:, lanes] = (
                ration(claims) if is_trusted else self._checked(ration(snapshot(claims)), claims)
            )
        return np.asarray(
            unfilled + np.where(recalled > ROUNDING * whole, recalled, 0.0) / len(owed)
        )

    def _checked(self, unfilled: Array, claims: Claims) -> Array:
        unfilled = checked(self._place, unfilled, claims.owed.shape)
        noise = ROUNDING * claims.owed.sum(axis=0)
        if (unfilled < -noise).any() or (unfilled > claims.owed + noise).any():
            mend = "return for each customer a quantity from 0 to claims.owed"
            raise InputError(f"{self._place} held back more or less than is possible; {mend}")
        if (np.abs(unfilled.sum(axis=0) - claims.short) > noise).any():
            mend = "make them add up to claims.short"
            raise InputError(f"{self._place} returned quantities with another total; {mend}")
        return np.clip(unfilled, 0.0, claims.owed)
