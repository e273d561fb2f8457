"""From the path of a key to the nodes that take it and the number that it holds, and back."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, get_args, get_type_hints

from chainsim.base.errors import SettingError
from chainsim.base.settings import Spec, choose_from, is_built_in, kind_of, shown
from chainsim.scenario.case import Case
from chainsim.scenario.keys.lead_time import LONGEST
from chainsim.scenario.validation.layer_mistakes import reached_by

INSIDE_OPEN_LIMIT = 1e-5
TOPS = ("nodes", "groups", "defaults", "disruptions")


class Number(NamedTuple):
    """A numeric key as it stands. `is_declared` is false for an attribute of a user's object."""

    value: float | None
    low: float
    high: float
    is_whole: bool
    is_declared: bool


def nodes_and_key(case: Case, path: str) -> tuple[list[str], str]:
    """The nodes that take their value from this path, and the key's path inside a node."""
    top, _, rest = path.partition(".")
    name, _, key = ("", "", rest) if top == "defaults" else rest.partition(".")
    if top not in TOPS or not key:
        example = f'"nodes.{case.network.stores[0]}.max_order"'
        problem = "is no key of a node, a group, the defaults or a disruption"
        raise SettingError("", f"{problem}; give a whole path, such as {example}")
    if top == "disruptions":
        return [], rest
    if top == "nodes":
        if name in case.network.groups and name not in case.nodes:
            raise SettingError("", f'names a group; give "groups.{rest}"')
        _require_known("node", name, list(case.nodes))
        return [name], key
    if top == "groups":
        _require_known("group", name, list(case.network.groups))
    prefix = path.removesuffix(key)
    members = case.network.groups[name] if top == "groups" else list(case.nodes)
    if not _is_layer(case, prefix, members[0]):
        return members, key
    if not (reached := reached_by(case.origins, prefix, key)):
        problem = "changes nothing, because every node that it reaches has its own"
        raise SettingError("", f"{problem}; vary it on those nodes or their group")
    return reached, key


def paths_for(case: Case, nodes: Sequence[str], key: str, prefix: str = "") -> tuple[str, ...]:
    """Where to set a key so that just these nodes take it: once under `prefix`, if that does."""
    prefix = prefix or f"groups.{case.nodes[nodes[0]].group}."
    if _is_layer(case, prefix, nodes[0]) and {*reached_by(case.origins, prefix, key)} == {*nodes}:
        return (prefix + key,)
    return tuple(f"nodes.{name}.{key}" for name in nodes)


def number_at(table: Any, key: str) -> Number:
    """Follow a dotted key into a node. Raises a `SettingError` unless it ends at a number."""
    *outer, last = key.split(".")
    for word in outer:
        table = _entry(table, word)
        if table is None or isinstance(table, Real | str):
            raise SettingError("", f'goes on after "{word}", which is not a table here')
    value = _entry(table, last)
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_built_in(table) and (is_number or value is None):
        if number := _declared(table, last, value):
            return number
    elif is_number:
        is_whole = isinstance(value, Integral) and not _is_annotated_float(table, last)
        return Number(float(value), -math.inf, math.inf, is_whole, is_declared=False)
    what = kind_of(value) if isinstance(value, Spec) else shown(value)
    raise SettingError("", f"is not a number (it is {what}); compare such choices with a sweep")


def _entry(table: Any, word: str) -> Any:
    if isinstance(table, Mapping):
        known = list(table)
    elif is_built_in(table):
        known = list(type(table).model_fields)
    else:
        known = [name for name in dir(table) if not name.startswith("__")]
    if word not in known:
        owner = "" if isinstance(table, Mapping) else f" of {kind_of(table)}"
        mend = choose_from(word, [name for name in known if name != "kind"])
        raise SettingError("", f'has "{word}", which is no key{owner}; {mend}')
    return table[word] if isinstance(table, Mapping) else getattr(table, word)


def _declared(table: Any, key: str, value: Any) -> Number | None:
    """With the limits of its declaration; None if that is not of a number."""
    field = type(table).model_fields[key]
    kinds = _kinds_in(field.annotation)
    if not kinds & {int, float}:
        return None
    is_whole = float not in kinds or key == "lead_time"  # A part of a period is a random delay.
    inside = 1 if is_whole else INSIDE_OPEN_LIMIT
    limits = {name: getattr(each, name) for each in field.metadata for name in _limits_of(each)}
    low = limits.get("ge", limits.get("gt", -math.inf) + inside)
    high = limits.get("le", limits.get("lt", math.inf) - inside)
    if key == "lead_time":
        low, high = 0, LONGEST
    return Number(None if value is None else float(value), low, high, is_whole, is_declared=True)


def _limits_of(constraint: object) -> list[str]:
    return [name for name in ("ge", "gt", "le", "lt") if hasattr(constraint, name)]


def _kinds_in(annotation: Any) -> set[Any]:
    """The types in a union, apart from those inside a list or a table."""
    if getattr(annotation, "__origin__", None) in (tuple, dict):
        return set()
    inner = [_kinds_in(each) for each in get_args(annotation)]
    return set().union(*inner) if inner else {annotation} if isinstance(annotation, type) else set()


def _is_annotated_float(component: object, key: str) -> bool:
    for declaration in (type(component), type(component).__init__):
        try:
            if float in _kinds_in(get_type_hints(declaration).get(key)):
                return True
        except NameError:  # An annotation names something that is only imported for type checks.
            continue
    return False


def _is_layer(case: Case, prefix: str, name: str) -> bool:
    """A node may have a `group` only as a label, and a scenario may have no layers at all."""
    return any(each == prefix for each, _ in case.origins.layers.get(name, ()))


def _require_known(what: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        mend = choose_from(name, known) if known else "the scenario has none"
        raise SettingError("", f'names no {what}, "{name}"; {mend}')
