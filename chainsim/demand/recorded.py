"""Demand that was recorded: a list of values, or the items of a file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from chainsim.base.arrays import Mask, or_zero
from chainsim.base.errors import InputError, SettingError
from chainsim.base.random_streams import Streams, block_lengths
from chainsim.base.settings import REQUIRED, Flag, Number, Spec, Whole, setting
from chainsim.data.answers import with_saved_answers
from chainsim.data.cells.text import beside_scenario
from chainsim.data.keys import as_list
from chainsim.data.options import ReadOptions
from chainsim.demand.base import Realisation
from chainsim.demand.holidays import Holidays
from chainsim.demand.known import KnownInAdvance
from chainsim.demand.stores import Stores, read_stores

if TYPE_CHECKING:
    from chainsim.data.history.panel import Panel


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
    """A text file, a workbook or a Parquet file in any layout. Each item is one replication.

    Where one file feeds several stores, an item that a store never lists has no demand there. An
    item's training starts when the last store that lists it does; `gaps = "zero"` starts them all
    together.
    """

    kind: Literal["file"] = "file"
    path: Path = setting(
        REQUIRED, "The file, relative to the scenario", give='a path, such as "sales.csv"'
    )
    promotion: str | tuple[str, ...] | None = setting(
        None,
        "Columns that are known in advance, such as a deal flag or the price",
        give='a column\'s name, or a list of them, such as ["deal"]',
        min_length=1,
    )
    forecast: str | None = setting(
        None, "The column of your own forecast of each period", give="a column's name", min_length=1
    )
    holidays: str | None = setting(
        None,
        "The country or region whose public holidays apply",
        give='a code, such as "DE" or "DE-BY"',
    )
    in_stock: str | None = setting(
        None,
        "A column that is false or 0 where stock ran out; demand there is estimated from the sales",
        give="a column's name",
        min_length=1,
    )
    skip_gaps: Flag = setting(
        False,
        "Whether every item runs, and periods with no record are neither learnt from nor scored",
        give="true or false",
    )

    def __init__(self, /, **keys: Any) -> None:
        try:
            keys = with_saved_answers(keys, keys["answers"]) if keys.get("answers") else keys
        except InputError as error:
            raise SettingError("answers", f"reads {error}") from None
        super().__init__(**keys)

    @field_validator("path", "answers")
    @classmethod
    def _anchored(cls, path: Path | None) -> Path | None:
        return path and beside_scenario(path)

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        _ = self.whole if self.where and None in self.where.values() else self.panel
        _ = self._holidays if self.holidays and "panel" in self.__dict__ else None
        return self

    @classmethod
    def holding(cls, panel: "Panel", **keys: Any) -> Self:
        """The demand that `keys` would read, from a panel that has been read already."""
        demand = cls.model_construct(**keys)
        demand.__dict__["whole"] = Stores(panel, [], ()).with_promotions(demand.promotion_columns)
        return demand

    @property
    def promotion_columns(self) -> list[str]:
        return as_list(self.promotion or ())

    @property
    def tells_ahead(self) -> bool:
        return bool(self.promotion or self.forecast or self.holidays)

    @cached_property
    def whole(self) -> Stores:
        """Read once. Workers are sent their items, and need not see the file."""
        options = {key: getattr(self, key) for key in ReadOptions.model_fields}
        promotions = self.promotion_columns
        if len({*promotions, self.forecast}) <= len(promotions):
            raise SettingError("promotion", "and forecast name a column twice; name each once")
        stores = read_stores(
            self.path,
            options,
            promotions=promotions,
            forecast=self.forecast,
            in_stock=self.in_stock,
        )
        for column in stores.empty_columns():
            key = {self.forecast: "forecast", self.in_stock: "in_stock"}.get(column, "promotion")
            raise SettingError(key, f'has "{column}", which is empty in every row; name another')
        stores = stores.with_promotions(promotions)
        return stores.with_hidden_demand(self.in_stock, promotions) if self.in_stock else stores

    @cached_property
    def _holidays(self) -> Holidays | None:
        return None if self.holidays is None else Holidays(self.holidays, self.panel.calendar)

    @cached_property
    def panel(self) -> "Panel":
        return self.whole.panel(self.where or {})

    @cached_property
    def _rows(self) -> dict[int, int]:
        """The row of each item, where that is not its number."""
        return {}

    def only(self, replications: Sequence[int]) -> Self:
        """A copy that can generate these items and holds no others, to send to a worker."""
        panel, rows, copy = self.panel, list(replications), self.model_copy()
        items = [""] * (max(rows) + 1)
        for row in rows:
            items[row] = panel.items[row]
        kept = {name: getattr(panel, name)[rows] for name in ("values", "recorded", "starts")}
        kept["extra"] = {name: table[rows] for name, table in panel.extra.items()}
        copy.__dict__["panel"] = replace(panel, items=items, ids=panel.ids[:0], **kept)
        copy.__dict__["_rows"] = {row: at for at, row in enumerate(rows)}
        del copy.__dict__["whole"]
        return copy

    def __hash__(self) -> int:
        return hash((self.path, *(self.where or {}).items()))

    def narrowed_to(self, where: Mapping[str, Any]) -> Self:
        """For another store of the same file, which is not read again."""
        stores = {column: where[column] for column in self.whole.columns if column in where}
        where = {**(self.where or {}), **stores}
        copy = self.model_copy(update={"where": where})
        copy.__dict__["panel"] = self.whole.panel(where)
        _ = copy._holidays
        return copy

    @property
    def length(self) -> int:
        return int(self.panel.values.shape[1])

    def generate(self, streams: Streams, periods: int) -> Realisation:
        """An item has no demand before its first record."""
        values = self.panel.values[self._rows_of(streams.replications), :periods]
        return Realisation([or_zero(values)])

    def known(self, replications: Sequence[int]) -> KnownInAdvance:
        rows, extra = self._rows_of(replications), self.panel.extra
        return KnownInAdvance(
            promotions=tuple(extra[name][rows].T for name in self.promotion_columns),
            forecasts=None if self.forecast is None else extra[self.forecast][rows].T,
            holidays=self._holidays,
        )

    def recorded(self, replications: Sequence[int]) -> Mask:
        """`(periods, replications)`. A gap that is known to be zero counts as a record."""
        return (self.panel.recorded[self._rows_of(replications)] | self.all_gaps_are_zeros).T

    def _rows_of(self, replications: Sequence[int]) -> list[int]:
        return [self._rows.get(replication, replication) for replication in replications]
