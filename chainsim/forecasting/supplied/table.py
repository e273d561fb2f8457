"""A table of forecasts by item, by the period in which they were made, and by step."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import plain


@dataclass(frozen=True, repr=False)
class ForecastTable:
    """Tables with the same content are equal.

    Attributes:
        values: `(items, labels, steps)`, with NaN where there is no forecast.
        items: Their names, or None if one set of forecasts names no item.
        labels: When the forecasts were made, or None for periods 0, 1, 2, …
        flat: Whether one value stands for every step.
    """

    sha256: str
    values: Array = field(compare=False)
    items: list[str] | None = field(compare=False)
    labels: list[Any] | None = field(compare=False)
    flat: bool = field(compare=False)

    def __repr__(self) -> str:
        return f"forecasts {self.sha256[:8]}"


class Layout(NamedTuple):
    """How to read a file. A column that is not named is found by its usual names."""

    item: str | tuple[str, ...] | None
    made_in: str | None
    step: str | None
    forecast: str | None
    decimal: str | None
    date_format: str | None


def from_values(given: Any) -> ForecastTable:
    """From a number or a list of steps for each period, or from a mapping of items to those."""
    items = [str(item) for item in given] if isinstance(given, Mapping) else None
    parts = [np.array(plain(part)) for part in (given.values() if items else [given])]
    if any(part.dtype.kind not in "iuf" or not part.size for part in parts):
        raise ValueError("not numbers")
    if {part.ndim for part in parts} not in ({1}, {2}):
        raise ValueError("neither one value a period, nor one list a period")
    tables = [part.reshape(len(part), -1) for part in parts]
    values = np.full((len(tables), *np.max([table.shape for table in tables], axis=0)), np.nan)
    for row, table in zip(values, tables, strict=True):
        row[: table.shape[0], : table.shape[1]] = table
    if (np.abs(values) > 1e100).any():
        raise ValueError("too large to be squared")
    flat = parts[0].ndim == 1
    content = repr((items, values.shape, flat)).encode() + values.tobytes()
    return ForecastTable(hashlib.sha256(content).hexdigest(), values, items, None, flat)
