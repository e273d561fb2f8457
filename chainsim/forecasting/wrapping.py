"""The base of forecasters whose keys may hold tables, or objects of the user's own."""

from collections.abc import Hashable

from chainsim.base.settings import Spec, frozen, is_built_in


class Wrapping(Spec):
    """Equal settings share lanes and fits. A user's object among them equals only itself."""

    def __hash__(self) -> int:
        return hash(self._identity())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Wrapping) and self._identity() == other._identity()

    def _identity(self) -> Hashable:
        values = [getattr(self, key) for key in type(self).model_fields]
        return type(self), frozen(values, is_built_in)
