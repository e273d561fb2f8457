"""From a planner's file to the history that a plan is made from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.calendar import Calendar
from chainsim.data.cells.sources import Source, name_of
from chainsim.data.cells.text import blaming
from chainsim.data.keys import argument, set_to
from chainsim.data.reader import read
from chainsim.planning.cautions import about_the_ends
from chainsim.planning.history import History, with_rows

LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Sales:
    """`season_known` is false for numbered periods, whose season has to be looked for."""

    name: str
    ids: pd.DataFrame
    history: History
    calendar: Calendar
    season_known: bool
    by_day_unasked: bool
    remarks: list[str]
    cautions: list[str]


def read_sales(
    source: Source,
    given: Mapping[str, Any],
    promotions: Sequence[str],
    forecast: str | None,
    season_length: int | None,
) -> Sales:
    """`given` holds the reader's options. A gap is passed over, unless it is known to be zero."""
    extra = [*promotions, *([] if forecast is None else [forecast])]
    if len(set(extra)) < len(extra):
        both = f"{argument('promotion')} and {argument('forecast')}"
        raise InputError(f"{both} name a column twice; name each once")
    reading = read(source, given, extra=extra, rates=promotions, whole_periods=True)
    records, panel, options = reading.records, reading.panel, reading.options
    with blaming(path := name_of(source)):
        real = panel.recorded | (options.gaps == "zero")
        demand = np.ascontiguousarray(np.where(real, panel.values, np.nan).T)
        if len(demand) < 2:
            raise InputError("it has one period; a plan needs a history of at least two")
        if np.nanmax(np.abs(demand)) > LARGEST:
            raise InputError(f"a quantity is above {LARGEST:g}; check the column")
        tables = {name: panel.extra[name].T for name in extra}
        sold = panel.recorded.T
        for name, table in tables.items():
            if np.isnan(table).all():
                raise InputError(f"{name} is empty in every row; name another column")
            if np.array_equal(with_rows(table, len(demand))[sold], demand[sold]):
                raise InputError(f"{name} equals the demand; name a column known in advance")
    calendar = panel.calendar
    season = season_length or calendar.season_length
    longer = {"day": 52, "hour": 7}.get(calendar.frequency or "", 0) * (season_length is None)
    history = History(
        demand,
        seasons=tuple(length for length in (season, season * longer) if length > 1),
        patience={"day": 28, "hour": 168}.get(calendar.frequency or "", 8),
        promotions=tuple(_as_cause(tables[name], len(demand)) for name in promotions),
        supplied=None if forecast is None else tables[forecast],
    )
    passed_over = "passed over, and never scored"
    understood = re.sub(r"filled with the [^.]*item's last[^.]*", passed_over, panel.understood)
    known = season_length is not None or calendar.frequency is not None
    remarks, cautions = [understood], [*reading.warnings, *about_the_ends(records, demand)]
    if extra:
        remarks.append(f"Took {listed(extra)} as known a lead time and a review period ahead.")
    if extra and records.transactions:
        cautions.append(
            f"Single sales have {listed(extra)} only where something sold, which gives demand away "
            "and flatters the hold-out. Give a row for every item and period instead."
        )
    gaps = (~real & ~np.isnan(panel.values)).sum()
    if options.gaps is None and gaps and not (demand == 0).any():
        cautions.append(
            f"The file has {gaps:,} gap(s) and no zeros. If nothing was sold in them, the levels "
            f"are too high: {set_to('gaps', 'zero')}."
        )
    by_day = records.transactions and options.frequency is None and calendar.frequency == "day"
    return Sales(path.name, panel.ids, history, calendar, known, by_day, remarks, cautions)


def _as_cause(table: Array, periods: int) -> Array:
    """A column that is always filled in and positive is like a price, and acts by its logarithm.

    In any other, an empty cell is 0 as far ahead as the column reaches.
    """
    filled = ~np.isnan(table)
    values = table[filled]
    if values.min() > 0 and values.min() < values.max() and filled[:periods].mean() > 0.5:
        return np.asarray(np.log(table))
    reach = max(periods, int(np.flatnonzero(filled.any(axis=1))[-1]) + 1)
    causes = np.zeros((reach, table.shape[1]))
    causes[: len(table)] = np.nan_to_num(table[:reach])
    return causes
