"""A network of agents, calibrated and ready to run."""

from collections.abc import Mapping, Sequence

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.forecasting.base import FitCache
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.loading.sweep import ROW_COLUMNS
from chainsim.simulation.clock import Clock
from chainsim.simulation.lanes import Lanes
from chainsim.simulation.troubles import Spells
from chainsim.simulation.wiring import Wiring


class Engine:
    """Calibrates from the customers upstream, and then stands at the first period of the run.

    Engines that share `fits` fit each history once.
    """

    def __init__(
        self,
        lanes: Lanes,
        collectors: Sequence[CollectorFactory] = (),
        log: bool = False,
        fits: FitCache | None = None,
    ) -> None:
        self.lanes = lanes
        self.clock = Clock(lanes.periods.train, log)
        disruptions = lanes.cases[0].disruptions.items()
        self.spells = {name: Spells(name, disruption, lanes) for name, disruption in disruptions}
        wiring = Wiring(lanes, self.clock, self.spells, collectors, fits or FitCache())
        self.agents, self._markets = wiring.agents, wiring.markets
        for agent in self.agents.values():
            agent.buyer.keeps_outlooks = log
            self.clock.process(agent.run())

    def run(self, until: int | None = None) -> None:
        """Run the periods before `until`, or all that are left."""
        self.clock.run(until=self.lanes.periods.end if until is None else until)

    def metrics(self, name: str, surveyed: Sequence[Mapping[str, Array]] = ()) -> dict[str, Array]:
        """Those of a node's collectors, and then those that were `surveyed`."""
        metrics: dict[str, Array] = {}
        further = {metric: values for each in surveyed for metric, values in each.items()}
        for collector in (*self.agents[name].collectors, *self.agents[name].own_collectors):
            for metric, values in collector.metrics().items():
                place = f'the metric "{metric}" of {type(collector).__name__}'
                if metric in {*metrics, *further, *self.lanes.cases[0].labels, *ROW_COLUMNS}:
                    raise InputError(f"{place} has the name of another column; rename it")
                if np.shape(values) != (self.lanes.count,):
                    raise InputError(f"{place} has shape {np.shape(values)}; give one value a lane")
                metrics[metric] = np.asarray(values, dtype=float)
        return metrics | further

    def notes(self, name: str) -> list[str]:
        """For each lane, what was done to its demand, and where its methods fell back."""
        sources = self.agents[name].planner.notes()
        if name in self._markets:
            sources.insert(0, self._markets[name].notes())
        if not any(map(any, sources)):
            return [""] * self.lanes.count
        by_lane = list(zip(*sources, strict=True))
        joined = {notes: "; ".join(filter(None, notes)) for notes in set(by_lane)}
        return [joined[notes] for notes in by_lane]
