"""Slips that defaults, groups and tables would otherwise turn into another valid network."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from chainsim.base.errors import SettingError
from chainsim.base.settings import choose_from
from chainsim.scenario.case import Case
from chainsim.scenario.loading.layers import Layer, Origins
from chainsim.scenario.structure.network import Network


def refuse_mistyped_nodes(origins: Origins, network: Network) -> None:
    """A mistyped name makes a new node, which the defaults would furnish with demand."""
    spelt: dict[str, str] = {}
    for name in origins.layers:
        other = spelt.setdefault(unicodedata.normalize("NFKC", name).casefold(), name)
        if other != name:
            raise SettingError(f"nodes.{name}", f'is nearly "{other}"; spell the two alike')

    def is_linked(name: str) -> bool:
        return bool(network.suppliers[name] or network.edges[name])

    linked = list(filter(is_linked, network.suppliers))
    for name, layers in origins.layers.items() if linked else ():
        own = (table.get("demand") for prefix, table in layers if prefix == f"nodes.{name}.")
        if not is_linked(name) and not any(map(_is_whole, own)):
            raise SettingError(
                f"nodes.{name}",
                "has no link to the rest of the network; give it a supplier or a whole demand of "
                f"its own. If the name is a slip, {choose_from(name, linked)}",
            )


def refuse_overridden(cases: Sequence[Case], paths: Iterable[str]) -> None:
    """Of the keys that a sweep or a change sets, one that every node replaces with its own."""
    for path in paths:
        top, *keys = path.split(".")
        prefix = "defaults." if top == "defaults" else ".".join([top, *keys[:1], ""])
        keys = path.removeprefix(prefix).split(".")
        if top in ("defaults", "groups") and path.startswith(prefix) and keys != ["members"]:
            stacks = (layers for case in cases for layers in case.origins.layers.values())
            verdicts = {_survives(prefix, keys, layers) for layers in stacks}
            if False in verdicts and True not in verdicts:
                problem = "has no effect, because every node that it reaches has its own"
                raise SettingError(path, f"{problem}; set it on those nodes or their group")


def reached_by(origins: Origins, prefix: str, key: str) -> list[str]:
    """The nodes that would take a key from the defaults or a group, having none of their own."""
    reached = []
    for name, layers in origins.layers.items():
        prefixes = [each for each, _ in layers]
        if prefix in prefixes:
            stronger = layers[prefixes.index(prefix) + 1 :]
            if not any(_replaces(table, key.split(".")) for _, table in stronger):
                reached.append(name)
    return reached


def _survives(prefix: str, keys: list[str], layers: list[Layer]) -> bool | None:
    """None if that layer does not give the node this key."""
    for at, (each, table) in enumerate(layers):
        if each == prefix and keys[0] in table:
            return not any(_replaces(later, keys) for _, later in layers[at + 1 :])
    return None


def _replaces(table: Any, keys: list[str]) -> bool:
    for key in keys:
        if key not in table:
            return False
        if _is_whole(table := table[key]):
            return True
    return False


def _is_whole(value: Any) -> bool:
    """Whether it replaces what is under it, and does not just amend it."""
    return value is not None and (not isinstance(value, Mapping) or "kind" in value)
