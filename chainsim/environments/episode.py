"""One engine that stops in each test period, for the orders of some nodes."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import Array, sum_first_axis
from chainsim.base.kernels import kernel
from chainsim.environments.observations import NodeLayout, as_observations
from chainsim.metrics.base import Closing, Terms
from chainsim.simulation.clock import Phase
from chainsim.simulation.controlled_agent import ControlledAgent
from chainsim.simulation.engine import Engine
from chainsim.simulation.lanes.indexing import ALL
from chainsim.simulation.start.layout import NetworkLayout


class _PeriodCost:
    """A collector that keeps only the last period's part of `total_cost`."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self.cost = np.zeros(len(terms.noise))

    def observe(self, closing: Closing) -> None:
        terms = self._terms
        self.cost = _cost_of_stock(
            terms.holding_cost, closing.on_hand, terms.shortage_cost, closing.backlog, closing.lost
        )
        if closing.scored is not None:
            self.cost *= closing.scored
        for further in closing.link_costs.values():
            self.cost += further

    def metrics(self) -> dict[str, Array]:
        return {}


@kernel
def _cost_of_stock(holding: Array, held: Array, shortage: Array, owed: Array, lost: Array) -> Array:
    cost = np.empty(len(held))
    for lane in range(len(held)):
        cost[lane] = holding[lane] * held[lane] + shortage[lane] * (owed[lane] + lost[lane])
    return cost


class _ControlledNode:
    """A node whose orders the caller places, and where it is in its agent."""

    def __init__(self, layout: NodeLayout, agents: Sequence[ControlledAgent]) -> None:
        self.layout = layout
        self.agent = next(agent for agent in agents if layout.name in agent.group.names)
        group = self.agent.group
        self.position = group.names.index(layout.name)
        self.lanes = group.lanes_of_node(self.position) if len(group.names) > 1 else ALL
        self.review_period = group.members[self.position].node.review_period

    def own_order(self) -> Array:
        """`(runs, entries of its action)`."""
        agent = self.agent
        own = agent.order[self.lanes, None]
        if self.layout.suppliers:
            supply = agent.suppliers.supply
            placed = supply.split(agent.order, agent.ordering.divided)
            own = (placed * supply.per_unit[:, None])[supply.node_of_link == self.position].T
        return own if agent.is_waiting else np.full(own.shape, np.nan)


class Episode:
    """Stands in the first test period, after its demand. Arrays have a row for each run."""

    def __init__(self, network: NetworkLayout, layouts: Sequence[NodeLayout]) -> None:
        self._runs = runs = network.runs
        self._engine = Engine(network)
        self._costs = [_PeriodCost(agent.accounts.terms) for agent in self._engine.agents]
        for agent, cost in zip(self._engine.agents, self._costs, strict=True):
            agent.accounts.built_in = [cost]
        self._agents = [each for each in self._engine.agents if isinstance(each, ControlledAgent)]
        self._nodes = [_ControlledNode(layout, self._agents) for layout in layouts]
        self.period = runs.periods.test_start
        self.is_over = False
        self._engine.clock.run_to(self.period, Phase.SHIP)

    def observe(self) -> Array:
        blocks = []
        for node in self._nodes:
            outlook = node.agent.ordering.outlooks.of(node.lanes, self.period, node.layout.extras)
            blocks += node.layout.observe(outlook, node.review_period)
        return as_observations(blocks)

    def own_orders(self) -> Array:
        """What the nodes' policies propose; NaN for a node that still waits for its customers."""
        return np.concatenate([node.own_order() for node in self._nodes], axis=1)

    def step(self, actions: Array) -> Array:
        """Finish the period with these orders, go on to the next, and return the chain's cost."""
        by_agent: dict[ControlledAgent, dict[int, Array]] = {agent: {} for agent in self._agents}
        column = 0
        for node in self._nodes:
            width = len(node.layout.suppliers) or 1
            by_agent[node.agent][node.position] = actions[:, column : column + width]
            column += width
        for agent, own in by_agent.items():
            agent.act(own)

        clock = self._engine.clock
        clock.run_to(self.period + 1, Phase.RECEIVE)
        by_lane = np.concatenate([each.cost for each in self._costs])
        self.is_over = self.period + 1 == self._runs.periods.end
        if not self.is_over:
            self.period += 1
            clock.run_to(self.period, Phase.SHIP)
        return sum_first_axis(by_lane.reshape(-1, self._runs.count))
