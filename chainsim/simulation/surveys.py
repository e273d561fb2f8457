"""Metrics that look beyond one node. Each is taken after every period of an engine."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from chainsim.base.arrays import Array, weighted_sum
from chainsim.forecasting.base import FitCache
from chainsim.metrics.amplification import Ratios
from chainsim.metrics.recovery import Recovery
from chainsim.simulation.agent import Agent
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes import Lanes


class Survey(Protocol):
    def observe(self, period: int) -> None: ...

    def metrics(self, name: str) -> dict[str, Array]: ...


class TierSurvey:
    """The bullwhip ratio and the ratio of forecast uncertainty of each tier as a whole."""

    def __init__(self, engine: Engine) -> None:
        self._network, self._test_start = engine.lanes.network, engine.lanes.periods.test_start
        self._tiers: dict[int, list[Agent]] = {}
        for name, agent in engine.agents.items():
            self._tiers.setdefault(self._network.tier(name), []).append(agent)
        self._ratios = {
            tier: Ratios(weighted_sum([agent.terms.noise for agent in agents]))
            for tier, agents in self._tiers.items()
        }

    def observe(self, period: int) -> None:
        for tier, agents in self._tiers.items() if period >= self._test_start else ():
            flows = ((a.order, a.point_of_sale, a.error, a.customer_error) for a in agents)
            sums = map(weighted_sum, zip(*flows, strict=True))
            self._ratios[tier].add(*sums)

    def metrics(self, name: str) -> dict[str, Array]:
        ratios = self._ratios[self._network.tier(name)]
        return {"tier_bwr": ratios.bullwhip, "tier_rfu": ratios.uncertainty}


class RecoverySurvey:
    """Runs the same lanes without their disruptions, on the same random numbers, and compares."""

    def __init__(self, engine: Engine, fits: FitCache) -> None:
        lanes = engine.lanes
        self._engine = self._twin = engine
        if engine.spells:
            cases = [replace(case, disruptions={}) for case in lanes.cases]
            self._twin = Engine(Lanes(cases, lanes.replications, lanes.start), fits=fits)
        reach: dict[str, Array] = {}
        for name, agent in engine.agents.items():
            below = [reach[edge.customer] for edge in lanes.network.edges[name]]
            reach[name] = agent.terms.horizon + np.max([np.zeros(lanes.count), *below], axis=0)
        holds = sum(getattr(each.disruption, "by", 0) for each in engine.spells.values())
        calm = np.max(list(reach.values()), axis=0) + holds
        self._nodes = {name: Recovery(calm) for name in engine.agents}

    def observe(self, period: int) -> None:
        if self._twin is self._engine:
            return
        self._twin.run(until=period + 1)
        acting = np.any([each.acting(period) for each in self._engine.spells.values()], axis=0)
        scored = period >= self._engine.lanes.periods.test_start
        for name, recovery in self._nodes.items():
            stock, usual = self._engine.agents[name].stock, self._twin.agents[name].stock
            further = stock.backlog + stock.lost - usual.backlog - usual.lost
            less = usual.on_hand - usual.backlog - stock.on_hand + stock.backlog
            recovery.observe(acting, usual.demand, further, less, scored)

    def metrics(self, name: str) -> dict[str, Array]:
        return self._nodes[name].metrics()
