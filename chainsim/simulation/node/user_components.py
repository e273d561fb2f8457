"""The border between the engine and a user's own component.

Built-in components work on the engine's own arrays. A user's gets read-only copies, which it may
keep, and what it returns is checked and copied, so that it may reuse its arrays.
"""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arrays import Array, read_only
from chainsim.base.errors import InputError
from chainsim.base.settings import Spec, is_built_in, shown
from chainsim.forecasting.libraries.adapter import Adapter
from chainsim.policies.base import Order, Outlook

Record = TypeVar("Record")
PLAIN = (str, int, float, tuple, type(None))


def is_trusted(component: Any) -> bool:
    """Whether it is built in, with all that it wraps. Another library's models are not."""
    if not is_built_in(component) or isinstance(component, Adapter):
        return False
    return all(is_trusted(value) for value in vars(component).values() if _is_component(value))


def _is_component(value: object) -> bool:
    """Whether a setting is another component, such as the forecaster that `refit` wraps."""
    if isinstance(value, PLAIN):
        return False
    return isinstance(value, Spec) or hasattr(value, "fit") or hasattr(value, "start")


def read_only_copy(values: Array) -> Array:
    return read_only(values.copy())


def snapshot(record: Record) -> Record:
    """A dataclass with a read-only copy of each of its arrays."""
    given: Any = record
    values = {field.name: getattr(given, field.name) for field in fields(given)}
    copies = {name: read_only_copy(a) for name, a in values.items() if isinstance(a, np.ndarray)}
    copy: Record = replace(given, **copies)
    return copy


def checked(place: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{place} returned {shown(values)}; return an array of numbers") from None
    if array.shape != shape:
        raise InputError(
            f"{place} returned shape {array.shape}; return {shape}, a row for each lane"
        )
    require_finite(place, array)
    return array


def require_finite(place: str, values: Array) -> None:
    if not np.isfinite(values).all():
        raise InputError(f"{place} returned a missing or infinite value; return finite numbers")


def require_function(place: str, started: object, parameter: str) -> None:
    if not callable(started):
        mend = f"return a function of the {parameter}, such as one of its own methods"
        raise InputError(f"{place}.start returned {shown(started)}; {mend}")


def likely_slip(error: Exception) -> str:
    """The mend for an error in a user's policy, if it is one of the common ones."""
    if "truth value of an array" in str(error):
        return "An outlook has a number for each lane; use np.where and np.maximum, not if and max."
    if "read-only" in str(error):
        return "An outlook's arrays cannot be changed; work on a copy."
    if isinstance(error, AttributeError) and isinstance(error.obj, Outlook):
        return f"An outlook has {', '.join(field.name for field in fields(Outlook))}."
    if "NoneType" in str(error):
        return "Some parts of an outlook are None unless the policy asks; see chainsim.Outlook."
    return ""


def require_traceable(place: str, order: Order, lanes: int) -> None:
    """A run reads only an order's quantity, but a trace shows its level and workings too."""
    try:
        level = np.nan if order.order_up_to is None else order.order_up_to
        for values in (level, *order.workings.values()):
            np.broadcast_to(np.asarray(values, dtype=float), lanes)
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"{place} returned an order that cannot be traced; give order_up_to a number for each "
            "lane, and workings a dict of such arrays"
        ) from None
