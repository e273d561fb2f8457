"""Training a network's nodes from the customers upstream, and connecting their agents."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import Array
from chainsim.forecasting.base import FitCache, ForecasterTraits
from chainsim.forecasting.refit import unwrapped
from chainsim.forecasting.supplied.forecaster import Supplied
from chainsim.metrics.base import CollectorFactory
from chainsim.policies.order_up_to import BaseStock
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.keys.node import Node
from chainsim.scenario.structure.timeline import window_from
from chainsim.simulation.agent import Agent
from chainsim.simulation.clock import Clock
from chainsim.simulation.controlled_agent import ControlledAgent
from chainsim.simulation.customers.customers import Customers, OwnCustomers
from chainsim.simulation.customers.downstream import Downstream
from chainsim.simulation.customers.market import Market, process_of_sum
from chainsim.simulation.customers.order_book import OrderBook
from chainsim.simulation.disruptions import Disruptions, DisruptionTiming
from chainsim.simulation.lanes.groups import Member, NodeGroup
from chainsim.simulation.links.flows import Flows
from chainsim.simulation.links.suppliers import Suppliers
from chainsim.simulation.node.accounts import Accounts
from chainsim.simulation.node.forecast_group import Training
from chainsim.simulation.node.forecasts import Forecasts
from chainsim.simulation.node.sales_only import SalesOnly
from chainsim.simulation.node.shared_data import DemandHistory
from chainsim.simulation.start.calibration import calibrate
from chainsim.simulation.start.layout import NetworkLayout
from chainsim.simulation.start.training import TrainingRecord
from chainsim.theory.arima import ArimaParameters


class AgentBuilder:
    """Builds one agent for each group of nodes."""

    def __init__(
        self,
        layout: NetworkLayout,
        *,
        clock: Clock,
        timings: Sequence[DisruptionTiming],
        collectors: Sequence[CollectorFactory],
        fits: FitCache,
    ) -> None:
        self._clock = clock
        self._timings = timings
        self._collectors = collectors
        self._fits = fits
        self._runs = layout.runs
        self._layout = layout
        self.flows = Flows(self._layout.rows, self._runs.count, self._runs.ages)
        self._record = TrainingRecord(self._layout.rows, self._runs)
        self.markets: dict[str, Market] = {}
        self._agent_of: dict[str, Agent] = {}

    def build(self) -> list[Agent]:
        agents = []
        for group in self._layout.groups:
            agents.append(agent := self._agent(group))
            self._agent_of |= dict.fromkeys(group.names, agent)
            self.flows.planning |= dict.fromkeys(group.names, (group, agent))
            if self._runs.planners.isdisjoint(group.names):
                agent.forecasts.forget_training()
        for agent in agents:
            agent.forecasts.forget_training()
        return agents

    def _agent(self, group: NodeGroup) -> Agent:
        network, clock, flows = self._runs.network, self._clock, self.flows
        own_customers = sales = None
        if network.is_store(group.names[0]):
            market = Market(group)
            self.markets |= dict.fromkeys(group.names, market)
            own_customers = OwnCustomers(group, clock, flows, market)
            sales = self._record.draw_sales(group, market)

        customers: Customers | OwnCustomers
        if network.edges[group.names[0]]:
            sums = self._layout.sums[group.names[0]]
            history = self._record.add_up_demand(group, sums)
            below = self._ordering_from(group)
            customers = Customers(group, flows=flows, sums=sums, below=below, own=own_customers)
            own_forecasts = None if sales is None else self._forecasts_of_sales(group, sales)
        else:
            assert own_customers is not None and sales is not None
            customers, history, sums, own_forecasts = own_customers, sales, None, None

        disruptions = Disruptions(group, self._timings)
        forecasts, ordering, stock, supply = calibrate(
            group,
            training=Training(history, self._true_models, self._fits),
            record=self._record,
            flows=flows,
            below=self._record.echelon_below(group, sums) if self._runs.tracks_echelons else None,
            longest_hold=disruptions.longest_hold,
        )
        suppliers = Suppliers(
            group, clock=clock, flows=flows, stock=stock, supply=supply, timings=self._timings
        )
        return (ControlledAgent if group.is_controlled else Agent)(
            group=group,
            clock=clock,
            stock=stock,
            forecasts=forecasts,
            ordering=ordering,
            suppliers=suppliers,
            customers=customers,
            order_book=OrderBook.of(group),
            downstream=Downstream(group, flows, sums, own_forecasts),
            disruptions=disruptions,
            sales_only=SalesOnly.of(group, history.orders[self._runs.start :]),
            accounts=Accounts(
                group, suppliers, stock, self._largest_sale(history), self._collectors
            ),
        )

    def _ordering_from(self, group: NodeGroup) -> list[Suppliers]:
        """The ordering side of each agent that has a node which buys from this group."""
        edges = (edge for name in group.names for edge in self._runs.network.edges[name])
        return list(dict.fromkeys(self._agent_of[edge.customer].suppliers for edge in edges))

    def _largest_sale(self, history: DemandHistory) -> Array:
        sales = history.point_of_sale[self._runs.start :]
        if not len(sales):
            return np.zeros(sales.shape[1])
        highest, lowest = sales.max(axis=0, initial=0.0), sales.min(axis=0, initial=0.0)
        return np.asarray(np.maximum(highest, -lowest))

    def _true_models(self, member: Member) -> Sequence[ArimaParameters] | None:
        """That of a sum of stores is worked out only for a forecaster that needs it."""
        network, node = self._runs.network, member.node
        if not network.edges[member.name]:
            return self._true_models_of_sales(member)
        served = network.served(member.name)
        forecasters = node.forecaster, SafetyStockTraits(node.safety_stock).forecaster
        is_needed = any(
            ForecasterTraits(unwrapped(each)).needs_true_model for each in forecasters if each
        )
        if len(served) > 1 and not is_needed:
            return None
        return process_of_sum(self.markets, served, member.case)

    def _true_models_of_sales(self, member: Member) -> Sequence[ArimaParameters] | None:
        return self.markets[member.name].true_models(member.name, member.case) or None

    def _forecasts_of_sales(self, group: NodeGroup, sales: DemandHistory) -> Forecasts:
        numbers = self.markets[group.names[0]].numbers
        members = list(map(self._as_store_only, group.members, numbers))
        training = Training(sales, self._true_models_of_sales, self._fits)
        forecasts = Forecasts(NodeGroup(self._runs, members), training)
        forecasts.forget_training()
        return forecasts

    def _as_store_only(self, member: Member, market_number: int) -> Member:
        """As if it only forecast its own customers. Supplied forecasts are not of those."""
        node = member.node
        forecasts = node.forecasts and not isinstance(unwrapped(node.forecaster), Supplied)
        store = Node(
            supplier=node.supplier,
            suppliers=node.suppliers_with_shares,
            lead_time=node.lead_time,
            order_delay=node.order_delay,
            service_time=node.service_time,
            review_period=node.review_period,
            policy=BaseStock(level=0),
            **{"forecaster": node.forecaster} if forecasts else {},
        ).quoted({link.supplier: link.service_time for link in node.links})
        placement = member.placement._replace(
            node=store,
            steps=node.horizon,
            sharers=None,
            planners=frozenset(),
            uses_forecaster=forecasts,
        )
        window = window_from(self._runs.start, placement, self._runs.periods.train)
        demand = member.name, market_number
        return member._replace(node=store, placement=placement, window=window, demand=demand)
