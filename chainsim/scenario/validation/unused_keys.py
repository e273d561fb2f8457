"""Refusing keys that would be accepted and then ignored."""

from collections.abc import Collection, Sequence

from chainsim.base.errors import SettingError
from chainsim.base.settings import Spec, is_built_in
from chainsim.demand.recorded import DemandFile
from chainsim.forecasting.base import Forecaster, ForecasterTraits
from chainsim.forecasting.refit import unwrapped
from chainsim.policies.base import PolicyTraits, uses_safety_stock
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.case import Case
from chainsim.scenario.keys.disruptions import Outage
from chainsim.scenario.keys.links import INHERITED
from chainsim.scenario.keys.node import Node
from chainsim.sharing.univariate import NoSharing

KNOWN_KEYS = ("promotion", "forecast", "holidays")


def unused_keys(node: Node, uses_forecaster: bool = True, customers: int = 1) -> dict[str, str]:
    """The keys that were set on a node and do nothing there, each with the reason."""
    unused = {}
    if not uses_safety_stock(node.policy):
        nor = "" if PolicyTraits(node.policy).uses_forecast else "forecast or "
        unused["safety_stock"] = f"its policy uses no {nor}safety stock"
    if not node.forecasts and not isinstance(node.sharing, NoSharing):
        unused["sharing"] = "its policy uses no forecast"
    if not node.forecasts or isinstance(node.sharing, NoSharing):
        unused["shared_by"] = unused["reporting_delay"] = "it has no sharing strategy"
    if not uses_forecaster:
        unused["forecaster"] = "its sharing strategy makes the forecast itself"
    if not (uses_safety_stock(node.policy) and SafetyStockTraits(node.safety_stock).learns):
        unused["service_measure"] = "it does not estimate a safety stock"
    if node.shortage != "lost_sales":
        unused["sees"] = "it loses no sales"
    elif not node.forecasts:
        unused["sees"] = "its policy uses no forecast"
    if not node.interval.is_random:
        unused["safety_stock.lead_time_variance"] = "its lead time is fixed"
    if customers < 2:
        unused["allocation"] = "it has only one customer"
    elif node.shortage == "expedite":
        unused["allocation"] = "it expedites, and so serves every customer in full"
    links = node.suppliers or {}
    for key in INHERITED if links else ():
        if all(getattr(link, key) is not None for link in links.values()):
            unused[key] = "each of its links has its own"
    for name in () if node.parts_can_wait else links:
        unused[f"suppliers.{name}.holding_cost"] = "nothing waits for other parts or for capacity"
    given = _given_keys(node)
    return {key: reason for key, reason in unused.items() if key in given}


def unused_keys_of(case: Case, name: str) -> dict[str, str]:
    placement = case.placements[name]
    node = placement.node
    unused = unused_keys(node, placement.uses_forecaster, len(case.network.customers(name)))
    if placement.shelf_life is None:
        for key in {"issue", "waste_cost"} & node.model_fields_set:
            unused[key] = "its goods have no shelf_life"
    if node.reroute and not _can_reroute(case, node):
        unused["reroute"] = "no outage hits a supplier that shares a part with another"
    return unused


def _can_reroute(case: Case, node: Node) -> bool:
    outages = [each for each in case.disruptions.values() if isinstance(each, Outage)]
    hit = {name for outage in outages for name in case.network.named("", outage.node)}
    parts = [link.part for link in node.links]
    return any(link.supplier in hit and parts.count(link.part) > 1 for link in node.links)


def _given_keys(node: Node) -> set[str]:
    of_estimator = node.safety_stock.model_fields_set if isinstance(node.safety_stock, Spec) else ()
    of_links = (
        f"suppliers.{name}.{key}"
        for name, link in (node.suppliers or {}).items()
        for key in link.model_fields_set
    )
    return {*node.model_fields_set, *of_links, *(f"safety_stock.{key}" for key in of_estimator)}


def known_keys_used_by(forecaster: Forecaster) -> Collection[str]:
    forecaster = unwrapped(forecaster)
    if (used := ForecasterTraits(forecaster).uses_known) is not None:
        return used
    return () if is_built_in(forecaster) else KNOWN_KEYS


def _refuse_unused_knowledge(cases: Sequence[Case]) -> None:
    given: dict[str, str] = {}
    used: set[str] = set()
    for case in (case for case in cases if case.items is not None):
        for name, (node, *_) in case.placements.items():
            if isinstance(node.demand, DemandFile):
                keys = [key for key in KNOWN_KEYS if getattr(node.demand, key)]
                given |= {key: case.origins.of(name, f"demand.{key}") for key in keys}
            if case.placements[name].uses_forecaster:
                used.update(known_keys_used_by(node.forecaster))
    for key in sorted(given.keys() - used):
        needed = "informed_blend" if key == "forecast" else "blend"
        problem = f'has no effect, because no forecaster uses it; set forecaster = "{needed}"'
        raise SettingError(given[key], f"{problem}, or remove it")


def _setting_of(case: Case) -> tuple[object, ...]:
    return id(case.network), *case.disruptions.values()


def refuse_unused_keys(cases: Sequence[Case]) -> None:
    """A key may do nothing in some cases or nodes that it reaches, but not in all."""
    cases = [each for case in cases for each in (case, *case.variants)]
    _refuse_unused_knowledge(cases)
    unused: dict[str, str] = {}
    used: set[str] = set()
    unlike = {
        (name, id(placement.node), placement.shelf_life, *_setting_of(case)): (case, name)
        for case in cases
        for name, placement in case.placements.items()
    }
    for case, name in unlike.values():
        reasons = unused_keys_of(case, name)
        unused |= {case.origins.of(name, key): reason for key, reason in reasons.items()}
        used |= {case.origins.of(name, key) for key in _given_keys(case.nodes[name]) - set(reasons)}
    for place, reason in unused.items():
        if place not in used:
            raise SettingError(place, f"has no effect, because {reason}; remove it")
