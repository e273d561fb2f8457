"""A node's forecasts and safety stocks, gathered from its desks into lanes."""

from collections.abc import Hashable, Iterator
from itertools import chain

import numpy as np

from chainsim.base.arrays import Array, Indices, padded
from chainsim.forecasting.base import describe, notes
from chainsim.policies.base import uses_safety_stock
from chainsim.simulation.desk import Desk, Training
from chainsim.simulation.lanes import (
    Lanes,
    Seat,
    Selection,
    as_selection,
    distinct,
    grouped,
    identity,
    take,
)
from chainsim.simulation.projection import OrderingTerms, project_orders
from chainsim.simulation.view import Downstream

NO_VALUE = np.full(1, np.nan)
"""The last row of every table here: that of the lanes that do not forecast."""


class Planner:
    """Fitted on creation. `forecast` and `safety_stock` are `(lanes,)`."""

    def __init__(self, seat: Seat, lanes: Lanes, training: Training) -> None:
        name, nodes = seat.name, [site.node for site in seat.placements]

        def methods(at: int) -> Hashable:
            site, node = seat.placements[at], nodes[at]
            components = map(identity, (node.sharing, node.forecaster, node.safety_stock))
            timing = node.interval_key, site.season_length, seat.windows[at]
            view = site.sharers, site.planners, node.delay_in_sharing
            is_known = training.true_models([at]) is not None
            target = uses_safety_stock(node.policy), node.service_measure
            return *components, timing, view, target, is_known

        self._desks: list[Desk] = []
        row, level_row = np.full((2, lanes.count), -1)
        for members in grouped((at for at in lanes.positions if nodes[at].forecasts), methods):
            desk = Desk(seat, lanes, members, training)
            row[lanes.of(members)] = desk.row + sum(len(d.total) for d in self._desks)
            level_row[lanes.of(members)] = desk.level_row + sum(
                len(d.safety_stock) for d in self._desks
            )
            self._desks.append(desk)
        self._row, self._level_row = _selection(row), _selection(level_row)
        intervals = distinct(lanes.positions, lambda at: nodes[at].interval_key)
        self._habits = OrderingTerms(
            row,
            np.repeat(intervals.numbers, len(lanes.replications)),
            padded([nodes[first].interval.cover for first in intervals.firsts]),
            lanes.spread(name, lambda node: node.horizon),
            lanes.spread(name, lambda node: node.review_period),
            lanes.spread(name, lambda node: bool(getattr(node.policy, "returns", False))),
        )
        self._gather()

    def update(self, period: int, downstream: Downstream) -> None:
        for desk in self._desks:
            desk.update(period, downstream)
        if self._desks:
            self._gather()

    def _gather(self) -> None:
        self.forecast = _gathered([desk.total for desk in self._desks], self._row)
        self.safety_stock = _gathered([desk.safety_stock for desk in self._desks], self._level_row)
        self._paths: Array | None = None

    def error(self) -> Array:
        """Demand less forecast over the protection interval that has just ended; NaN at first."""
        if not self._desks:
            return self.forecast
        return _gathered([desk.error for desk in self._desks], self._row)

    def project(self, lanes: Indices, steps: int, period: int, position: Array) -> Array:
        """The next orders of some lanes, given the position after this period's order."""
        excess = position - self.safety_stock
        return project_orders(lanes, steps, period, self._all_paths(), excess, self._habits)

    def paths(self, lanes: Selection, steps: int) -> Array:
        """Some lanes' forecasts of each coming period, `(lanes, steps)`."""
        return take(self._all_paths()[:, :steps], self._habits.row[lanes])

    def _all_paths(self) -> Array:
        if self._paths is None:
            self._paths = self._padded([desk.forecasts for desk in self._desks])
        return self._paths

    def revisit_training(self, periods: range) -> Iterator[int]:
        """Show the forecasts of each training period in turn, with the in-sample safety stock.

        Lanes whose history has not begun show their first forecast.
        """
        for period in periods:
            for desk in self._desks:
                desk.revisit(period)
            if self._desks:
                self._gather()
            yield period

    def forget_training(self) -> None:
        for desk in self._desks:
            desk.in_training = desk.in_training[:0].copy()
            desk.forecasts = desk.forecasts.copy()  # A view would keep all of training alive.

    def forecasts(self, lane: int) -> Array:
        """One lane's forecast of each coming period."""
        desk, row = self._find(lane)
        return np.empty(0) if desk is None else desk.forecasts[row].copy()

    def describe(self, lane: int) -> str:
        desk, row = self._find(lane)
        return "no forecaster" if desk is None else describe(desk.model, row)

    def notes(self) -> list[list[str]]:
        """For each lane, where its forecaster fell back on something simpler; and its estimator."""
        models = [notes(desk.model) or [""] * len(desk.total) for desk in self._desks]
        estimates = [notes(desk.estimate) or [""] * len(desk.safety_stock) for desk in self._desks]
        return [
            np.array([*chain(*by_desk), ""], dtype=object)[rows].tolist()
            for by_desk, rows in ((models, self._row), (estimates, self._level_row))
        ]

    def _find(self, lane: int) -> tuple[Desk | None, int]:
        row = int(self._habits.row[lane])
        for desk in self._desks:
            if 0 <= row < len(desk.total):
                return desk, row
            row -= len(desk.total)
        return None, -1

    @staticmethod
    def _padded(tables: list[Array]) -> Array:
        result = np.zeros((sum(map(len, tables)), max(table.shape[1] for table in tables)))
        start = 0
        for table in tables:
            result[start : start + len(table), : table.shape[1]] = table
            start += len(table)
        return result


def _gathered(by_desk: list[Array], rows: Selection) -> Array:
    alone = len(by_desk) == 1 and isinstance(rows, slice)
    return take(by_desk[0] if alone else np.concatenate([*by_desk, NO_VALUE]), rows)


def _selection(rows: Indices) -> Selection:
    return rows if (rows < 0).any() else as_selection(rows)
