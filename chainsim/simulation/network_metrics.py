"""Metrics that look beyond one node. Each is taken after every period of an engine."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from chainsim.base.arrays import Array
from chainsim.forecasting.base import FitCache
from chainsim.metrics.amplification import Ratios
from chainsim.metrics.recovery import Recovery
from chainsim.scenario.keys.disruptions import Delay
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.links.tables import RowSums, Table
from chainsim.simulation.start.layout import NetworkLayout


class NetworkCollector(Protocol):
    def observe(self, period: int) -> None: ...

    def metrics(self) -> dict[str, Array]:
        """Each is `(nodes, runs)`, with the nodes in upstream order."""
        ...


class _Tier:
    """The nodes of one tier, whose flows are added up in upstream order."""

    def __init__(self, engine: Engine, names: list[str]) -> None:
        network = engine.runs.network
        tier = network.tier(names[0])
        self._agents = [each for each in engine.agents if network.tier(each.group.names[0]) == tier]
        in_agents = [name for agent in self._agents for name in agent.group.names]
        row_of = {name: row for row, name in enumerate(in_agents)}
        self._sums = RowSums(np.array([[row_of[name]] for name in names]))
        self._shape = len(names), engine.runs.count
        self.ratios = Ratios(self._total([agent.accounts.terms.noise for agent in self._agents]))

    def observe(self) -> None:
        agents = self._agents
        self.ratios.add(
            order=self._total([agent.order for agent in agents]),
            sales=self._total([agent.point_of_sale for agent in agents]),
            error=self._total([agent.error for agent in agents]),
            customer_error=self._total([agent.customer_error for agent in agents]),
        )

    def _total(self, by_agent: list[Array]) -> Array:
        lanes = by_agent[0] if len(by_agent) == 1 else np.concatenate(by_agent)
        return self._sums.of(Table(lanes.reshape(self._shape)))


class TierRatios:
    """The bullwhip ratio and the ratio of forecast uncertainty of each tier as a whole."""

    def __init__(self, engine: Engine) -> None:
        network = engine.runs.network
        self._test_start = engine.runs.periods.test_start
        self._tier_of_node = [network.tier(name) for name in network.upstream_order]
        names: list[list[str]] = [[] for _ in range(1 + max(self._tier_of_node))]
        for name, tier in zip(network.upstream_order, self._tier_of_node, strict=True):
            names[tier].append(name)
        self._tiers = [_Tier(engine, each) for each in names]

    def observe(self, period: int) -> None:
        if period >= self._test_start:
            for tier in self._tiers:
                tier.observe()

    def metrics(self) -> dict[str, Array]:
        bullwhip = np.array([tier.ratios.bullwhip for tier in self._tiers])
        uncertainty = np.array([tier.ratios.uncertainty for tier in self._tiers])
        return {
            "tier_bwr": bullwhip[self._tier_of_node],
            "tier_rfu": uncertainty[self._tier_of_node],
        }


class RecoveryTimes:
    """Runs the same lanes without their disruptions, on the same random numbers, and compares."""

    def __init__(self, engine: Engine, fits: FitCache) -> None:
        runs = engine.runs
        self._engine = self._undisturbed = engine
        if engine.timings:
            cases = [replace(case, disruptions={}) for case in runs.cases]
            same_runs = Runs(cases, runs.replications, runs.start)
            layout = NetworkLayout(same_runs, [agent.group.names for agent in engine.agents])
            self._undisturbed = Engine(layout, fits=fits)
        calm = _longest_to_be_felt(engine)
        self._recoveries = [Recovery(np.tile(calm, len(a.group.names))) for a in engine.agents]

    def observe(self, period: int) -> None:
        if self._undisturbed is self._engine:
            return
        self._undisturbed.run(until=period + 1)
        acting = np.any([timing.acting(period) for timing in self._engine.timings], axis=0)
        pairs = zip(self._engine.agents, self._undisturbed.agents, strict=True)
        for recovery, (agent, undisturbed) in zip(self._recoveries, pairs, strict=True):
            stock, usual = agent.stock, undisturbed.stock
            recovery.observe(
                acting=np.tile(acting, len(agent.group.names)),
                demand=usual.demand,
                more_short=stock.backlog + stock.lost - usual.backlog - usual.lost,
                less_stock=usual.on_hand - usual.backlog - stock.on_hand + stock.backlog,
                scored=period >= self._engine.runs.periods.test_start,
            )

    def metrics(self) -> dict[str, Array]:
        by_agent = [recovery.metrics() for recovery in self._recoveries]
        by_node = self._engine.by_node
        return {name: by_node([each[name] for each in by_agent]) for name in by_agent[0]}


def _longest_to_be_felt(engine: Engine) -> Array:
    """For each run, the protection intervals along the slowest path, and all delays."""
    network = engine.runs.network
    horizons = engine.by_node([agent.accounts.terms.horizon for agent in engine.agents])
    reach: dict[str, Array] = {}
    for name, horizon in zip(network.upstream_order, horizons, strict=True):
        below = [reach[edge.customer] for edge in network.edges[name]]
        reach[name] = horizon + np.max([np.zeros(engine.runs.count), *below], axis=0)
    disruptions = (timing.disruption for timing in engine.timings)
    delays = sum(each.by for each in disruptions if isinstance(each, Delay))
    return np.asarray(np.max(list(reach.values()), axis=0) + delays)
