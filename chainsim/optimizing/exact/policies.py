"""The best policy of a serial chain, an assembly network, or one node that pays for each order."""

from dataclasses import dataclass
from typing import Any

from chainsim.base.arrays import ROUNDING
from chainsim.base.errors import SettingError
from chainsim.optimizing.exact.assumptions import demand_on_grid, require_textbook
from chainsim.scenario.case import Case
from chainsim.theory.optimal.rosling import Item, solve_assembly
from chainsim.theory.optimal.s_s import MinMaxCosts, solve_s_s

SERIAL = "Chen and Zheng's recursion"
ASSEMBLY = "Rosling's reduction to a serial chain"
MIN_MAX = "Zheng and Federgruen's algorithm"
STEPS_PER_SIGMA = {SERIAL: 200, MIN_MAX: 40}
MOST_STEPS_IN_ORDER = 20_000


@dataclass(frozen=True)
class BestPolicies:
    """A policy table for each node, and the least expected cost of a period under any policy."""

    method: str
    cost: float
    policies: dict[str, dict[str, Any]]


def best_policies(case: Case) -> BestPolicies:
    """By whichever solver fits. Raises a `SettingError` that names what does not."""
    has_order_cost = len(case.nodes) == 1 and any(node.order_cost for node in case.nodes.values())
    return best_min_max(case) if has_order_cost else best_echelon_levels(case)


def best_echelon_levels(case: Case) -> BestPolicies:
    store = require_textbook(case)
    units = {name: case.network.served(name)[store] for name in case.network.upstream_order}
    items = _items(case, units)
    periods = max(item.total_periods for item in items.values())
    demand = demand_on_grid(case, store, STEPS_PER_SIGMA[SERIAL], periods)
    solved = solve_assembly(list(items.values()), demand, _shortage_cost(case, store))
    cost = solved.cost + demand.mean * _transit_beyond_holding(case, units)
    policies = {
        name: {"kind": "echelon_base_stock", "level": _tidy(units[name] * level)}
        for name, level in zip(items, solved.levels, strict=True)
    }
    return BestPolicies(ASSEMBLY if _assembles(case) else SERIAL, cost, policies)


def best_min_max(case: Case) -> BestPolicies:
    if len(case.nodes) > 1:
        raise SettingError("nodes", f"are {len(case.nodes)}; the model has one")
    store = require_textbook(case, also=frozenset({"order_cost"}))
    node = case.nodes[store]
    costs = min_max_costs(case)
    solved = solve_s_s(costs)
    levels = {"reorder_level": _tidy(solved.reorder_level), "level": _tidy(solved.level)}
    in_transit = node.transit_cost * node.horizon * costs.mean_demand
    return BestPolicies(MIN_MAX, solved.cost + in_transit, {store: {"kind": "s_s", **levels}})


def min_max_costs(case: Case) -> MinMaxCosts:
    """Of a case with one node."""
    ((store, node),) = case.nodes.items()
    _require_holding_cost(case, store)
    demand = demand_on_grid(case, store, STEPS_PER_SIGMA[MIN_MAX], node.horizon)
    quantity = (2 * node.order_cost * demand.mean / node.holding_cost) ** 0.5
    if quantity / demand.step > MOST_STEPS_IN_ORDER:
        problem = "calls for orders that are too large beside the spread of demand, for the solver"
        raise SettingError(case.origins.of(store, "order_cost"), problem)
    shortage = _shortage_cost(case, store)
    return MinMaxCosts(
        demand, node.horizon, holding=node.holding_cost, shortage=shortage, order=node.order_cost
    )


def _items(case: Case, units: dict[str, float]) -> dict[str, Item]:
    """Each node in units of the end product, of which it needs `units` of its own."""
    items: dict[str, Item] = {}
    for name in case.network.upstream_order:
        node, customers = case.nodes[name], case.network.edges[name]
        if len(customers) > 1:
            raise SettingError(f"nodes.{name}", "supplies several nodes; in the model each has one")
        if customers and node.cost_of_shortage:
            problem = "is not 0; in the model only the customers' shortages have a cost"
            raise SettingError(case.origins.of(name, "shortage_cost"), problem)
        if len({link.lead_time for link in node.links}) > 1:
            problem = "has unequal lead times; in the model a node's parts take equally long"
            raise SettingError(case.origins.of(name, "suppliers"), problem)
        added = node.holding_cost - _holding_of_parts(case, name)
        if not case.network.graph.in_degree(name):
            _require_holding_cost(case, name)
        elif customers and _assembles(case) and added < -ROUNDING * node.holding_cost:
            problem = "is less than that of its parts; in the model assembly adds to it"
            raise SettingError(case.origins.of(name, "holding_cost"), problem)
        below = items[customers[0].customer].total_periods if customers else 0
        items[name] = Item(node.horizon, below + node.horizon, units[name] * added)
    return items


def _transit_beyond_holding(case: Case, units: dict[str, float]) -> float:
    """For a unit of demand. The model charges goods in transit at their supplier's holding cost."""
    total = 0.0
    for name, node in case.nodes.items():
        charged = sum(link.units * link.transit_cost for link in node.links)
        total += units[name] * node.horizon * (charged - _holding_of_parts(case, name))
    return total


def _holding_of_parts(case: Case, name: str) -> float:
    links = case.nodes[name].links
    return sum(k.units * case.nodes[k.supplier].holding_cost for k in links if k.supplier)


def _assembles(case: Case) -> bool:
    return any(len(node.links) > 1 for node in case.nodes.values())


def _shortage_cost(case: Case, store: str) -> float:
    if not (cost := case.nodes[store].cost_of_shortage):
        raise SettingError(case.origins.of(store, "shortage_cost"), "is 0; the model needs one")
    return cost


def _require_holding_cost(case: Case, name: str) -> None:
    if not case.nodes[name].holding_cost:
        problem = "is 0, so more stock is always better; the model needs one"
        raise SettingError(case.origins.of(name, "holding_cost"), problem)


def _tidy(level: float) -> float:
    """Without the rounding noise of the grid."""
    return float(f"{level:.10g}")
