"""A network of agents, calibrated and ready to run."""

from collections.abc import Sequence

import numpy as np

from chainsim.arrays import Array
from chainsim.errors import InputError
from chainsim.forecasting.base import FitCache
from chainsim.metrics import COLLECTORS
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.sweep import ROW_COLUMNS
from chainsim.simulation.agent import Agent
from chainsim.simulation.calibration import calibrate
from chainsim.simulation.clock import Clock
from chainsim.simulation.desk import Downstream
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.market import Market
from chainsim.simulation.transport import Counter


class Engine:
    """Calibrates from the customers upstream, and then stands at the first period of the run."""

    def __init__(
        self, lanes: Lanes, collectors: Sequence[CollectorFactory] = (), log: bool = False
    ) -> None:
        self.lanes = lanes
        self.clock = Clock(lanes.periods.train, log)
        self.agents: dict[str, Agent] = {}
        self._markets: dict[str, Market] = {}
        fits = FitCache()
        histories: dict[str, Downstream] = {}
        for name in lanes.network.upstream_order:
            customer = self.agents.get(lanes.network.customer[name] or "")
            if customer is None:
                self._markets[name] = Market(name, lanes)
            market = self._markets[lanes.network.market[name]]
            history = histories.pop(customer.name) if customer else _sales_history(market, lanes)
            calibrated, histories[name] = calibrate(name, lanes, history, market, fits)
            outlet = (
                customer.inlet if customer else Counter(self.clock, name, market, lanes.periods.end)
            )
            self.agents[name] = Agent(
                name, self.clock, lanes, calibrated, outlet, customer, [*COLLECTORS, *collectors]
            )
        for agent in self.agents.values():
            agent.planner.forget_training()
            self.clock.process(agent.run())

    def run(self, until: int | None = None) -> None:
        """Run the periods before `until`, or all that are left."""
        self.clock.run(until=self.lanes.periods.end if until is None else until)

    def metrics(self, name: str) -> dict[str, Array]:
        metrics: dict[str, Array] = {}
        for collector in self.agents[name].collectors:
            for metric, values in collector.metrics().items():
                place = f'the metric "{metric}" of {type(collector).__name__}'
                if metric in {*metrics, *self.lanes.cases[0].labels, *ROW_COLUMNS}:
                    raise InputError(f"{place} has the name of another column; rename it")
                if np.shape(values) != (self.lanes.count,):
                    raise InputError(f"{place} has shape {np.shape(values)}; give one value a lane")
                metrics[metric] = np.asarray(values, dtype=float)
        return metrics

    def notes(self, name: str) -> list[str]:
        """For each lane, what was done to its demand, and where its methods fell back."""
        sources = self.agents[name].planner.notes()
        if name in self._markets:
            sources.insert(0, self._markets[name].notes())
        by_lane = list(zip(*sources, strict=True))
        joined = {notes: "; ".join(filter(None, notes)) for notes in set(by_lane)}
        return [joined[notes] for notes in by_lane]


def _sales_history(market: Market, lanes: Lanes) -> Downstream:
    sales = np.empty((lanes.periods.train, lanes.count))
    for period in sales:
        period[:] = market.next_demand()
    return Downstream(sales, sales)
