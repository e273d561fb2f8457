"""Demand that was recorded: a list of values, or the items of a file."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from chainsim.data.options import ReadOptions
from chainsim.data.panel import Panel, to_panel
from chainsim.data.reader import read_records
from chainsim.data.text import beside_scenario
from chainsim.demand.base import Realisation
from chainsim.demand.stores import Stores
from chainsim.errors import InputError, SettingError
from chainsim.randomness import Streams, block_lengths
from chainsim.spec import REQUIRED, Number, Spec, Whole, setting


class Recorded(Spec):
    """What both kinds of recorded demand have."""

    season_length: Whole = setting(
        1, "Periods in a season, for forecasters", give="a whole number, such as 12", ge=1
    )

    @property
    def length(self) -> int:
        raise NotImplementedError


class Series(Recorded):
    """The same given values in every replication."""

    kind: Literal["series"] = "series"
    values: tuple[Number, ...] = setting(
        REQUIRED,
        "Demand in periods 0, 1, 2, …",
        give="a list of numbers with none missing, such as [5, 8, 6]",
        min_length=1,
    )

    @model_validator(mode="after")
    def _can_be_squared(self) -> Self:
        if max(map(abs, self.values)) > 1e100:
            raise SettingError("values", "holds a number beyond 1e100; use larger units")
        return self

    @property
    def length(self) -> int:
        return len(self.values)

    def generate(self, streams: Streams, periods: int) -> Realisation:
        parts = np.split(np.array(self.values[:periods]), np.cumsum(block_lengths(periods))[:-1])
        return Realisation(np.tile(part, (len(streams.replications), 1)) for part in parts)


class DemandFile(ReadOptions, Recorded):
    """A CSV, TSV, xlsx or Parquet file in any layout. Each item is one replication."""

    kind: Literal["file"] = "file"
    path: Path = setting(
        REQUIRED, "The file, relative to the scenario", give='a path, such as "sales.csv"'
    )
    where: dict[str, str | Whole | None] | None = setting(
        None,
        "Only the rows with these values, where one file feeds several nodes",
        give="a table of columns and values, such as { store = 5 }",
        min_length=1,
    )

    @field_validator("path")
    @classmethod
    def _anchored(cls, path: Path) -> Path:
        return beside_scenario(path)

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        _ = self.whole if self.where and None in self.where.values() else self.panel
        return self

    @cached_property
    def whole(self) -> Stores:
        """Read once, and sent to workers with the scenario: they need not see the file."""
        options, columns = self, list(self.where or ())
        if columns and self.item is not None:
            items = [self.item] if isinstance(self.item, str) else self.item
            options = self.model_copy(update={"item": tuple(dict.fromkeys([*columns, *items]))})
        try:
            records = read_records(self.path, options)
        except InputError as error:
            raise SettingError("", f"reads {error}") from None
        try:
            return Stores(to_panel(records, self.gaps), columns)
        except SettingError:
            raise
        except InputError as error:
            raise SettingError("", f"reads {self.path}: {error}") from None

    @cached_property
    def panel(self) -> Panel:
        return self.whole.panel(self.where or {})

    def __hash__(self) -> int:
        return hash((self.path, *(self.where or {}).items()))

    def narrowed_to(self, where: Mapping[str, Any]) -> Self:
        """For another store of the same file, which is not read again."""
        copy = self.model_copy(update={"where": dict(where)})
        copy.__dict__["panel"] = self.whole.panel(where)
        return copy

    @property
    def length(self) -> int:
        return int(self.panel.values.shape[1])

    def generate(self, streams: Streams, periods: int) -> Realisation:
        return Realisation([self.panel.values[list(streams.replications), :periods]])
