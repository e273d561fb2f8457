"""The optional attributes of a component, declared once for each role.

A `Protocol` says what a component must have. It cannot say what a component may have, so each role
declares that beside its protocol, as a subclass of `Traits`.
"""

from inspect import get_annotations
from typing import Any


class Traits:
    """A component's optional attributes, with the declared default where it has none.

    Example:
        >>> class ShopTraits(Traits):
        ...     opens_on_sunday: bool = False
        >>> ShopTraits(object()).opens_on_sunday
        False
    """

    def __init__(self, component: object) -> None:
        self._component = component

    def __init_subclass__(cls) -> None:
        for name in get_annotations(cls):
            setattr(cls, name, _read_or_default(name, default=vars(cls)[name]))


def _read_or_default(name: str, default: Any) -> property:
    return property(lambda traits: getattr(traits._component, name, default))
