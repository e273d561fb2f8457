"""Running a plan's scenario on the engine, and reading off each item's decisions and stock."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices
from chainsim.experiments.running.batches import Batch, plan_batches
from chainsim.experiments.running.garbage_collection import collecting_rarely
from chainsim.planning.study import STORE, Study
from chainsim.scenario.scenario import Scenario
from chainsim.simulation.agent import Agent
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.perishables.stock import PerishableStock
from chainsim.theory.projection import Stock, by_age, due_in_steps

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
        net_stock: On hand less backlog or lost sales, with every order gone through the pipeline.
        metrics: Those of `METRICS`, for each item.
        demand, waste: Each item's mean in a scored period.
        order, highest, reorder_level: What each item's policy makes of today's real stock, if
            that was asked: its order, and the levels that it goes by.
        coming: Today's forecast of each period, `(items, periods)`, if an order was asked for.
            Beyond an item's horizon it is the mean over that.
    """

    def __init__(self, periods: int, items: int) -> None:
        self.forecast, self.levels, self.net_stock = np.empty((3, periods, items))
        self.metrics = {name: np.empty(items) for name in METRICS}
        self.demand, self.waste, self.order, self.highest, self.reorder_level = np.zeros((5, items))
        self.coming = np.empty((items, 0))


def run_study(study: Study, scenario: Scenario, today: Stock | None = None) -> list[Backtest]:
    """One for each case. A scenario of one case can also decide on the stock of `today`."""
    periods, items = study.periods - study.train, len(study.items)
    backtests = [Backtest(periods, items) for _ in scenario.cases]
    batches = list(plan_batches(scenario.cases))
    if today is not None:
        longest = max(batch.cases[0].nodes[STORE].horizon for batch in batches)
        backtests[0].coming = np.empty((items, longest + 1))
    column_of_replication = study.items.argsort().argsort()
    for batch in batches:
        columns = column_of_replication[list(batch.replications)]
        with collecting_rarely(is_large=False):
            store = _run_batch(batch, backtests, columns)
            if today is not None:
                of_lanes = study.items[list(batch.all_replications)]
                _decide(store, study.periods - 1, today.of(of_lanes), backtests[0], columns)
            del store  # Or it would outlive the next look for garbage, and stay for long.
    return backtests


def _run_batch(batch: Batch, backtests: Sequence[Backtest], columns: Indices) -> Agent:
    runs = Runs(batch.cases, batch.all_replications, batch.start)
    engine = Engine(runs)
    (store,) = engine.agents
    shown = np.empty((3, runs.periods.end - runs.periods.train, runs.count))
    for row, period in enumerate(range(runs.periods.train, runs.periods.end)):
        engine.run(until=period + 1)
        shown[0, row] = store.forecasts.forecast
        shown[1, row] = store.forecasts.forecast + store.forecasts.safety_stock
        shown[2, row] = store.stock.on_hand - store.stock.backlog - store.stock.lost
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
        backtest.demand[columns] = metrics["mean_demand"][0, own]
        if "mean_waste" in metrics:
            backtest.waste[columns] = metrics["mean_waste"][0, own]
    return store


def _decide(store: Agent, period: int, today: Stock, backtest: Backtest, columns: Indices) -> None:
    """Show the policy its last review again, with the real stock in place of the simulated."""
    (policy,) = store.ordering.policies
    outlook = store.ordering.outlooks.of(policy.lanes, period, policy.extras)
    net, due = np.nan_to_num(today.net), today.due
    interval = store.group.members[0].node.interval
    rate = np.maximum(outlook.forecast, 0) / interval.mean
    if outlook.due is not None:
        due = outlook.due = due_in_steps(
            today,
            outlook.due.shape[1],
            span=interval.mean,
            cycle=interval.review_period,
            rate=rate,
            safety_stock=outlook.safety_stock,
        )
    outlook.on_order = due.sum(axis=1)
    outlook.position = net + outlook.on_order
    if outlook.by_age is not None and isinstance(store.stock, PerishableStock):
        outlook.by_age = by_age(net, store.stock.life, outlook.by_age.shape[1])
    order, own = policy.order(outlook), slice(len(columns))
    assert order.order_up_to is not None
    paths = store.forecasts.paths(policy.lanes, interval.longest)
    backtest.coming[columns] = rate[own, None]
    backtest.coming[columns, : interval.longest] = np.maximum(paths[own], 0)
    backtest.order[columns] = order.quantity[own]
    backtest.highest[columns] = order.order_up_to[own]
    backtest.reorder_level[columns] = order.workings.get("reorder_level", order.order_up_to)[own]


def _without_rounding_noise(values: Array, size: Array) -> Array:
    """A forecast plus a safety stock can miss a whole level in the last digit."""
    whole = np.round(values) + 0.0
    return np.where(np.abs(values - whole) <= ROUNDING * 1e-3 * size, whole, values)
