"""Setting a scenario's keys by their dotted paths."""

from collections.abc import Mapping
from typing import Any

from chainsim.base.errors import SettingError
from chainsim.base.settings import Spec, choose_from, has_attributes, with_attributes
from chainsim.scenario.keys.node import Node
from chainsim.scenario.loading.layers import COMPONENT_KEYS, is_layered, suppliers_in


def changed(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with each dotted path set. Whole components are set before their parameters."""
    result = dict(table)
    layered = is_layered(table) or is_layered({path.split(".")[0]: True for path in changes})
    for path in sorted(changes, key=lambda path: (path.count("."), "supplier" not in path)):
        result = _with(result, path.split("."), 0, changes[path], layered)
    return result


def _with(table: Any, path: list[str], depth: int, value: Any, layered: bool) -> Any:
    """In a `layered` scenario, a node or its component may be given elsewhere."""
    key, here = path[depth], ".".join(path[:depth])
    if table is None and path[depth - 1] in COMPONENT_KEYS and not layered:
        table = Node.model_fields[path[depth - 1]].default
    if isinstance(table, Spec):
        table = table.given()
    elif isinstance(table, str) and path[depth - 1] in COMPONENT_KEYS:
        table = {"kind": table}
    elif table is None:
        table = {}
    last = depth == len(path) - 1
    if COMPONENT_KEYS & {*path[:depth]} and has_attributes(table, [key]):
        inner = value if last else _with(getattr(table, key), path, depth + 1, value, layered)
        return with_attributes(table, {key: inner})
    if not isinstance(table, Mapping):
        raise SettingError(
            ".".join(path), f"cannot be set, as {here} is no table; set {here} whole"
        )
    if last and value is None:
        return {other: entry for other, entry in table.items() if other != key}
    if here == "nodes" and not (last or layered or key in table or _is_supplier(key, table)):
        raise SettingError(".".join(path), f'names no node, "{key}"; {choose_from(key, table)}')
    return {**table, key: value if last else _with(table.get(key), path, depth + 1, value, layered)}


def _is_supplier(name: str, nodes: Mapping[str, Any]) -> bool:
    return any(name in suppliers_in(node) for node in nodes.values())
