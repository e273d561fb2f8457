"""A table of forecasts by item, by the period in which they were made, and by step."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices
from chainsim.base.errors import InputError
from chainsim.base.settings import listed, plain
from chainsim.data.cells.grid import Column, renumbered
from chainsim.data.cells.sources import from_bytes
from chainsim.data.cells.text import blaming
from chainsim.data.layout.columns import find_column
from chainsim.data.layout.header import plain_table
from chainsim.data.layout.items import items_in, names_of
from chainsim.data.limits import MOST_CELLS
from chainsim.data.options import ReadOptions
from chainsim.data.values.numbers import parse_numbers
from chainsim.data.values.periods import parse_periods
from chainsim.data.words import USUAL_NAMES, simplified

NAMES = {
    "item": f"{USUAL_NAMES['item']} replication",
    "made_in": "madein origin cutoff",
    "step": "step horizon h",
    "forecast": "forecast value yhat",
}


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


@lru_cache(maxsize=2)
def from_file(raw: bytes, path: Path, layout: Layout) -> ForecastTable:
    """Cached by content, so that the cases of a sweep share one table."""
    _, grid, sha256, _ = from_bytes(raw, path, ReadOptions(), first_sheet=True)
    with blaming(path):
        table = plain_table(grid)
        found = {
            role: [table.header.index(name) for name in names]
            for role, names in _columns(table.header, layout).items()
        }
        rows, ids, lines = items_in(table, found["item"])
        items = names_of(ids, lines, "")
        made_in = table.column(found["made_in"][0])
        periods = parse_periods(made_in, layout.date_format)
        columns, order = renumbered(periods.codes)
        steps = _steps(table.column(*found["step"])) if found["step"] else np.ones(len(table), int)
        keys = pd.DataFrame({"row": rows, "column": columns, "step": steps})
        if (again := keys.duplicated()).any():
            at = int(again.argmax())
            raise InputError(
                f"line {table.lines[at]} repeats a forecast made in "
                f"{made_in.texts[made_in.codes[at]]}; remove it, or set item and step to the "
                "columns that tell the rows apart"
            )
        shape = len(items), len(order), int(steps.max())
        if shape[0] * shape[1] * shape[2] > MOST_CELLS:
            raise InputError("it spans too many items, periods and steps; check those columns")
        values = np.full(shape, np.nan)
        numbers = parse_numbers(table, found["forecast"], layout.decimal)
        values[rows, columns, steps - 1] = numbers.values[:, 0]
    labels = pd.Index(periods.stamps[order]).tolist()
    return ForecastTable(
        sha256, values, items if found["item"] else None, labels, not found["step"]
    )


def _columns(header: list[str], layout: Layout) -> dict[str, list[str]]:
    found = {
        role: [
            find_column(header, role, name)
            for name in ([names] if isinstance(names, str) else names)
        ]
        for role in NAMES
        if (names := getattr(layout, role)) is not None
    }
    taken = [name for names in found.values() for name in names]
    if len(set(taken)) < len(taken):
        raise InputError(f"{listed(found)} name the same column twice; give each its own")
    for role in [role for role in NAMES if role not in found]:
        usual = [name for name in header if simplified(name) in NAMES[role].split()]
        found[role] = [find_column(header, role, name) for name in usual if name not in taken]
    if not found["made_in"]:
        raise InputError(
            "no column says when a forecast was made; set made_in to the one that holds the last "
            f"period whose demand was known, not the period forecast. There are {listed(header)}"
        )
    for role in ("made_in", "step", "forecast"):
        if len(found[role]) > 1 or (role == "forecast" and not found[role]):
            choices = listed(found[role] or header, most=12)
            raise InputError(f"the {role} column is not clear; set {role} to one of {choices}")
    return found


def _steps(column: Column) -> Indices:
    for at, text in enumerate(column.texts):
        if not re.fullmatch(r"0*[1-9][0-9]{0,5}(\.0+)?", text):
            raise InputError(
                f'line {column.line_of(at)}: {column.name} is "{text}"; give a whole number, '
                "1 for the next period"
            )
    return np.array([float(text) for text in column.texts], dtype=np.int64)[column.codes]
