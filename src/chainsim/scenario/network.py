"""The graph of a scenario's nodes, and the checks that involve more than one key."""

from collections.abc import Mapping

import networkx as nx

from chainsim.data.periods import Labels
from chainsim.demand.recorded import DemandFile, Recorded
from chainsim.errors import SettingError
from chainsim.forecasting.arima.forecasters import GivenArima
from chainsim.forecasting.base import Forecaster, needs_true_model
from chainsim.forecasting.refit import Refit
from chainsim.policies.base import uses_forecast
from chainsim.policies.order_up_to import OrderUpTo
from chainsim.safety_stock.base import learns
from chainsim.scenario.settings import Node
from chainsim.sharing.base import sees_plans, uses_forecaster
from chainsim.sharing.multivariate import ForecastSharing, MultivariateSharing
from chainsim.sharing.univariate import NoSharing, UnivariateSharing
from chainsim.spec import choose_from, listed


class Network:
    """Who supplies whom. Edges of `graph` point the way that goods flow."""

    def __init__(self, nodes: Mapping[str, Node]) -> None:
        self.graph: nx.DiGraph[str] = nx.DiGraph()
        self.graph.add_nodes_from(nodes)
        for name, node in nodes.items():
            if node.supplier is not None:
                self.graph.add_edge(_known_supplier(name, node.supplier, nodes), name)
        _refuse_cycles(self.graph)
        self.upstream_order = list(nx.lexicographical_topological_sort(self.graph.reverse()))
        self.customer: dict[str, str | None] = {}
        self.market: dict[str, str] = {}
        """For each node, the customer-facing node that it ultimately serves."""
        for name in self.upstream_order:
            customer = _only_customer(name, nodes[name], list(self.graph.successors(name)))
            self.customer[name] = customer
            self.market[name] = name if customer is None else self.market[customer]

    @staticmethod
    def shape(nodes: Mapping[str, Node]) -> frozenset[tuple[str, str | None, bool]]:
        """Equal for nodes that have the same network."""
        return frozenset((name, n.supplier, n.demand is None) for name, n in nodes.items())

    def season_length(self, name: str, nodes: Mapping[str, Node]) -> int:
        return int(getattr(nodes[self.market[name]].demand, "season_length", 1))

    def calendar(self, name: str, nodes: Mapping[str, Node]) -> Labels | None:
        demand = nodes[self.market[name]].demand
        return demand.panel.calendar if isinstance(demand, DemandFile) else None

    def steps(self, name: str, nodes: Mapping[str, Node]) -> int:
        """How far a node forecasts: beyond its horizon if its supplier projects its orders."""
        above = nodes[name].supplier
        if above is not None and nodes[above].forecasts and sees_plans(nodes[above].sharing):
            return nodes[name].horizon + self.steps(above, nodes)
        return nodes[name].horizon


def _known_supplier(name: str, supplier: str, nodes: Mapping[str, Node]) -> str:
    if supplier not in nodes:
        others = [other for other in nodes if other != name]
        mend = choose_from(supplier, others) if others else f"add [nodes.{supplier}], or remove it"
        raise SettingError(f"nodes.{name}.supplier", f'is "{supplier}", which is no node; {mend}')
    return supplier


def _refuse_cycles(graph: "nx.DiGraph[str]") -> None:
    if not nx.is_directed_acyclic_graph(graph):
        names = [edge[0] for edge in nx.find_cycle(graph.reverse())]
        raise SettingError(
            f"nodes.{names[-1]}.supplier",
            f"closes a cycle ({' orders from '.join([*names, names[0]])}); remove the supplier "
            "of the node furthest upstream, so that it buys from an unlimited source",
        )


