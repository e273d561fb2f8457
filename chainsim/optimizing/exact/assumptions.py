"""What the exact solvers assume of a scenario, and its demand in the form that they take."""

import math
from typing import Any

import numpy as np

from chainsim.base.errors import SettingError
from chainsim.base.settings import Spec, kind_of, listed
from chainsim.demand.discrete import Discrete
from chainsim.demand.independent import Independent, Intermittent
from chainsim.demand.normal import Normal
from chainsim.scenario.case import Case
from chainsim.theory.optimal.grid import TAIL, GridDemand

OF_FORECASTS = {"forecaster", "safety_stock", "sharing", "shared_by", "reporting_delay"}
OF_ORDERING = {"policy", "service_level", "service_measure", "opening_stock", "opening_flow"}
OF_NETWORK = {"supplier", "suppliers", "group", "units", "part", "lead_time", "demand"}
MODELLED = OF_FORECASTS | OF_ORDERING | OF_NETWORK
MODELLED |= {"holding_cost", "shortage_cost", "transit_cost"}
"""Keys that the models allow for, or that only concern the policy which they replace."""
MOST_POINTS = 2**20


def require_textbook(case: Case, also: frozenset[str] = frozenset()) -> str:
    """Refuse all but one store, backorders, fixed lead times and no limits. Returns the store.

    `also` names further keys that the model allows for.
    """
    if len(stores := case.network.stores) > 1:
        raise SettingError("nodes", f"has demand at {listed(stores, most=3)}; the model has one")
    if case.disruptions:
        raise SettingError("disruptions", "is set; the model has none")
    for name, node in case.nodes.items():
        links = {f"suppliers.{other}.": link for other, link in (node.suppliers or {}).items()}
        for prefix, table in {"": node, **links}.items():
            for key in _changed_keys(table) - MODELLED - also:
                place = case.origins.of(name, prefix + key)
                raise SettingError(place, "is set; the model holds only without it")
        if node.interval.is_random:
            raise SettingError(case.origins.of(name, "lead_time"), "is random; the model's is not")
        if any(link.part_period for link in node.links):
            raise SettingError(case.origins.of(name, "lead_time"), "is not whole; the model's is")
    return stores[0]


def _changed_keys(table: Spec) -> set[str]:
    fields = type(table).model_fields
    return {key for key in table.model_fields_set if getattr(table, key) != fields[key].default}


def distribution_of(demand: object) -> Any:
    """As a distribution of `scipy.stats`; None unless its periods are independent and alike."""
    from scipy import stats

    if isinstance(demand, Normal):
        return stats.norm(demand.mean, demand.sigma) if demand.sigma else None
    if isinstance(demand, Independent):
        return getattr(stats, demand.family)(**demand.parameters())
    if isinstance(demand, Discrete):
        values, positions = np.unique(demand.values, return_inverse=True)
        weights = np.bincount(positions, demand.weights)
        return stats.rv_discrete(values=(values, weights / weights.sum()))()
    return None


def _is_counted(demand: object, distribution: Any) -> bool:
    if isinstance(demand, Discrete):
        return all(float(value).is_integer() for value in demand.values)
    return hasattr(distribution.dist, "pmf")


def demand_on_grid(case: Case, store: str, steps_per_sigma: int, periods: int) -> GridDemand:
    """Counted demand keeps its whole units, unless that of `periods` would need too long a grid."""
    from scipy import stats

    demand: Any = case.nodes[store].demand
    if isinstance(demand, Intermittent) and demand.probability > 0:
        sizes = stats.poisson(demand.mean_size - 1, loc=1)
        largest = float(sizes.isf(TAIL))
        return GridDemand.from_cdf(
            lambda units: 1 - demand.probability * np.asarray(sizes.sf(units)),
            largest,
            step=math.ceil(largest * periods / MOST_POINTS),
        )
    distribution = distribution_of(demand)
    if distribution is None or not distribution.std() > 0:
        problem = f"is {kind_of(demand)}; the model needs random demand that is independent"
        raise SettingError(case.origins.of(store, "demand"), f"{problem} between periods")
    largest = float(distribution.isf(TAIL))
    step = largest * periods / MOST_POINTS
    if _is_counted(demand, distribution):
        step = math.ceil(step)
    else:
        step = max(step, distribution.std() / steps_per_sigma)
    if step > max(1, distribution.std() / 4) and step > distribution.std() / steps_per_sigma:
        problem = "spans too many of its own standard deviations for the solver's grid"
        raise SettingError(case.origins.of(store, "demand"), problem)
    return GridDemand.from_cdf(distribution.cdf, largest, step)
