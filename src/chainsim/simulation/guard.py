"""The border between the engine and a user's own component.

Built-in components work on the engine's own arrays. A user's gets read-only copies, which it may
keep, and what it returns is checked and copied, so that it may reuse its arrays.
"""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from chainsim.arrays import Array, read_only
from chainsim.errors import InputError
from chainsim.spec import Spec, is_built_in

Record = TypeVar("Record")


def is_trusted(component: Any) -> bool:
    """Whether it is built in, with all that it wraps. Another library's models are not."""
    if not is_built_in(component) or hasattr(component, "options"):
        return False
    inner = (getattr(component, key) for key in type(component).model_fields)
    return all(is_trusted(each) for each in inner if isinstance(each, Spec) or hasattr(each, "fit"))


def shown(values: Array) -> Array:
    return read_only(values.copy())


def snapshot(record: Record) -> Record:
    """A dataclass with a read-only copy of each of its arrays."""
    given: Any = record
    values = {field.name: getattr(given, field.name) for field in fields(given)}
    copies = {name: shown(each) for name, each in values.items() if isinstance(each, np.ndarray)}
    copy: Record = replace(given, **copies)
    return copy


def checked(place: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    array = np.array(values, dtype=float, order="C")
    if array.shape != shape:
        raise InputError(
            f"{place} returned shape {array.shape}; return {shape}, a row for each lane"
        )
    require_finite(place, array)
    return array


def require_finite(place: str, values: Array) -> None:
    if not np.isfinite(values).all():
        raise InputError(f"{place} returned a missing or infinite value; return finite numbers")
