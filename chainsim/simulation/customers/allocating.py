"""Dividing short stock between customers, by the allocation rule of each lane."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from chainsim.allocation.base import AllocationTask, Claims, Ration
from chainsim.allocation.oldest_first import OldestFirst
from chainsim.allocation.rationing import InProportion
from chainsim.base.arrays import ROUNDING, Array, sum_first_axis
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh, is_built_in
from chainsim.simulation.lanes.components import identity
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.indexing import Selection, as_selection, grouped
from chainsim.simulation.node.user_components import checked, require_function, snapshot

NAMELESS = OldestFirst | InProportion
"""The rules that do not ask who the customers are, and so can serve several nodes at once."""


class _Rule(NamedTuple):
    """An allocation rule, started for some lanes and their first so many customers."""

    lanes: Selection
    customers: int
    ration: Ration
    place: str
    is_trusted: bool


class Allocator:
    """Says what each customer goes without. Its tables are `(customers, lanes)`.

    A node with fewer customers than others of its group has zeros in its last rows.
    """

    def __init__(self, group: NodeGroup) -> None:
        network = group.runs.network
        counts = [len(network.customers(name)) for name in group.names]
        self._counts = np.repeat(counts, group.runs.count)

        def rule_of(at: int) -> Hashable:
            member = group.members[at]
            rule = member.node.allocation
            return identity(rule), None if isinstance(rule, NAMELESS) else member.name

        alike = grouped(range(len(group.members)), rule_of)
        self._rules = [_started(group, members) for members in alike]

    def unfilled(self, period: int, owed: Array, asked: Array, short: Array) -> Array:
        """A shortage beyond all that is owed comes of returns, and is recalled in equal parts."""
        whole = sum_first_axis(owed)
        unfilled = self._ration(Claims(period, owed, asked, np.minimum(short, whole)))
        is_recalled = short - whole > ROUNDING * whole
        if is_recalled.any():
            from_each = np.where(is_recalled, short - whole, 0.0) / self._counts
            is_customer = np.arange(len(owed))[:, None] < self._counts
            unfilled = unfilled + from_each * is_customer
        return unfilled

    def _ration(self, claims: Claims) -> Array:
        if len(self._rules) == 1:
            return _applied(self._rules[0], claims)
        unfilled = np.zeros_like(claims.owed)
        for rule in self._rules:
            part = slice(rule.customers), rule.lanes
            own_claims = Claims(
                period=claims.period,
                owed=np.ascontiguousarray(claims.owed[part]),
                asked=np.ascontiguousarray(claims.asked[part]),
                short=claims.short[rule.lanes],
            )
            unfilled[part] = _applied(rule, own_claims)
        return unfilled


def _started(group: NodeGroup, members: list[int]) -> _Rule:
    network, nodes = group.runs.network, group.runs.cases[0].nodes
    names = dict.fromkeys(group.members[member].name for member in members)
    name = max(names, key=lambda each: len(network.customers(each)))
    customers = network.customers(name)
    groups = [None if each == name else nodes[each].group for each in customers]
    lanes = group.lanes_of(members)
    allocation = group.members[members[0]].node.allocation
    ration = fresh(allocation).start(AllocationTask(customers, groups, len(lanes)))
    place = f"nodes.{name}.allocation"
    require_function(place, ration, "claims")
    return _Rule(as_selection(lanes), len(customers), ration, place, is_built_in(allocation))


def _applied(rule: _Rule, claims: Claims) -> Array:
    if rule.is_trusted:
        return rule.ration(claims)
    unfilled = checked(rule.place, rule.ration(snapshot(claims)), claims.owed.shape)
    noise = ROUNDING * claims.owed.sum(axis=0)
    if (unfilled < -noise).any() or (unfilled > claims.owed + noise).any():
        mend = "return for each customer a quantity from 0 to claims.owed"
        raise InputError(f"{rule.place} held back more or less than is possible; {mend}")
    if (np.abs(unfilled.sum(axis=0) - claims.short) > noise).any():
        mend = "make them add up to claims.short"
        raise InputError(f"{rule.place} returned quantities with another total; {mend}")
    return np.clip(unfilled, 0.0, claims.owed)