def _only_customer(name: str, node: Node, customers: list[str]) -> str | None:
    if len(customers) > 1:
        problem = f"supplies {listed(customers)}, but chains are serial; give each its own supplier"
        raise SettingError(f"nodes.{name}", problem)
    if customers and node.demand is not None:
        problem = f"is set, but {name} also supplies {customers[0]}, and chains are serial"
        raise SettingError(f"nodes.{name}.demand", f"{problem}; remove one of the two")
    if not customers and node.demand is None:
        raise SettingError(
            f"nodes.{name}",
            f'has no demand and supplies no node; give it a demand, or set supplier = "{name}" '
            "on its customer",
        )
    return customers[0] if customers else None


def check_components(nodes: Mapping[str, Node], network: Network) -> None:
    """Refuse a component that cannot work at its place in the chain."""
    for name, node in nodes.items():
        customer = network.customer[name]
        built_in = UnivariateSharing | MultivariateSharing | ForecastSharing
        if customer is None and (isinstance(node.sharing, built_in) or sees_plans(node.sharing)):
            problem = f"has no effect, because {name} sees customer demand already"
            raise SettingError(f"nodes.{name}.sharing", f"{problem}; set it on a supplier instead")
        if not node.forecasts:
            continue
        if (
            customer
            and sees_plans(node.sharing)
            and not isinstance(nodes[customer].policy, OrderUpTo)
        ):
            problem = f"projects the orders of an order_up_to policy, which {customer} does not use"
            raise SettingError(f"nodes.{name}.sharing", f"{problem}; change one of the two")
        if uses_forecaster(node.sharing):
            _check_forecaster(node.forecaster, "forecaster", name, nodes, network)
        if for_totals := getattr(node.safety_stock, "forecaster", None):
            _check_forecaster(for_totals, "safety_stock.forecaster", name, nodes, network)


def _check_forecaster(
    forecaster: Forecaster, key: str, name: str, nodes: Mapping[str, Node], network: Network
) -> None:
    node, place = nodes[name], f"nodes.{name}.{key}"
    if isinstance(forecaster, Refit):
        try:
            forecaster.check_window(network.season_length(name, nodes))
        except SettingError as error:
            raise error.within(place) from None
        forecaster, place = forecaster.forecaster, f"{place}.forecaster"
    if needs_true_model(forecaster):
        demand, market = nodes[network.market[name]].demand, network.market[name]
        named = f"is {getattr(forecaster, 'kind', type(forecaster).__name__)}"
        if isinstance(demand, Recorded) or not getattr(demand, "has_true_model", True):
            problem = f"{named}, but nodes.{market}.demand has no known process"
            raise SettingError(place, f"{problem}; use auto_arima")
        if network.customer[name] and not isinstance(node.sharing, UnivariateSharing):
            raise SettingError(
                place,
                f"{named}, but only customer demand has a known process, and orders do not; "
                'use auto_arima, or set sharing = "uis"',
            )
    if isinstance(forecaster, GivenArima) and any(forecaster.seasonal_order):
        season_length = forecaster.season_length or network.season_length(name, nodes)
        if season_length == 1:
            problem = "is needed for a seasonal_order; give 2 or more"
            raise SettingError(f"{place}.season_length", problem)


def idle_keys(node: Node) -> dict[str, str]:
    """The keys that were set on a node and do nothing there, each with the reason."""
    idle = {}
    if not uses_forecast(node.policy):
        idle["safety_stock"] = "its policy uses no forecast or safety stock"
    if not node.forecasts and not isinstance(node.sharing, NoSharing):
        idle["sharing"] = "its policy uses no forecast"
    if not uses_forecaster(node.sharing):
        idle["forecaster"] = "its sharing strategy makes the forecast itself"
    if not (uses_forecast(node.policy) and learns(node.safety_stock)):
        idle["service_measure"] = "it does not estimate a safety stock"
    if not node.interval.is_random:
        idle["safety_stock.lead_time_variance"] = "its lead time is fixed"
    return {key: reason for key, reason in idle.items() if key in given_keys(node)}


def given_keys(node: Node) -> set[str]:
    of_estimator = getattr(node.safety_stock, "model_fields_set", ())
    return node.model_fields_set | {f"safety_stock.{key}" for key in of_estimator}
