"""One engine that stops in each test period, for the orders of some nodes."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import Array
from chainsim.environments.observations import NodeLayout, as_observations
from chainsim.metrics.base import Closing, Terms
from chainsim.simulation.clock import Phase
from chainsim.simulation.controlled_agent import ControlledAgent
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes.runs import Runs


class _PeriodCost:
    """A collector that keeps only the last period's part of `total_cost`."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self.cost = np.zeros(len(terms.noise))

    def observe(self, closing: Closing) -> None:
        terms, short = self._terms, closing.backlog + closing.lost
        self.cost = terms.holding_cost * closing.on_hand + terms.shortage_cost * short
        if closing.scored is not None:
            self.cost *= closing.scored
        for further in closing.link_costs.values():
            self.cost += further

    def metrics(self) -> dict[str, Array]:
        return {}


class Episode:
    """Stands in the first test period, after its demand. Arrays have a row for each run."""

    def __init__(self, runs: Runs, layouts: Sequence[NodeLayout]) -> None:
        self._runs = runs
        self._engine = Engine(runs)
        self._costs = [_PeriodCost(agent.accounts.terms) for agent in self._engine.agents]
        for agent, cost in zip(self._engine.agents, self._costs, strict=True):
            agent.accounts.built_in = [cost]
        self._agents = [each for each in self._engine.agents if isinstance(each, ControlledAgent)]
        self._nodes = [
            (layout, agent, agent.group.names.index(layout.name))
            for layout in layouts
            for agent in self._agents
            if layout.name in agent.group.names
        ]
        self.period = runs.periods.test_start
        self.is_over = False
        self._engine.clock.run_to(self.period, Phase.SHIP)

    def observe(self) -> Array:
        blocks = []
        for layout, agent, node in self._nodes:
            lanes = agent.group.lanes_of_node(node)
            outlook = agent.ordering.outlooks.of(lanes, self.period, layout.extras)
            blocks += layout.observe(outlook, agent.group.members[node].node.review_period)
        return as_observations(blocks)

    def own_orders(self) -> Array:
        """What the nodes' policies propose; NaN for a node that still waits for its customers."""
        parts = []
        for layout, agent, node in self._nodes:
            own = agent.order[agent.group.lanes_of_node(node), None]
            if layout.suppliers:
                supply = agent.suppliers.supply
                placed = supply.split(agent.order, agent.ordering.divided)
                own = (placed * supply.per_unit[:, None])[supply.node_of_link == node].T
            parts.append(own if agent.is_waiting else np.full(own.shape, np.nan))
        return np.concatenate(parts, axis=1)

    def step(self, actions: Array) -> Array:
        """Finish the period with these orders, go on to the next, and return the chain's cost."""
        by_agent: dict[ControlledAgent, dict[int, Array]] = {agent: {} for agent in self._agents}
        column = 0
        for layout, agent, node in self._nodes:
            width = len(layout.suppliers) or 1
            by_agent[agent][node] = actions[:, column : column + width]
            column += width
        for agent, own in by_agent.items():
            agent.act(own)

        clock = self._engine.clock
        clock.run_to(self.period + 1, Phase.RECEIVE)
        by_node = np.concatenate([each.cost for each in self._costs]).reshape(-1, self._runs.count)
        self.is_over = self.period + 1 == self._runs.periods.end
        if not self.is_over:
            self.period += 1
            clock.run_to(self.period, Phase.SHIP)
        return np.asarray(by_node.sum(axis=0))
