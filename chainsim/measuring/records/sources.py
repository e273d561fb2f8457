"""Where each tier's records are: its file, and the reader's options that pick it out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.answers import saved_answers, saved_tiers
from chainsim.data.cells.sources import Source, name_of
from chainsim.data.cells.text import as_path, blaming
from chainsim.data.keys import argument, as_list
from chainsim.data.questions import merged
from chainsim.data.reader import table_of
from chainsim.measuring.records.one_file import Part, Wanted, parts_of, per_tier, round_column

Records = Source | Mapping[str, Any]
"""A file or a DataFrame; or a dict of it as `path` and the reader's options for it alone."""


class TierSource(NamedTuple):
    """One tier's records.

    Attributes:
        number: From 1, for customer demand.
        is_stock: Whether they are closing stock, whose change is added to the tier below.
        has_own_file: Whether the user gave a file for each tier.
    """

    number: int
    name: str
    path: Source
    options: dict[str, Any]
    is_stock: bool
    has_own_file: bool

    @property
    def section(self) -> str:
        """Where its options are in a file of saved answers."""
        return f"tier_{self.number}"

    def with_options(self, options: Mapping[str, Any]) -> "TierSource":
        return self._replace(options=merged(self.options, options))


def tier_sources(
    records: Sequence[Records], wanted: Wanted, names: Any, reading: Mapping[str, Any]
) -> list[TierSource]:
    tables = [merged(reading, _as_dict(each)) for each in records]
    has_own_files = len(tables) > 1
    saved = saved_tiers(reading.get("answers"))
    if len(tables) == 1 and saved > 1 and not (wanted.quantity or wanted.tier or wanted.tiers):
        tables *= saved
    if len(tables) == 1:
        table, answers = table_of(tables[0]["path"], _options(tables[0]), section="tier_1")
        with blaming(name_of(tables[0]["path"])):
            parts = parts_of(table, wanted)
        if not tables[0].get("period") and (rounds := round_column(table)):
            answers["period"] = rounds
        tables = [merged(tables[0] | answers, part.options) for part in parts]
    elif tables:
        parts = _one_for_each_file(len(tables), wanted)
        tables = [merged(part.options, table) for part, table in zip(parts, tables, strict=True)]
    if len(tables) < 2:
        raise InputError(
            "there is nothing to compare; give customer demand and then the orders, as two files "
            "or as two tiers of one"
        )
    for number, table_options in enumerate(tables, 1):
        earlier = saved_answers(reading.get("answers"), f"tier_{number}")
        table_options["quantity"] = table_options.get("quantity") or earlier.get("quantity")
    flows = len(tables) - len(wanted.stock)
    named = _default_names(tables[:flows], parts[:flows]) + _derived_names(wanted.stock)
    named = _checked(names, len(tables)) if names is not None else _distinct(named)
    return [
        TierSource(at + 1, named[at], table["path"], _options(table), at >= flows, has_own_files)
        for at, table in enumerate(tables)
    ]


def _as_dict(records: Records) -> dict[str, Any]:
    own = dict(records) if isinstance(records, Mapping) else {"path": records}
    if "path" not in own:
        raise InputError('a dict of records has no "path"; give its file or DataFrame there')
    return own


def _options(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key != "path"}


def _one_for_each_file(files: int, wanted: Wanted) -> list[Part]:
    """The last files hold the stocks, if any are named."""
    if wanted.tier is not None or wanted.tiers:
        raise InputError(
            f"{argument('tier')} and {argument('tiers')} pick the tiers out of a single file, but "
            f"there are {files} files; remove them, or give one file"
        )
    flows = files - len(wanted.stock)
    if flows < 1:
        raise InputError(
            f"{argument('stock')} names {len(wanted.stock)} column(s), for {files} files; give the "
            "sales first, and then a file for each stock"
        )
    columns = per_tier("quantity", wanted.quantity or [None], flows) + wanted.stock
    return [Part(None, {"quantity": column}) for column in columns]


def _default_names(tables: list[dict[str, Any]], parts: list[Part]) -> list[str]:
    """After the values, files, sheets or columns, whichever first tell the tiers apart."""
    for candidates in (
        [part.name for part in parts],
        [_stem(table["path"]) for table in tables],
        [table.get("sheet") for table in tables],
        [table["quantity"] for table in tables],
        [_chosen_value(table.get("where")) for table in tables],
    ):
        if all(isinstance(each, str) for each in candidates) and len({*candidates}) == len(tables):
            return [str(each) for each in candidates]
    upstream = range(1, len(tables))
    return ["demand", *(f"orders {n}" if len(tables) > 2 else "orders" for n in upstream)]


def _derived_names(stock: list[str]) -> list[str]:
    return ["orders"] if len(stock) == 1 else [f"orders by {name}" for name in stock]


def _distinct(names: list[str]) -> list[str]:
    return [f"{name} {at}" if name in names[:at] else name for at, name in enumerate(names)]


def _checked(given: Any, tiers: int) -> list[str]:
    names = [str(name) for name in as_list(given)]
    if not len(names) == len(set(names)) == tiers:
        raise InputError(f"the tiers are named {listed(names)}; give {tiers} different names")
    return names


def _stem(source: Source) -> str | None:
    return None if isinstance(source, pd.DataFrame) else Path(as_path("records", source)).stem


def _chosen_value(where: Any) -> str | None:
    if not isinstance(where, Mapping):
        return None
    return "/".join(str(value) for values in where.values() for value in as_list(values))
