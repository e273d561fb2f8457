"""A network of agents, trained and ready to run."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chainsim.base.arrays import Array, Indices
from chainsim.forecasting.base import FitCache
from chainsim.metrics import IF_ABSENT
from chainsim.metrics.base import CollectorFactory
from chainsim.scenario.loading.sweep import ROW_COLUMNS
from chainsim.simulation.agent import Agent
from chainsim.simulation.clock import Clock
from chainsim.simulation.disruptions import DisruptionTiming
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.start.building import AgentBuilder
from chainsim.simulation.start.layout import NetworkLayout


class Engine:
    """Trains from the customers upstream, and then stands at the first period of the run.

    Args:
        runs: The cases and replications, or their layout if that is made already.
        collectors: A user's own, besides those that are built in.
        log: Whether to keep every event and decision, for a trace.
        fits: Engines that share these fit each history once.
    """

    def __init__(
        self,
        runs: Runs | NetworkLayout,
        *,
        collectors: Sequence[CollectorFactory] = (),
        log: bool = False,
        fits: FitCache | None = None,
    ) -> None:
        layout = runs if isinstance(runs, NetworkLayout) else NetworkLayout(runs)
        self.runs = runs = layout.runs
        self.clock = Clock(runs.periods.train, log)
        disruptions = runs.cases[0].disruptions
        self.timings = [DisruptionTiming(name, each, runs) for name, each in disruptions.items()]
        builder = AgentBuilder(
            layout,
            clock=self.clock,
            timings=self.timings,
            collectors=collectors,
            fits=fits or FitCache(),
        )
        self.agents = builder.build()
        self._markets = builder.markets
        self.rows = builder.flows.rows
        for agent in self.agents:
            if log:
                agent.ordering.keep_decisions()
            self.clock.process(agent.run())

    def run(self, until: int | None = None) -> None:
        """Run the periods before `until`, or all that are left."""
        self.clock.run(until=self.runs.periods.end if until is None else until)

    def by_node(self, by_agent: Sequence[NDArray[Any]]) -> NDArray[Any]:
        """From each agent's `(lanes,)`, a table of `(nodes, runs)` in upstream order."""
        table = np.concatenate(by_agent).reshape(-1, self.runs.count)
        return table[self._upstream_rows]

    def metrics(
        self, taken: Collection[str] = (), optional: Sequence[str] = ()
    ) -> dict[str, Array]:
        """Those of the collectors, `(nodes, runs)`. None may have a name that is `taken`.

        The `optional` metrics are given even if no node has them.
        """
        taken = {*taken, *self.runs.cases[0].labels, *ROW_COLUMNS}
        by_agent = [agent.accounts.metrics(taken) for agent in self.agents]
        names = dict.fromkeys([*(name for each in by_agent for name in each), *optional])
        return {name: self.by_node(self._filled(name, by_agent)) for name in names}

    def notes(self) -> NDArray[np.object_]:
        """What was done to demand, and where methods fell back, as texts of `(nodes, runs)`."""
        return self.by_node([np.array(self._notes(each), dtype=object) for each in self.agents])

    @cached_property
    def _upstream_rows(self) -> Indices:
        return np.array([self.rows.of_node[name] for name in self.runs.network.upstream_order])

    def _filled(self, name: str, by_agent: Sequence[dict[str, Array]]) -> list[Array]:
        return [
            metrics[name] if name in metrics else np.full(agent.group.lanes, IF_ABSENT[name])
            for agent, metrics in zip(self.agents, by_agent, strict=True)
        ]

    def _notes(self, agent: Agent) -> list[str]:
        sources = agent.forecasts.notes()
        if market := self._markets.get(agent.group.names[0]):
            sources.insert(0, market.notes())
        if not any(map(any, sources)):
            return [""] * agent.group.lanes
        by_lane = list(zip(*sources, strict=True))
        joined = {notes: "; ".join(filter(None, notes)) for notes in set(by_lane)}
        return [joined[notes] for notes in by_lane]
