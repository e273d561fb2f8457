"""Whether two descriptions are of one study, though a release between them has added keys."""

from collections.abc import Iterable, Mapping
from typing import Any


class Keys(dict[str, Any]):
    """A table of a description that knows which of its keys have their default values."""

    def __init__(self, table: Mapping[str, Any], defaults: Mapping[str, Any]) -> None:
        super().__init__(table)
        self.defaults = defaults

    def is_default(self, key: str) -> bool:
        return key in self.defaults and self[key] == self.defaults[key]


def without_defaults(value: Any) -> Any:
    """What stays the same when keys are added."""
    if isinstance(value, Keys):
        return {key: without_defaults(value[key]) for key in value if not value.is_default(key)}
    if isinstance(value, dict):
        return {key: without_defaults(entry) for key, entry in value.items()}
    return [without_defaults(entry) for entry in value] if isinstance(value, list) else value


def is_same_study(stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> bool:
    """Of two manifests' `scenario`. Nodes are compared by name, whatever their numbers."""
    if len(stored["cases"]) != len(wanted["cases"]):
        return False
    nodes = set()
    for old, new in zip(stored["cases"], wanted["cases"], strict=True):
        if old["nodes"].keys() != new["nodes"].keys() or not _agrees(old, new, ["nodes"]):
            return False
        nodes |= {(number, new["nodes"][name]) for name, number in old["nodes"].items()}
    return _agrees(stored, wanted, ["cases", "nodes"]) and all(
        _agrees(stored["nodes"][old], wanted["nodes"][new]) for old, new in nodes
    )


def _agrees(stored: Any, wanted: Any, apart_from: Iterable[str] = ()) -> bool:
    """Equal, except that the stored one may lack keys that are now at their defaults."""
    if isinstance(stored, dict) and isinstance(wanted, dict):
        added = wanted.keys() - stored.keys()
        return (
            stored.keys() <= wanted.keys()
            and all(isinstance(wanted, Keys) and wanted.is_default(key) for key in added)
            and all(_agrees(stored[key], wanted[key]) for key in stored.keys() - apart_from)
        )
    if isinstance(stored, list) and isinstance(wanted, list):
        return len(stored) == len(wanted) and all(map(_agrees, stored, wanted))
    return bool(stored == wanted)
