"""Demand that was recorded: a list of values, or the items of a file."""

from functools import cached_property
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from chainsim.data.options import ReadOptions
from chainsim.data.panel import Panel, to_panel
from chainsim.data.reader import read_records
from chainsim.data.text import beside_scenario
from chainsim.demand.base import Realisation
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
    """A CSV file with one row for each item and period. Each item is one replication."""

    kind: Literal["file"] = "file"
    path: Path = setting(
        REQUIRED, "The file, relative to the scenario", give='a path, such as "sales.csv"'
    )

    @field_validator("path")
    @classmethod
    def _anchored(cls, path: Path) -> Path:
        return beside_scenario(path)

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        try:
            _ = self.panel
        except InputError as error:
            raise SettingError("", f"reads {error}") from None
        return self

    @cached_property
    def panel(self) -> Panel:
        """Read once, and sent to workers with the scenario: they need not see the file."""
        records = read_records(self.path, self)
        try:
            return to_panel(records, self.gaps)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None

    @property
    def length(self) -> int:
        return int(self.panel.values.shape[1])

    def generate(self, streams: Streams, periods: int) -> Realisation:
        return Realisation([self.panel.values[list(streams.replications), :periods]])
