"""Exact answers, for scenarios that fit a textbook model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import pandas as pd

from chainsim.base.errors import InputError, SettingError
from chainsim.optimizing.exact.assumptions import OF_FORECASTS
from chainsim.optimizing.exact.placement import graph_of_stages, place
from chainsim.optimizing.exact.policies import BestPolicies, best_echelon_levels, best_min_max
from chainsim.optimizing.problem import refuse_sweep
from chainsim.scenario.case import Case
from chainsim.scenario.scenario import Scenario, require_scenario


@dataclass(frozen=True)
class Optimum:
    """The best policy under a textbook model.

    Attributes:
        method: The solver, in words.
        cost: The least expected cost of a period, for the whole chain, under any policy.
        policies: The table of each node's `policy`.
        scenario: The one that was given, with those policies.
    """

    method: str
    cost: float
    policies: dict[str, dict[str, Any]]
    scenario: Scenario


@dataclass(frozen=True)
class GuaranteedService:
    """Where to hold safety stock, if each node keeps the service time that it quotes.

    Attributes:
        stages: A row for each node: its `service_time`, its `inbound_service_time`, the `net_time`
            that its stock must cover, its `safety_stock`, its base-stock `level`, and its `cost`.
        cost: That of holding all the safety stock.
        lower_bound: No service times cost less. It equals `cost` if these are proved the best.
        scenario: The one that was given, with those times and levels; None for a graph.
    """

    stages: pd.DataFrame
    cost: float
    lower_bound: float
    scenario: Scenario | None


def optimal_base_stock(scenario: Scenario) -> Optimum:
    """The best echelon base-stock levels of a serial chain or an assembly network.

    It uses the recursion of Chen and Zheng (1994), after Rosling's (1989) reduction for assembly.
    Where parts have unequal total lead times, Rosling's optimum also holds back a part that would
    only wait for another. Plain echelon levels do not, so a run of them can cost a little more.

    In an assembly network, each node must have one customer, and the parts of a node must take
    equally long to reach it. Any `transit_cost` is allowed for. Counted demand is solved in whole
    units, and other demand on a grid of σ/200.

    Args:
        scenario: One node with independent demand, backorders, fixed lead times, a review in every
            period, no order costs or limits, and `shortage_cost = 0` at every supplier.

    Raises:
        InputError: With the key that does not fit the model.

    Example:
        >>> shop = Node(demand={"kind": "poisson", "mean": 4}, shortage_cost=9)
        >>> optimal_base_stock(Scenario(nodes={"shop": shop})).policies
        {'shop': {'kind': 'echelon_base_stock', 'level': 7.0}}
    """
    return _solved(scenario, best_echelon_levels)


def optimal_s_s(scenario: Scenario) -> Optimum:
    """The best (s, S) policy of one node, by the algorithm of Zheng and Federgruen (1991).

    Counted demand is solved in whole units, and other demand on a grid of σ/40.

    Args:
        scenario: One node with independent demand, backorders, a fixed lead time, a review in every
            period and no limits.

    Raises:
        InputError: With the key that does not fit the model.

    Example:
        >>> shop = Node(demand={"kind": "poisson", "mean": 10}, shortage_cost=9, order_cost=64)
        >>> best = optimal_s_s(Scenario(nodes={"shop": shop}))
        >>> best.policies["shop"], round(best.cost, 3)
        ({'kind': 's_s', 'reorder_level': 6.0, 'level': 40.0}, 35.022)
    """
    return _solved(scenario, best_min_max)


def guaranteed_service(network: "Scenario | nx.DiGraph[Any]") -> GuaranteedService:
    """The service times with the cheapest safety stock (Graves and Willems, 2000).

    The model assumes that demand never exceeds the bound which the stores' `service_level` sets.
    Run the result's `scenario` to see the service that it really gives.

    A node's time T is its `lead_time` + `review_period` + `order_delay`: the mean, rounded up, of
    its slowest part. Its net time is the longest service time of its suppliers + T − its own. Its
    safety stock is the root of that, times the pooled z × σ of the stores that it serves, in its
    own units. Stores are independent unless they have a `correlation`, and periods always are. The
    cost leaves out stock in transit. The longest path may have 5,000 periods.

    The times are proved the best on all trees, and on the 38 real chains of Willems (2008). Where
    elimination and message passing give no proof, the solver branches, and stops after a fixed
    amount of work. On densely linked random networks of 48 stages, that has left a gap of up to 5%.

    A stage that takes no time cannot be written as a scenario, so give a graph for that.

    Args:
        network: Any network without a cycle. A node's `service_time` is the most that it may quote;
            without one, a store quotes 0 and a supplier anything. In place of a scenario, give a
            graph whose edges run from supplier to customer and may have `units`. Its nodes have
            `time` and `holding_cost`, and the stores `sigma`, `mean` and `service_level`.

    Raises:
        InputError: With the node and the mend.

    Example:
        >>> import networkx as nx
        >>> chain = nx.DiGraph([("plant", "shop")])
        >>> chain.nodes["plant"].update(time=8, holding_cost=1)
        >>> chain.nodes["shop"].update(time=1, holding_cost=1.2, sigma=10)
        >>> guaranteed_service(chain).stages["net_time"].tolist()
        [0, 9]
    """
    if isinstance(network, nx.DiGraph) and not network.is_multigraph() and len(network):
        return GuaranteedService(*place(network), scenario=None)
    if not isinstance(network, Scenario):
        raise InputError(
            f"network is {network!r}; give a Scenario, or a networkx.DiGraph of stages"
        )
    refuse_sweep(network)
    placed = place(graph_of_stages(network.cases[0]))
    keys = {
        row["node"]: {
            "service_time": row["service_time"],
            "policy": {"kind": "base_stock", "level": row["level"]},
        }
        for row in placed.stages.to_dict("records")
    }
    return GuaranteedService(*placed, scenario=_with_fixed_levels(network, keys))


def _solved(scenario: Scenario, solver: Callable[[Case], BestPolicies]) -> Optimum:
    require_scenario(scenario)
    refuse_sweep(scenario)
    try:
        best = solver(scenario.cases[0])
    except SettingError as error:
        raise InputError(f"{error}. For any other scenario, use optimize") from None
    keys = {name: {"policy": policy} for name, policy in best.policies.items()}
    return Optimum(best.method, best.cost, best.policies, _with_fixed_levels(scenario, keys))


def _with_fixed_levels(scenario: Scenario, keys: Mapping[str, Mapping[str, Any]]) -> Scenario:
    """The keys of forecasts are dropped, because fixed levels leave them nothing to do."""
    graph = scenario.to_graph()
    for name, attributes in graph.nodes(data=True):
        for key in (*OF_FORECASTS, "service_measure"):
            attributes.pop(key, None)
        attributes.update(keys[name])
    changed = Scenario.from_graph(graph)
    changed.name = scenario.name
    return changed
