"""Reading the records of each tier."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.answers import saved_answers, saved_tiers
from chainsim.data.cells.sources import Source
from chainsim.data.cells.text import as_path
from chainsim.data.history.panel import Panel
from chainsim.data.keys import AS_FLAGS, argument
from chainsim.data.questions import merged
from chainsim.data.reader import read

Records = Source | Mapping[str, Any]
"""A file or a DataFrame; or a dict of it as `path` and the reader's options for it alone."""


class Tier(NamedTuple):
    """`known` is where values are facts: recorded, or zeros that the user vouched for."""

    name: str
    panel: Panel
    known: Mask
    warnings: Sequence[str] = ()


def per_tier(name: str, given: Any, tiers: int) -> list[Any]:
    """One value for all tiers, or one for each."""
    values = list(given) if isinstance(given, list | tuple | np.ndarray) else [given]
    if len(values) not in (1, tiers):
        raise InputError(
            f"{argument(name)} has {len(values)} values, for {tiers} tiers; give one for all, or "
            "one for each, from the customers upstream"
        )
    return values * (tiers // len(values))


def read_tiers(
    records: Sequence[Records], quantity: Any, names: Any, reading: Mapping[str, Any]
) -> list[Tier]:
    """A tier for each file, or for each `quantity` column of a single file."""
    if len(records) == 1 and isinstance(quantity, list | tuple):
        records = list(records) * len(quantity)
    elif len(records) == 1:
        records = list(records) * max(saved_tiers(reading.get("answers")), 1)
    if len(records) < 2:
        columns = "--quantity sales --quantity orders" if AS_FLAGS.get() else "a list as quantity"
        raise InputError(
            "there is nothing to compare; give customer demand and then the orders, as two files, "
            f"or as two columns of one file with {columns}"
        )
    tables: list[dict[str, Any]] = []
    for each, column in zip(records, per_tier("quantity", quantity, len(records)), strict=True):
        column = column or saved_answers(reading.get("answers"), _section(len(tables))).get(
            "quantity"
        )
        own = dict(each) if isinstance(each, Mapping) else {"path": each}
        if "path" not in own:
            raise InputError('a dict of records has no "path"; give its file or DataFrame there')
        tables.append(merged({**reading, "quantity": column}, own))
    named = zip(_names(names, tables), tables, strict=True)
    return [_read(name, _section(at), **table) for at, (name, table) in enumerate(named)]


def _section(tier: int) -> str:
    """Where a tier's options are in a file of saved answers."""
    return f"tier_{tier + 1}"


def _read(name: str, section: str, /, path: Source, **keys: Any) -> Tier:
    reading = read(path, keys, whole_periods=True, section=section)
    panel = reading.panel
    known = ~np.isnan(panel.values) if reading.options.gaps == "zero" else panel.recorded
    return Tier(name, panel, known, reading.warnings)


def _names(given: Any, tables: list[dict[str, Any]]) -> list[str]:
    """Unless they are given: the files' names, or else the columns', if those tell tiers apart."""
    if given is not None:
        names = [str(name) for name in (given if isinstance(given, list | tuple) else [given])]
        if not len(names) == len(set(names)) == len(tables):
            raise InputError(
                f"the tiers are named {listed(names)}; give {len(tables)} different names"
            )
        return names
    stems = [_stem(table["path"]) for table in tables]
    for candidates in (stems, [table["quantity"] for table in tables]):
        if all(isinstance(each, str) for each in candidates) and len({*candidates}) == len(tables):
            return [str(each) for each in candidates]
    upstream = range(1, len(tables))
    return ["demand", *(f"orders {n}" if len(tables) > 2 else "orders" for n in upstream)]


def _stem(source: Source) -> str | None:
    return None if isinstance(source, pd.DataFrame) else Path(as_path("records", source)).stem
