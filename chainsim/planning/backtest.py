"""Running a plan's scenario on the engine, and reading off each item's decisions and stock."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices
from chainsim.experiments.running.batches import Batch, plan_batches
from chainsim.planning.study import Study
from chainsim.scenario.scenario import Scenario
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes.runs import Runs

METRICS = {
    "service": "cycle_service_level",
    "fill_rate": "fill_rate",
    "stock": "mean_on_hand",
    "cost": "total_cost",
}
"""A plan's names for the engine's metrics."""


class Backtest:
    """What happened in one case. Tables are `(periods after training, items)`, in the file's order.

    Row t is as at the end of its period, and the last row is today.

    Attributes:
        forecast, levels: Of the lead time plus the review period.
        net_stock: On hand less backlog, with every order gone through the pipeline.
        metrics: Those of `METRICS`, for each item.
    """

    def __init__(self, periods: int, items: int) -> None:
        self.forecast, self.levels, self.net_stock = np.empty((3, periods, items))
        self.metrics = {name: np.empty(items) for name in METRICS}


def run_study(study: Study, scenario: Scenario) -> list[Backtest]:
    """One for each case."""
    periods, items = study.periods - study.train, len(study.items)
    backtests = [Backtest(periods, items) for _ in scenario.cases]
    column_of_replication = study.items.argsort().argsort()
    for batch in plan_batches(scenario.cases):
        _run_batch(batch, backtests, column_of_replication[list(batch.replications)])
    return backtests


def _run_batch(batch: Batch, backtests: Sequence[Backtest], columns: Indices) -> None:
    runs = Runs(batch.cases, batch.all_replications, batch.start)
    engine = Engine(runs)
    (store,) = engine.agents
    shown = np.empty((3, runs.periods.end - runs.periods.train, runs.count))
    for row, period in enumerate(range(runs.periods.train, runs.periods.end)):
        engine.run(until=period + 1)
        shown[0, row] = store.forecasts.forecast
        shown[1, row] = store.forecasts.forecast + store.forecasts.safety_stock
        shown[2, row] = store.stock.on_hand - store.stock.backlog
    shown[1:] = _without_rounding_noise(shown[1:], size=np.abs(shown[:2]).max(axis=(0, 1)))
    metrics = engine.metrics()
    for position, case in enumerate(batch.cases):
        first = position * len(runs.replications)
        own, backtest = slice(first, first + len(columns)), backtests[case.index]
        backtest.forecast[:, columns] = shown[0, :, own]
        backtest.levels[:, columns] = shown[1, :, own]
        backtest.net_stock[:, columns] = shown[2, :, own]
        for name, metric in METRICS.items():
            backtest.metrics[name][columns] = metrics[metric][0, own]


def _without_rounding_noise(values: Array, size: Array) -> Array:
    """A forecast plus a safety stock can miss a whole level in the last digit."""
    whole = np.round(values) + 0.0
    return np.where(np.abs(values - whole) <= ROUNDING * 1e-3 * size, whole, values)
