"""The forecasts and safety stocks of all lanes of a node group."""

from collections.abc import Hashable
from functools import cached_property
from itertools import chain

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.forecasting.base import describe, notes
from chainsim.policies.base import uses_safety_stock
from chainsim.scenario.keys.node import Node
from chainsim.sharing.univariate import NoSharing
from chainsim.simulation.lanes.components import identity, method_of
from chainsim.simulation.lanes.groups import NodeGroup
from chainsim.simulation.lanes.indexing import Selection, as_selection, grouped, take
from chainsim.simulation.node.forecast_group import ForecastGroup, Training
from chainsim.simulation.node.known import kind_of_knowledge
from chainsim.simulation.node.projection import OrderingTerms, ordering_terms, project_orders
from chainsim.simulation.node.shared_data import Demand, sees_single_customers
from chainsim.simulation.node.user_components import is_trusted

NO_VALUE = np.full(1, np.nan)
"""The last row of every table here: that of the lanes that do not forecast."""


class Forecasts:
    """Gathers the rows of its forecast groups into lanes. Fitted on creation.

    Attributes:
        forecast: Of the protection interval, `(lanes,)`; NaN in a lane that does not forecast.
        safety_stock: Likewise.
    """

    def __init__(self, group: NodeGroup, training: Training) -> None:
        self._group = group
        self._parts: list[ForecastGroup] = []
        self._row_of_lane = np.full(group.lanes, -1)
        stock_of_lane = np.full(group.lanes, -1)
        forecast_rows = stock_rows = 0
        for members in _using_same_methods(group, training):
            part = ForecastGroup(group, members, training)
            lanes = group.lanes_of(members)
            self._row_of_lane[lanes] = forecast_rows + part.rows.forecast_of_lane
            stock_of_lane[lanes] = stock_rows + part.rows.stock_of_lane
            forecast_rows += len(part.total)
            stock_rows += len(part.safety_stock)
            self._parts.append(part)
        self._forecast_rows = as_selection(self._row_of_lane)
        self._stock_rows = as_selection(stock_of_lane)
        self._gather()

    def update(self, period: int, demand: Demand) -> None:
        for part in self._parts:
            part.update(period, demand)
        if self._parts:
            self._gather()

    def revisit(self, period: int) -> None:
        """Show the forecasts of a training period, with the in-sample safety stock.

        Lanes whose history has not begun show their first forecast.
        """
        for part in self._parts:
            part.revisit(period)
        if self._parts:
            self._gather()

    def forget_training(self) -> None:
        for part in self._parts:
            part.forget_training()

    @property
    def error(self) -> Array:
        """Demand less forecast over the protection interval that has just ended; NaN at first."""
        if not self._parts:
            return self.forecast
        return self._gathered([part.error for part in self._parts], self._forecast_rows)

    def paths(self, lanes: Selection, steps: int) -> Array:
        """Some lanes' forecasts of each coming period, `(lanes, steps)`."""
        return take(self._all_paths()[:, :steps], self._row_of_lane[lanes])

    def project(self, period: int, lanes: Indices, steps: int, position: Array) -> Array:
        """The next orders of some lanes, given every lane's position after this period's order."""
        excess = position[lanes] - self.safety_stock[lanes]
        return project_orders(lanes, steps, period, self._all_paths(), excess, self._ordering_terms)

    def path_of(self, lane: int) -> Array:
        """One lane's forecast of each coming period."""
        row = self._row_of_lane[lane]
        return np.empty(0) if row < 0 else self._all_paths()[row].copy()

    def describe(self, lane: int) -> str:
        row = int(self._row_of_lane[lane])
        for part in self._parts:
            if 0 <= row < len(part.total):
                return describe(part.model, row)
            row -= len(part.total)
        return "no forecaster"

    def notes(self) -> list[list[str]]:
        """For each lane, where its forecaster fell back on something simpler; and its estimator."""
        models = [notes(part.model) or [""] * len(part.total) for part in self._parts]
        estimates = [notes(part.estimate) or [""] * len(part.safety_stock) for part in self._parts]
        return [
            np.array([*chain(*by_part), ""], dtype=object)[rows].tolist()
            for by_part, rows in ((models, self._forecast_rows), (estimates, self._stock_rows))
        ]

    @cached_property
    def _ordering_terms(self) -> OrderingTerms:
        return ordering_terms(self._group, self._row_of_lane)

    def _gather(self) -> None:
        self.forecast = self._gathered([part.total for part in self._parts], self._forecast_rows)
        self.safety_stock = self._gathered(
            [part.safety_stock for part in self._parts], self._stock_rows
        )
        self._paths: Array | None = None

    def _gathered(self, by_part: list[Array], rows: Selection) -> Array:
        is_alone = len(by_part) == 1 and isinstance(rows, slice)
        table = by_part[0] if is_alone else np.concatenate([*by_part, NO_VALUE])
        return take(table, rows, self._group.replications)

    def _all_paths(self) -> Array:
        if self._paths is None:
            self._paths = _stacked([part.forecasts for part in self._parts])
        return self._paths


def _using_same_methods(group: NodeGroup, training: Training) -> list[list[int]]:
    """The members of each forecast group. A user's own component sees only one node."""
    forecasts = group.per_member(lambda node: node.forecasts)
    if not any(forecasts):
        return []
    methods = group.per_member(_methods)
    is_built_in = group.per_member(_is_built_in)

    def key(at: int) -> Hashable:
        member = group.members[at]
        placement = member.placement
        name = None if is_built_in[at] and not sees_single_customers(member) else member.name
        timing = member.window, placement.season_length, id(placement.calendar)
        knows_process = training.true_models(member) is not None
        knowledge = knows_process, kind_of_knowledge(group.runs, member)
        return methods[at], name, timing, placement.sharers, placement.planners, knowledge

    return grouped((at for at in range(len(group.members)) if forecasts[at]), key)


def _is_built_in(node: Node) -> bool:
    return all(map(is_trusted, (node.sharing, node.forecaster, node.safety_stock)))


def _methods(node: Node) -> Hashable:
    """A forecaster takes a number for each lane only where no other code lays its lanes out."""
    is_plain = isinstance(node.sharing, NoSharing) and is_trusted(node.safety_stock)
    forecaster = method_of(node.forecaster) if is_plain else identity(node.forecaster)
    components = identity(node.sharing), forecaster, method_of(node.safety_stock)
    target = uses_safety_stock(node.policy), node.service_measure
    return components, target, node.interval.signature, node.delay_in_sharing


def _stacked(tables: list[Array]) -> Array:
    """One above another, filled with zeros on the right."""
    result = np.zeros((sum(map(len, tables)), max(table.shape[1] for table in tables)))
    start = 0
    for table in tables:
        result[start : start + len(table), : table.shape[1]] = table
        start += len(table)
    return result
