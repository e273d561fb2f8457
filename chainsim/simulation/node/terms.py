"""The targets, costs and limits of some lanes: the item table's, or else their node's."""

from collections.abc import Callable, Sequence

import numpy as np

from chainsim.base.arrays import Array, or_else
from chainsim.policies.base import NodeTerms
from chainsim.policies.projected_stock import cheapest_target
from chainsim.scenario.keys.node import Node
from chainsim.simulation.lanes.groups import NodeGroup


def service_levels(group: NodeGroup, members: Sequence[int]) -> Array:
    """The target of each lane. Where a policy balances costs, it follows from those."""
    levels = _of_nodes(group, members, lambda node: node.service_level)
    seeks_cost = _of_nodes(group, members, lambda node: node.seeks_least_cost) > 0
    if seeks_cost.any():
        cheapest = cheapest_target(
            _of_items(group, members, "holding_cost"),
            _of_items(group, members, "shortage_cost"),
            _of_nodes(group, members, lambda node: node.interval.mean - node.review_period),
            _of_nodes(group, members, lambda node: node.review_period),
        )
        levels = or_else(np.where(seeks_cost, cheapest, np.nan), levels)
    return or_else(group.per_item("service_level", members), levels)


def node_terms(group: NodeGroup, members: Sequence[int]) -> NodeTerms:
    lives = [group.members[at].placement.shelf_life or np.inf for at in members]
    return NodeTerms(
        service_level=service_levels(group, members),
        is_fill_rate=_of_nodes(group, members, lambda n: n.service_measure == "fill_rate") > 0,
        loses_sales=_of_nodes(group, members, lambda node: node.shortage == "lost_sales") > 0,
        holding_cost=_of_items(group, members, "holding_cost"),
        order_cost=_of_nodes(group, members, lambda n: sum(link.order_cost for link in n.links)),
        min_order=np.nan_to_num(_of_items(group, members, "min_order")),
        shelf_life=np.repeat(lives, group.replications).astype(float),
    )


def _of_nodes(
    group: NodeGroup, members: Sequence[int], value: Callable[[Node], float | None]
) -> Array:
    """NaN for None."""
    values = [value(group.members[at].node) for at in members]
    return np.array(values, dtype=float).repeat(group.replications)


def _of_items(group: NodeGroup, members: Sequence[int], key: str) -> Array:
    usual = _of_nodes(group, members, lambda node: getattr(node, key))
    return or_else(group.per_item(key, members), usual)
