"""When the components of several lanes can work as one."""

from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from chainsim.base.settings import is_built_in

Component = TypeVar("Component")


def identity(component: object) -> Hashable:
    """Built-in components are equal if their settings are. A user's equals only itself."""
    return component if is_built_in(component) else id(component)


def method_of(component: Any) -> Hashable:
    """Equal for components that differ at most in the numbers that they take for each lane."""
    if not is_built_in(component) or not component.per_lane:
        return identity(component)
    settings = tuple(
        value is None if key in component.per_lane else value
        for key, value in vars(component).items()
    )
    return type(component).__name__, settings


def joined(components: Sequence[Component], replications: int) -> Component:
    """One component for the lanes of several with the same `method_of`.

    Each stands for so many lanes. A number in which they differ becomes an array, `(lanes,)`.
    """
    first: Any = components[0]
    arrays = {}
    for key in first.per_lane if is_built_in(first) else ():
        values = [vars(component)[key] for component in components]
        if len(set(values)) > 1:
            arrays[key] = np.repeat(values, replications)
    one: Component = first.model_copy(update=arrays) if arrays else first
    return one
