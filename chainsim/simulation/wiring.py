"""Calibrating the nodes of a network from the customers upstream, and connecting their agents."""

from collections.abc import Sequence
from functools import partial

from chainsim.base.arrays import Array
from chainsim.forecasting.base import FitCache, ForecasterTraits
from chainsim.forecasting.refit import unwrapped
from chainsim.forecasting.supplied.forecaster import Supplied
from chainsim.metrics.base import CollectorFactory
from chainsim.policies.order_up_to import BaseStock
from chainsim.scenario.keys.node import Node
from chainsim.scenario.structure.placement import Placement
from chainsim.scenario.structure.timeline import window_from
from chainsim.simulation.agent import Agent
from chainsim.simulation.below import Below
from chainsim.simulation.calibration import Replayed, calibrate, echelon_below, history_of
from chainsim.simulation.clock import Clock
from chainsim.simulation.desk import Training
from chainsim.simulation.lanes import Lanes, Seat
from chainsim.simulation.market import Market, process_of_sum
from chainsim.simulation.planner import Planner
from chainsim.simulation.transport import Counter, Outlet
from chainsim.simulation.troubles import Spells, Troubles
from chainsim.simulation.view import Downstream
from chainsim.theory.arima import ArimaParameters


class Wiring:
    """Builds `agents`, in upstream order. A node's training is dropped once none needs it."""

    def __init__(
        self,
        lanes: Lanes,
        clock: Clock,
        spells: dict[str, Spells],
        collectors: Sequence[CollectorFactory],
        fits: FitCache,
    ) -> None:
        self._lanes, self._clock, self._spells = lanes, clock, spells
        self._collectors, self._fits = collectors, fits
        network, train = lanes.network, lanes.periods.train
        self.markets = {name: Market(name, lanes) for name in network.stores}
        self._in_training = {name: market.history(train) for name, market in self.markets.items()}
        self._sales: dict[str, Array] = dict(self._in_training)
        self._replays: dict[str, Replayed] = {}
        self.agents: dict[str, Agent] = {}
        waiting = dict(network.graph.in_degree)
        for name in network.upstream_order:
            self.agents[name] = self._agent(name)
            if name not in lanes.planners:
                self.agents[name].planner.forget_training()
            for edge in network.edges[name]:
                waiting[edge.customer] -= 1
            for done in (name, *(edge.customer for edge in network.edges[name])):
                if not waiting[done]:
                    self.agents[done].planner.forget_training()
                    del self._replays[done]

    def _agent(self, name: str) -> Agent:
        lanes, edges = self._lanes, self._lanes.network.edges[name]
        history = history_of(name, lanes, self._replays, self._in_training)
        training = Training(history, partial(self._true_models, name), self._fits)
        troubles, echelon = (
            Troubles(name, self._spells, lanes),
            echelon_below(name, lanes, self._replays),
        )
        calibrated, self._replays[name] = calibrate(
            name, lanes, training, echelon, troubles.longest_hold
        )
        customers = [(edge, self.agents[edge.customer]) for edge in edges]
        outlets: list[Outlet] = [agent.inlet.channels[edge.link] for edge, agent in customers]
        at_counter = None
        if name in self.markets:
            outlets.append(Counter(self._clock, name, self.markets[name], self._sales))
            at_counter = self._planner_at_counter(name) if edges else None
        below = Below(name, customers, self._sales, at_counter)
        return Agent(
            name, self._clock, lanes, calibrated, outlets, below, troubles, self._collectors
        )

    def _true_models(self, name: str, positions: list[int]) -> list[ArimaParameters] | None:
        """That of a sum of markets is worked out only for a forecaster that needs it."""
        network, node = self._lanes.network, self._lanes.cases[positions[0]].nodes[name]
        forecasters = node.forecaster, getattr(node.safety_stock, "forecaster", node.forecaster)
        if len(self.markets) > 1 and network.edges[name]:
            is_needed = any(
                ForecasterTraits(unwrapped(each)).needs_true_model for each in forecasters
            )
            if not is_needed and len(network.served(name)) > 1:
                return None
        return process_of_sum(self.markets, network.served(name), positions)

    def _planner_at_counter(self, name: str) -> Planner:
        lanes, sales = self._lanes, self._in_training[name]
        placements = [_at_counter(case.placements[name]) for case in lanes.cases]
        windows = [window_from(lanes.start, site, lanes.periods.train) for site in placements]
        seat = Seat(name, placements, windows, lanes.market_numbers(name).numbers)
        training = Training(Downstream(sales, sales), self.markets[name].true_models, self._fits)
        planner = Planner(seat, lanes, training)
        planner.forget_training()
        return planner


def _at_counter(site: Placement) -> Placement:
    """The node as if it only forecast its own customers. Supplied forecasts are not of those."""
    node = site.node
    forecasts = node.forecasts and not isinstance(unwrapped(node.forecaster), Supplied)
    kept = ("supplier", "suppliers", "lead_time", "order_delay", "review_period")
    keys = {key: getattr(node, key) for key in (*kept, *["forecaster"] * forecasts)}
    alone = Node(**keys, policy=BaseStock(level=0))
    return Placement(
        alone, node.horizon, site.season_length, site.calendar, None, frozenset(), forecasts
    )
