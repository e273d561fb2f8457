"""Reading a table of forecasts from a file."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from chainsim.base.arrays import Indices
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.grid import Column, renumbered
from chainsim.data.cells.sources import from_bytes
from chainsim.data.cells.text import blaming
from chainsim.data.layout.columns import find_column
from chainsim.data.layout.items import items_in, names_of
from chainsim.data.limits import MOST_CELLS
from chainsim.data.options import ReadOptions
from chainsim.data.outline.header import plain_table
from chainsim.data.values.numbers import parse_numbers
from chainsim.data.values.periods import parse_periods
from chainsim.data.words import USUAL_NAMES, simplified
from chainsim.forecasting.supplied.table import ForecastTable, Layout

NAMES = {
    "item": f"{USUAL_NAMES['item']} replication",
    "made_in": "madein origin cutoff",
    "step": "step horizon h",
    "forecast": "forecast value yhat",
}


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
