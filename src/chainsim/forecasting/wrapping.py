"""The base of forecasters whose keys may hold tables, or objects of the user's own."""

from collections.abc import Hashable, Mapping
from typing import Any

from chainsim.spec import Spec, is_built_in


class Wrapping(Spec):
    """Equal settings share lanes and fits. A user's object among them equals only itself."""

    def __hash__(self) -> int:
        return hash(self._identity())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Wrapping) and self._identity() == other._identity()

    def _identity(self) -> Hashable:
        return type(self), *(_frozen(getattr(self, key)) for key in type(self).model_fields)


def _frozen(value: Any) -> Hashable:
    if isinstance(value, Mapping):
        return frozenset((key, _frozen(entry)) for key, entry in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    if is_built_in(value) or isinstance(value, int | float | str):
        return type(value).__name__, value
    return id(value)
