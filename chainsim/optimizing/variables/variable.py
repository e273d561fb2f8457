"""One number that a search may change, and how its values become a scenario's keys."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chainsim.base.errors import SettingError
from chainsim.optimizing.variables.paths import paths_for
from chainsim.scenario.case import Case

Values = tuple[float, ...]
"""A candidate: one value for each variable."""

LEVEL, MAXIMUM, BATCH, LIMIT, STOCK = "level", "maximum", "batch", "limit", "stock"
COVER, TARGET, OTHER = "cover", "target", "other"
IN_UNITS = (LEVEL, MAXIMUM, BATCH, LIMIT, STOCK)
OF_SAFETY = (LEVEL, STOCK, COVER, TARGET)


@dataclass(frozen=True)
class Variable:
    """A key of one node, or of several that share its value.

    Attributes:
        paths: Where its value is set in the scenario.
        nodes: Those that take it.
        key: Its path inside a node, such as `policy.level`.
        meaning: A `LEVEL` of stock that covers the protection interval; a `MAXIMUM`, which is one
            order above such a level; the size of a `BATCH`; a `LIMIT` on each order; another
            amount of `STOCK`; periods of `COVER`; a service `TARGET`; or some `OTHER` number.
        start: Its value in the scenario; None if the key is absent.
        low, high: Its range.
        whole: Whether it takes only whole values; None if that follows the demand.
        is_named: Whether the user named it in `vary`.
        is_low_assumed: Whether `low` is only a guess that the number is never negative.
    """

    paths: tuple[str, ...]
    nodes: tuple[str, ...]
    key: str
    meaning: str
    start: float | None
    low: float
    high: float
    whole: bool | None
    is_named: bool = False
    is_low_assumed: bool = False

    @property
    def name(self) -> str:
        others = len(self.paths) - 1
        return self.paths[0] + (f" and {others:,} more" if others else "")

    @property
    def supplier(self) -> str | None:
        """The supplier whose share it is, if it is one."""
        words = self.key.split(".")
        return words[1] if words[0] == "suppliers" and words[2:] == ["share"] else None


def held_costs(case: Case, variables: Sequence[Variable]) -> dict[str, float]:
    """Shortage costs that follow from a service target which is varied, fixed at their start.

    Otherwise a lower target would make shortages cheaper, and the best target would be zero.
    """
    by_cost: dict[tuple[str | None, float], list[str]] = {}
    for variable in variables:
        for name in variable.nodes if variable.meaning == TARGET else ():
            if (node := case.nodes[name]).shortage_cost is None:
                _require_one_shortage_cost(case, name)
                cost = float(f"{node.cost_of_shortage:.12g}")
                by_cost.setdefault((node.group, cost), []).append(name)
    return {
        path: cost
        for (_, cost), names in by_cost.items()
        for path in paths_for(case, names, "shortage_cost")
    }


def is_set_for_every_item(case: Case, name: str, key: str) -> bool:
    values = case.item_keys.numbers.get((name, key)) if case.item_keys else None
    return values is not None and not np.isnan(values).any()


def _require_one_shortage_cost(case: Case, name: str) -> None:
    by_item = case.item_keys.numbers if case.item_keys else {}
    keys = [key for key in ("holding_cost", "service_level") if (name, key) in by_item]
    if keys and not is_set_for_every_item(case, name, "shortage_cost"):
        raise SettingError(
            case.origins.of(name, "shortage_cost"),
            f"is missing, so it would follow each item's {keys[0]} and change with the target "
            "that is varied; give it on the node, or for every item in the item table",
        )


def changes_for(case: Case, variables: Sequence[Variable], values: Values) -> dict[str, Any]:
    """The keys to set. Where a share changes, the other suppliers of its part take the rest."""
    changes: dict[str, Any] = {}
    for variable, value in zip(variables, values, strict=True):
        changes |= dict.fromkeys(variable.paths, _as_key(value, variable.whole))
    varied = dict(changes)
    for variable in variables:
        if variable.supplier is not None:
            changes |= _other_shares(variable.paths[0], shares_of_part(case, variable), varied)
    return changes


def shares_of_part(case: Case, variable: Variable) -> dict[str, float]:
    """The starting shares of all who supply the same part as the variable's supplier."""
    links = case.nodes[variable.nodes[0]].links
    part = next(link.part for link in links if link.supplier == variable.supplier)
    return {str(link.supplier): link.share for link in links if link.part == part}


def share_path(path: str, supplier: str) -> str:
    """The same path, for another supplier of the node."""
    return f"{path.rsplit('.', 2)[0]}.{supplier}.share"


def _other_shares(path: str, shares: dict[str, float], varied: dict[str, Any]) -> dict[str, float]:
    """In proportion to their starting shares, or equally if those are all zero."""
    starts = {share_path(path, supplier): share for supplier, share in shares.items()}
    rest = round(1 - math.fsum(varied[each] for each in starts if each in varied), 12)
    others = {each: share for each, share in starts.items() if each not in varied}
    total = math.fsum(others.values())
    return {
        each: round(rest * (share / total if total else 1 / len(others)), 12)
        for each, share in others.items()
    }


def _as_key(value: float, whole: bool | None) -> float:
    """A descent may try a fraction of a level that will end up whole."""
    return int(value) if whole and value.is_integer() else value
