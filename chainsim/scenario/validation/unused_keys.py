"""Refusing keys that would be accepted and then ignored."""

from collections.abc import Sequence

from chainsim.base.errors import SettingError
from chainsim.base.settings import Spec
from chainsim.policies.base import PolicyTraits, uses_safety_stock
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.case import Case
from chainsim.scenario.keys.links import INHERITED
from chainsim.scenario.keys.node import Node
from chainsim.sharing.univariate import NoSharing


def idle_keys(node: Node, uses_forecaster: bool = True, customers: int = 1) -> dict[str, str]:
    """The keys that were set on a node and do nothing there, each with the reason."""
    idle = {}
    if not uses_safety_stock(node.policy):
        nor = "" if PolicyTraits(node.policy).uses_forecast else "forecast or "
        idle["safety_stock"] = f"its policy uses no {nor}safety stock"
    if not node.forecasts and not isinstance(node.sharing, NoSharing):
        idle["sharing"] = "its policy uses no forecast"
    if not node.forecasts or isinstance(node.sharing, NoSharing):
        idle["shared_by"] = idle["reporting_delay"] = "it has no sharing strategy"
    if not uses_forecaster:
        idle["forecaster"] = "its sharing strategy makes the forecast itself"
    if not (uses_safety_stock(node.policy) and SafetyStockTraits(node.safety_stock).learns):
        idle["service_measure"] = "it does not estimate a safety stock"
    if not node.interval.is_random:
        idle["safety_stock.lead_time_variance"] = "its lead time is fixed"
    if customers < 2:
        idle["allocation"] = "it has only one customer"
    elif node.shortage == "expedite":
        idle["allocation"] = "it expedites, and so serves every customer in full"
    links = node.suppliers or {}
    for key in INHERITED if links else ():
        if all(getattr(link, key) is not None for link in links.values()):
            idle[key] = "each of its links has its own"
    for name in () if node.parts_can_wait else links:
        idle[f"suppliers.{name}.holding_cost"] = "nothing waits for other parts or for capacity"
    given = _given_keys(node)
    return {key: reason for key, reason in idle.items() if key in given}


def idle_in(case: Case, name: str) -> dict[str, str]:
    site = case.sites[name]
    return idle_keys(site.node, site.uses_forecaster, len(case.network.customers(name)))


def _given_keys(node: Node) -> set[str]:
    of_estimator = node.safety_stock.model_fields_set if isinstance(node.safety_stock, Spec) else ()
    of_links = (
        f"suppliers.{name}.{key}"
        for name, link in (node.suppliers or {}).items()
        for key in link.model_fields_set
    )
    return {*node.model_fields_set, *of_links, *(f"safety_stock.{key}" for key in of_estimator)}


def refuse_idle_keys(cases: Sequence[Case]) -> None:
    """A key may do nothing in some cases or nodes that it reaches, but not in all."""
    idle: dict[str, str] = {}
    used: set[str] = set()
    unlike = {
        (name, id(site.node), id(case.network)): (case, name)
        for case in cases
        for name, site in case.sites.items()
    }
    for case, name in unlike.values():
        reasons = idle_in(case, name)
        idle |= {case.origins.of(name, key): reason for key, reason in reasons.items()}
        used |= {case.origins.of(name, key) for key in _given_keys(case.nodes[name]) - set(reasons)}
    for place, reason in idle.items():
        if place not in used:
            raise SettingError(place, f"has no effect, because {reason}; remove it")
