"""Supplied forecasts as a forecaster."""

from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import PlainValidator, field_validator, model_validator

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import Spec, setting
from chainsim.data.cells.text import beside_scenario, read_bytes
from chainsim.forecasting.base import ForecastTask, Model
from chainsim.forecasting.supplied.lookup import Lookup
from chainsim.forecasting.supplied.table import ForecastTable, Layout, from_values

A_COLUMN = "a column's name"


def _as_table(values: Any) -> ForecastTable | None:
    return values if isinstance(values, ForecastTable | None) else from_values(values)


class Supplied(Spec):
    """Forecasts of your own, by the period in which each was made, after its demand was seen.

    They come from a file with one row for each item, period and step, or from `values`.
    Without steps, one value is the forecast of each of the coming periods.

    The file's columns are found by these headings, unless the key of the same name picks another:

    - `item`, `replication`, or a heading as in a demand file. It holds an item of the demand file,
      or else a replication's number. Without it, all replications get the same forecasts.
    - `made_in`, `origin` or `cutoff`. Periods are labelled as in the demand file, or else counted
      from 0. A column called `period` or `date` is never taken for this unasked, because it might
      hold the period that is forecast.
    - `step`, `horizon` or `h`.
    - `forecast`, `value` or `yhat`. It is the demand of one period, not of the lead time.

    Every period needs forecasts up to the protection interval, and further if the supplier projects
    the node's orders. A missing forecast, or a label off the demand's calendar, is refused on
    loading. Other items and periods are ignored. `fis` and `inferred_orders` cannot be used,
    because they need forecasts of a second series.
    """

    kind: Literal["supplied"] = "supplied"
    forecasts_totals: ClassVar[bool] = False
    path: Path | None = setting(
        None, "The file, relative to the scenario", give='a path, such as "forecasts.csv"'
    )
    values: Annotated[ForecastTable | None, PlainValidator(_as_table)] = setting(
        None,
        "In place of a file: the forecasts made in periods 0, 1, 2, …",
        give="a number for each period, or a list of steps for each, or a table of those by item",
    )
    item: str | tuple[str, ...] | None = setting(
        None, "The column or columns that name an item", give="a column's name, or a list of them"
    )
    made_in: str | None = setting(
        None, "The column of the last period whose demand was known", give=A_COLUMN
    )
    step: str | None = setting(None, "The column of periods ahead, 1 for the next", give=A_COLUMN)
    forecast: str | None = setting(None, "The column of forecasts", give=A_COLUMN)
    decimal: Literal[".", ","] | None = setting(
        None, "The decimal mark, where the file leaves doubt", give='"." or ","'
    )
    date_format: str | None = setting(
        None, "How dates are written, where the file leaves doubt", give='a format, as "%d/%m/%Y"'
    )

    @field_validator("path")
    @classmethod
    def _anchored(cls, path: Path | None) -> Path | None:
        return path and beside_scenario(path)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        for key in ("path", *Layout._fields):
            if self.values is not None and getattr(self, key) is not None:
                raise SettingError(key, "is for a file, but values is set; remove one of the two")
        _ = self.table
        return self

    @cached_property
    def table(self) -> ForecastTable:
        """Read once, and sent to workers with the scenario: they need not see the file."""
        if self.values is not None:
            return self.values
        if self.path is None:
            raise SettingError("path", f"is missing; give {self.mend('path')}, or set values")
        from chainsim.forecasting.supplied.file import from_file

        layout = Layout(*(getattr(self, key) for key in Layout._fields))
        try:
            return from_file(read_bytes(self.path), self.path, layout)
        except InputError as error:
            raise SettingError("", f"reads {error}") from None

    def fit(self, history: Array, task: ForecastTask) -> Model:
        source = "values" if self.path is None else self.path.name
        return _Reading(self.table, source, len(history), task)


class _Reading:
    def __init__(self, table: ForecastTable, source: str, lanes: int, task: ForecastTask) -> None:
        self._source, self._steps, self._period = source, task.steps, task.first_period
        names = (task.calendar and task.items) or task.replications or range(lanes)
        try:
            self._lookup = Lookup(table, [str(name) for name in names], task.calendar)
        except InputError as error:
            raise self._named(error) from None

    def update(self, demand: Array) -> Array:
        self._period += 1
        try:
            return self._lookup.made_in(self._period - 1, self._steps)
        except InputError as error:
            raise self._named(error) from None

    def _named(self, error: InputError) -> InputError:
        return InputError(f"the supplied forecaster ({self._source}) {error}")

    def describe(self, lane: int) -> str:
        return f"forecasts supplied in {self._source}"
