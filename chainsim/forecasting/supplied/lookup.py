"""Finding a lane's forecasts: lining a table up with the demand's items and calendar."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.calendar import as_written
from chainsim.forecasting.supplied.table import ForecastTable

if TYPE_CHECKING:
    from chainsim.data.values.periods import Labels


class Lookup:
    """The forecasts of some lanes. An error completes "the forecaster …".

    `names` are the lanes' items, or their replications if demand is not from a file.
    """

    def __init__(
        self, table: ForecastTable, names: Sequence[str], calendar: "Labels | None"
    ) -> None:
        self._table, self._names, self._calendar = table, names, calendar
        self._noun = "replication" if calendar is None else "item"
        self._columns = {period: column for column, period in enumerate(_periods(table, calendar))}
        rows = {item: row for row, item in enumerate(table.items or ())}
        if rows and (absent := [name for name in names if name not in rows]):
            raise InputError(
                f'has no forecasts for {self._noun} "{absent[0]}"; add them. '
                f"It has those of {listed(rows, most=5)}"
            )
        self._rows = np.array([rows.get(name, 0) for name in names], dtype=np.int64)

    def made_in(self, period: int, steps: int) -> Array:
        """`(lanes, steps)`, refusing any that is missing."""
        forecasts = np.full((len(self._rows), steps), np.nan)
        if (column := self._columns.get(period)) is not None:
            given = self._table.values[self._rows, column, :steps]
            forecasts[:, : steps if self._table.flat else given.shape[1]] = given
        if np.isnan(forecasts).any():
            lane, step = np.argwhere(np.isnan(forecasts))[0]
            whose = f' for {self._noun} "{self._names[lane]}"' if self._table.items else ""
            which = "" if self._table.flat else f" at step {step + 1}"
            reach = "" if self._table.flat else f", up to step {steps}"
            raise InputError(
                f"has no forecast{whose}{which} made in {self._in_words(period)}; give one in "
                f"every period of training and of the run{reach}"
            )
        return forecasts

    def _in_words(self, period: int) -> str:
        if self._calendar is None:
            return f"period {period}"
        labels = [as_written(label) for label, at in self._calendar.items() if at == period]
        counted = f"period {period}, counting from 0"
        return f"{labels[0]} ({counted})" if labels else counted


def _periods(table: ForecastTable, calendar: "Labels | None") -> Sequence[int]:
    """The period of each of the table's labels."""
    if table.labels is None:
        return range(table.values.shape[1])
    import pandas as pd

    from chainsim.data.values.periods import positions_of

    dated = isinstance(table.labels[0], pd.Timestamp)
    if calendar is None:
        if dated:
            raise InputError("has dates, but demand has none; give period numbers, counting from 0")
        return [int(label) for label in table.labels]
    own = f"{as_written(min(calendar))} to {as_written(max(calendar))}"
    mend = f"label them as in the demand file, which runs from {own}"
    if dated != isinstance(min(calendar), pd.Timestamp):
        raise InputError(f"has periods such as {as_written(table.labels[0])}; {mend}")
    strangers = [label for label in table.labels if label not in calendar]
    if not strangers:
        return [calendar[label] for label in table.labels]
    # Periods outside the demand file, or in its gaps, must leave its own where they were.
    together = positions_of(pd.Series([*calendar, *table.labels]))
    known, periods = np.split(together, [len(calendar)])
    shifts = known - list(calendar.values())
    if np.ptp(shifts) or len(set(periods)) < len(periods):
        inside = [label for label in strangers if min(calendar) < label < max(calendar)]
        examples = listed(map(as_written, inside or strangers), most=3)
        raise InputError(f"has periods that do not fit the demand's calendar ({examples}); {mend}")
    return [int(period) for period in periods - shifts[0]]
