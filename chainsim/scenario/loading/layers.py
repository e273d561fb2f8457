"""Putting a node's keys together: from the defaults, its group, the tables and its own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from chainsim.base.errors import SettingError
from chainsim.base.settings import Spec, choose_from, has_attributes, listed, shown, with_attributes
from chainsim.scenario.keys.node import Node
from chainsim.scenario.limits import MOST_NODES, check_network

LAYERS = ("defaults", "groups", "node_table", "link_table")
COMPONENT_KEYS = {"demand", "forecaster", "safety_stock", "policy", "sharing", "allocation"}
Table = Mapping[str, Any]
Layer = tuple[str, Table]
"""Some keys of a node, after the text that goes before each in a message."""


@dataclass(frozen=True)
class Origins:
    """Where each key of each node was given. `layers` lists the weakest first."""

    layers: dict[str, list[Layer]] = field(default_factory=dict)

    def of(self, name: str, key: str) -> str:
        path, place, best = key.partition("[")[0].split("."), f"nodes.{name}.{key}", 1
        for prefix, table in self.layers.get(name, ()):
            depth, inner = 0, table
            while depth < len(path) and isinstance(inner, Mapping) and path[depth] in inner:
                depth, inner = depth + 1, inner[path[depth]]
            if prefix.endswith(": ") and path[0] == "suppliers" and depth > 2:
                place, best = prefix + key.split(".", 2)[2], depth
            elif depth >= best:
                place, best = prefix + key, depth
        return place

    def placed(self, error: SettingError) -> SettingError:
        """The same error, at the place where its key was given."""
        top, name, key = [*error.place.split(".", 2), "", ""][:3]
        return SettingError(self.of(name, key), error.problem) if top == "nodes" and key else error


def is_layered(keys: Table) -> bool:
    return any(keys.get(key) is not None for key in LAYERS)


def gather(
    keys: Table,
    rows: Mapping[str, list[Layer]],
    values_in: Callable[[Table, str], list[str]],
    cases: int,
) -> Origins:
    """`rows` are those of the tables. `values_in(demand, column)` lists a file's stores."""
    defaults = _table("defaults", keys.get("defaults"), "a node's keys")
    for key in {"supplier", "suppliers", "group"} & defaults.keys():
        raise SettingError(f"defaults.{key}", "cannot hold for every node; set it on a group")
    groups = {
        name: _table(f"groups.{name}", table, "a node's keys")
        for name, table in _table("groups", keys.get("groups"), "groups").items()
    }
    own: dict[str, list[Layer]] = {}
    links = 0
    for group, table in groups.items():
        members = _members(group, table, defaults, values_in)
        links += len(members) * len(suppliers_in(table))
        check_network(len(own) + len(members), links, cases)
        for name, given in members.items():
            if name in own:
                raise SettingError(f"groups.{group}.members", f"has {name} twice; rename one")
            own[name] = [(f"groups.{group}.", given)]
    for name, layers in rows.items():
        own.setdefault(name, []).extend(layers)
    for name, table in _table("nodes", keys.get("nodes"), "nodes").items():
        given = _table(f"nodes.{name}", table, "the node's keys")
        own.setdefault(name, []).append((f"nodes.{name}.", given))
    _add_groups(own, groups)
    links = sum(len(suppliers_in(table)) for layers in own.values() for _, table in layers)
    check_network(len(own), links, cases)
    _add_defaults(own, defaults)
    return Origins(own)


def merged(layers: list[Layer]) -> dict[str, Any]:
    """A table with a `kind` replaces what is under it, and one without amends it."""
    node: dict[str, Any] = {}
    for _, table in layers:
        for key, value in table.items():
            if key in ("supplier", "suppliers") and not {"supplier", "suppliers"} <= table.keys():
                earlier = node.pop("supplier", None)
                if key == "supplier":
                    node.pop("suppliers", None)
                elif isinstance(value, Mapping) and earlier in value:
                    node["suppliers"] = {earlier: {}}
            under = node.get(key, Node.model_fields[key].default if key in COMPONENT_KEYS else None)
            node[key] = _amended(under, value)
    return node


