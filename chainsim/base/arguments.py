"""Checking the plain arguments of public functions."""

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError


def as_series(name: str, values: ArrayLike) -> Array:
    """A copy of a user's values as finite floats."""
    try:
        series = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only, with none missing: {error}") from None
    if series.ndim != 1:
        raise InputError(f"{name} has shape {series.shape}; give one series, as a flat list")
    if not np.isfinite(series).all():
        position = int(np.flatnonzero(~np.isfinite(series))[0])
        raise InputError(
            f"{name} has a missing or infinite value ({series[position]}) at position {position}; "
            "fill the gap, or pass the part after it"
        )
    return series


def whole_number(name: str, value: int, least: int) -> int:
    if not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} is {value!r}; give a whole number, {least} or more")
    return int(value)
