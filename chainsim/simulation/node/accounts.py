"""The collectors of a node group, and the metrics that they give."""

from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, Mask, or_else
from chainsim.base.errors import InputError
from chainsim.metrics import COLLECTORS
from chainsim.metrics.base import Closing, Collector, CollectorFactory, Terms
from chainsim.metrics.waste import Waste
from chainsim.simulation.lanes.groups import NodeGroup, from_settings
from chainsim.simulation.links.costs import LinkCosts
from chainsim.simulation.links.suppliers import Suppliers
from chainsim.simulation.node.known import recorded_periods, skipping_file
from chainsim.simulation.node.stock import Stock
from chainsim.simulation.node.user_components import read_only_copy
from chainsim.simulation.perishables.stock import PerishableStock

Record = TypeVar("Record", Terms, Closing)


class Accounts:
    """The built-in collectors see all lanes at once. A user's own is made for each node.

    `largest_sale`, each lane's in training, says what is only rounding noise.
    """

    def __init__(
        self,
        group: NodeGroup,
        suppliers: Suppliers,
        stock: Stock,
        largest_sale: Array,
        own_collectors: Sequence[CollectorFactory],
    ) -> None:
        self._group = group
        self.terms = replace(_terms(group), noise=ROUNDING * largest_sale)
        self.link_costs = LinkCosts(group, suppliers, self.terms.noise)
        self._scored = _scored_periods(group, self.terms.horizon)
        self._makers = list(COLLECTORS)
        self._perishable = stock if isinstance(stock, PerishableStock) else None
        if self._perishable is not None:
            self._waste_cost = group.per_lane(lambda node: node.waste_cost)
            self._makers.append(Waste)
        nodes = range(len(group.names)) if own_collectors else ()
        self._own = [[make(self._terms_of(node)) for make in own_collectors] for node in nodes]

    @cached_property
    def built_in(self) -> list[Collector]:
        """An environment puts its own in their place."""
        return [make(self.terms) for make in self._makers]

    def observe(self, closing: Closing) -> None:
        if self._scored is not None:
            closing.scored = self._scored[closing.period]
        if (stock := self._perishable) is not None:
            closing.expired, closing.sold_by_age = stock.expired, stock.sold_by_age
            closing.link_costs = {
                **closing.link_costs,
                "waste_cost": self._waste_cost * stock.expired,
            }
        for collector in self.built_in:
            collector.observe(closing)
        for node, collectors in enumerate(self._own):
            for collector in collectors:
                collector.observe(self._closing_of(node, closing))

    def metrics(self, taken: Collection[str]) -> dict[str, Array]:
        """Each is `(lanes,)`. None may have the name of a column that is `taken`."""
        metrics = _metrics_of(self.built_in, self._group.lanes, taken)
        own = [_metrics_of(each, self._group.runs.count, {*taken, *metrics}) for each in self._own]
        for name in own[0] if own else ():
            metrics[name] = np.concatenate([of_node[name] for of_node in own])
        return metrics

    def _terms_of(self, node: int) -> Terms:
        terms = _copy_of_lanes(self.terms, self._group.lanes_of_node(node))
        is_staggered = terms.staggered is not None and terms.staggered.any()
        return terms if is_staggered else replace(terms, staggered=None)

    def _closing_of(self, node: int, closing: Closing) -> Closing:
        lanes = self._group.lanes_of_node(node)
        own = _copy_of_lanes(closing, lanes)
        priced = self.link_costs.priced_at(node)
        if self._perishable is not None and self._perishable.can_expire[lanes].any():
            priced.append("waste_cost")
        else:
            own.expired = own.sold_by_age = None
        own.link_costs = {name: read_only_copy(closing.link_costs[name][lanes]) for name in priced}
        return own


@from_settings
def _terms(group: NodeGroup) -> Terms:
    holding_cost, shortage_cost = _costs(group)
    return Terms(
        lead_time=group.per_lane(lambda node: round(node.interval.mean) - node.review_period),
        review_period=group.per_lane(lambda node: node.review_period),
        holding_cost=holding_cost,
        shortage_cost=shortage_cost,
        noise=np.zeros(group.lanes),
        horizon=group.per_lane(lambda node: node.horizon),
        staggered=group.lanes_where(lambda node: node.has_staggered_arrivals),
    )


def _costs(group: NodeGroup) -> tuple[Array, Array]:
    """Of holding and of shortage: the item table's, or else the node's."""
    holding = group.per_lane(lambda node: node.holding_cost)
    if group.runs.cases[0].item_keys is None:
        return holding, group.per_lane(lambda node: node.cost_of_shortage)
    holding = or_else(group.per_item("holding_cost"), holding)
    target = group.per_lane(lambda node: node.service_level)
    target = or_else(group.per_item("service_level"), target)
    given = group.per_lane(lambda node: node.shortage_cost).astype(float)
    given = or_else(group.per_item("shortage_cost"), given)
    return holding, or_else(given, holding * target / (1 - target))


def _scored_periods(group: NodeGroup, horizon: Indices) -> Mask | None:
    """`(periods, lanes)`, where a store skips gaps.

    A period is scored if it ends a protection interval that has no gap, and that began in the run
    and after the item's first record.
    """
    if (recorded := recorded_periods(group.runs, group.members)) is None:
        return None
    period = np.arange(len(recorded))[:, None]
    last_gap = np.maximum.accumulate(np.where(recorded, -1, period), axis=0)
    first = np.maximum(recorded.argmax(axis=0), group.runs.periods.train)
    scored = (period - horizon >= np.maximum(last_gap, first)) & recorded.any(axis=0)
    skips = [skipping_file(group.runs, member) is not None for member in group.members]
    return np.asarray(scored | ~np.repeat(skips, group.replications))


def _copy_of_lanes(record: Record, lanes: slice) -> Record:
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    arrays: dict[str, Any] = {
        name: read_only_copy(value[lanes])
        for name, value in values.items()
        if isinstance(value, np.ndarray)
    }
    return replace(record, **arrays)


def _metrics_of(
    collectors: Sequence[Collector], lanes: int, taken: Collection[str]
) -> dict[str, Array]:
    metrics: dict[str, Array] = {}
    for collector in collectors:
        for name, values in collector.metrics().items():
            place = f'the metric "{name}" of {type(collector).__name__}'
            if name in metrics or name in taken:
                raise InputError(f"{place} has the name of another column; rename it")
            if np.shape(values) != (lanes,):
                raise InputError(f"{place} has shape {np.shape(values)}; give one value a lane")
            metrics[name] = np.asarray(values, dtype=float)
    return metrics