def _amended(under: Any, over: Any) -> Any:
    if not isinstance(over, Mapping) or "kind" in over:
        return over
    under = under.given() if isinstance(under, Spec) else under
    under = {"kind": under} if isinstance(under, str) else under
    if has_attributes(under, over):
        return with_attributes(under, {k: _amended(getattr(under, k), v) for k, v in over.items()})
    if not isinstance(under, Mapping):
        return over
    return {**under, **{key: _amended(under.get(key), value) for key, value in over.items()}}


def _table(place: str, value: Any, what: str) -> Table:
    value = value.given() if isinstance(value, Node) else {} if value is None else value
    if not isinstance(value, Mapping):
        raise SettingError(place, f"is {shown(value)}; give a table of {what}")
    return value


def _members(
    group: str, table: Table, defaults: Table, values_in: Callable[[Table, str], list[str]]
) -> dict[str, Table]:
    members, place, joined = table.get("members", []), f"groups.{group}.members", {"group": group}
    if isinstance(members, int) and not isinstance(members, bool) and 0 < members <= MOST_NODES:
        return {f"{group}_{number}": joined for number in range(1, members + 1)}
    if isinstance(members, list) and all(isinstance(name, str) for name in members):
        if len(set(members)) < len(members):
            raise SettingError(place, "lists a name twice; remove one")
        return dict.fromkeys(members, joined)
    demand = _amended(defaults.get("demand"), table.get("demand", {}))
    if isinstance(members, str) and isinstance(demand, Mapping) and demand.get("kind") == "file":
        try:
            values = values_in(demand, members)
        except SettingError as error:
            raise error.within(f"groups.{group}.demand") from None
        names = {f"{group}_{value.replace('.', '_')}": value for value in values}
        if len(names) < len(values):
            raise SettingError(place, "has values that differ only in a dot; rename one")
        return {name: joined | {"demand": {"where": {members: v}}} for name, v in names.items()}
    raise SettingError(
        place,
        f"is {shown(members)}; give a count from 1 to {MOST_NODES:,}, a list of names, or the "
        "column of the group's demand file that names them",
    )


def _add_groups(own: dict[str, list[Layer]], groups: Mapping[str, Table]) -> None:
    keys = {g: {k: v for k, v in table.items() if k != "members"} for g, table in groups.items()}
    joined = set()
    for layers in own.values():
        found = [(prefix, table["group"]) for prefix, table in layers if "group" in table]
        if found and groups and (group := found[-1][1]) is not None:
            if not isinstance(group, str) or group not in groups:
                problem = f"is {shown(group)}, which is no group; {choose_from(group, groups)}"
                raise SettingError(f"{found[-1][0]}group", problem)
            layers.insert(0, (f"groups.{group}.", keys[group]))
            joined.add(group)
    for group in groups:
        if group not in joined:
            mend = f'give it members, or set group = "{group}" on a node'
            raise SettingError(f"groups.{group}", f"has no nodes; {mend}")
    if both := sorted(groups.keys() & own.keys()):
        problem = f"is a group; set its keys under groups.{both[0]}, or give the node another name"
        raise SettingError(f"nodes.{both[0]}", problem)


def _add_defaults(own: dict[str, list[Layer]], defaults: Table) -> None:
    """Suppliers take no default demand unless they have some, and only they share or allocate."""
    nodes = {name: merged(layers) for name, layers in own.items()}
    suppliers = {name for node in nodes.values() for name in suppliers_in(node)}
    unused = set(defaults)
    for name, layers in own.items():
        apart = {"sharing", "shared_by", "reporting_delay", "allocation"}
        if name in suppliers:
            apart = {"demand"} - nodes[name].keys()
        layers.insert(0, ("defaults.", {k: v for k, v in defaults.items() if k not in apart}))
        unused &= apart
    if unused and own:
        problem = f"has no effect, because none of {listed(own, most=5)} supplies another"
        raise SettingError(f"defaults.{min(unused)}", f"{problem}; remove it")


def suppliers_in(node: Any) -> list[str]:
    """The suppliers that a node names, before it is validated."""
    keys = node.given() if isinstance(node, Node) else node if isinstance(node, Mapping) else {}
    several = keys.get("suppliers")
    names = [keys.get("supplier"), *(several if isinstance(several, Mapping) else ())]
    return [name for name in names if isinstance(name, str)]
