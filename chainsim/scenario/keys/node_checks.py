"""The keys of one node that contradict each other."""

from numbers import Integral
from typing import TYPE_CHECKING

from chainsim.base.errors import SettingError
from chainsim.base.settings import kind_of, shown
from chainsim.policies.base import PolicyTraits, looks_ahead
from chainsim.policies.dual_index import TwoSuppliers
from chainsim.safety_stock.pooled.estimators import Pooling
from chainsim.sharing.base import SharingTraits

if TYPE_CHECKING:
    from chainsim.scenario.keys.node import Node


def check_node(node: "Node") -> None:
    """Raises a `SettingError` that names the key to change."""
    if node.supplier is not None and node.suppliers is not None:
        raise SettingError("suppliers", "is set, and so is supplier; list them all in suppliers")
    if len(node.links) > 1 and any(link.part_period for link in node.links):
        problem = "has a lead time that is not whole, which needs a single supplier"
        raise SettingError("suppliers", f"{problem}; round it")
    _check_division(node)
    if node.service_time and SharingTraits(node.sharing).accounting == "demand":
        problem = "is set, but its sharing draws stock down by sales, not by orders"
        raise SettingError("service_time", f"{problem}; remove one of the two")
    _check_periods_shown(node)
    is_by_units = isinstance(node.safety_stock, Pooling) and node.safety_stock.by_units
    if is_by_units and node.service_measure != "fill_rate":
        problem = 'has no effect; remove it, or set service_measure = "fill_rate"'
        raise SettingError("safety_stock.by_units", problem)
    if (limits := node.order_limits) and limits[0] > limits[1]:
        problem = f"is {node.max_order:g}, below the smallest order that it can place"
        raise SettingError("max_order", f"{problem}; give at least {limits[0]:g}")


def _check_periods_shown(node: "Node") -> None:
    recent = PolicyTraits(node.policy).recent_periods
    for key, count in {"looks_ahead": looks_ahead(node.policy), "recent_periods": recent}.items():
        if count is not None and not (isinstance(count, Integral) and count >= 0):
            problem = f"is {shown(count)}; give a whole number of periods, 0 or more"
            raise SettingError(f"policy.{key}", problem)


def _check_division(node: "Node") -> None:
    if not PolicyTraits(node.policy).divides_orders:
        return
    named, links = f"is {kind_of(node.policy)}", node.links
    needs_two = isinstance(node.policy, TwoSuppliers)
    if len(links) < 2 or node.assembles or (needs_two and len(links) > 2):
        has = "parts to assemble" if node.assembles else len(links)
        raise SettingError(
            "policy",
            f"{named}, which needs two suppliers of the same goods, and the node has {has}; "
            "give suppliers = { quick = { lead_time = 0 }, slow = { lead_time = 2 } }",
        )
    if needs_two and links[0].interval(1).mean == links[1].interval(1).mean:
        problem = f"{named}, but both suppliers take as long; give one a shorter lead_time"
        raise SettingError("policy", problem)
    if node.reroute:
        problem = "moves fixed shares, but the policy divides its orders itself; remove it"
        raise SettingError("reroute", problem)
