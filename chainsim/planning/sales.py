"""From a planner's file to the history that a plan is made from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import listed
from chainsim.data.calendar import Calendar
from chainsim.data.cautions import about_gaps, about_the_ends
from chainsim.data.cells.sources import Source, name_of
from chainsim.data.cells.text import blaming
from chainsim.data.history.panel import Panel
from chainsim.data.keys import argument
from chainsim.data.options import Gaps
from chainsim.data.reader import read
from chainsim.data.side_tables.in_stock import (
    about_a_stock_column,
    about_stockouts,
    is_column,
    stock_in_table,
)
from chainsim.demand.holidays import Holidays
from chainsim.demand.known import as_promotion, rows_from, without_unknown_prices
from chainsim.demand.stockouts.history import with_hidden_demand

LARGEST = 1e100


class Stockouts(NamedTuple):
    """Where stock ran out, and the demand that this hid.

    Attributes:
        ran_out: `(periods, items)`.
        lost: Each item's expected demand less its sales.
        sold: The sales of all items.
        share_of_periods: Of those since an item's first sale, the share that ran out.
    """

    ran_out: Mask
    lost: Array
    sold: float
    share_of_periods: float
    cautions: list[str]


@dataclass(frozen=True, eq=False)
class Sales:
    """A sales file as a plan takes it.

    Attributes:
        demand: `(periods, items)`, with NaN where nothing was recorded. Where stock ran out it is
            an estimate, as in the panel.
        gaps: How the panel's gaps were filled.
        known: The keys `promotion`, `forecast` and `holidays` of a demand, as far as they are set.
        season: Periods in the shortest season; 1 for none.
        season_given: The user set that, so there is no longer one.
        understood: How the file was read, in words.
        by_weekday: Where days were added up into weeks, the demand of all items, `(weeks, 7)`.
    """

    name: str
    panel: Panel
    demand: Array
    gaps: Gaps
    known: dict[str, Any]
    season: int
    season_given: bool
    by_day_unasked: bool
    understood: str
    cautions: list[str]
    stockouts: Stockouts | None = None
    by_weekday: Array | None = None

    @cached_property
    def in_whole_units(self) -> Mask:
        return np.asarray(~(self.demand > np.floor(self.demand)).any(axis=0))

    @property
    def ids(self) -> pd.DataFrame:
        return self.panel.ids

    @property
    def calendar(self) -> Calendar:
        return self.panel.calendar

    @property
    def first(self) -> int:
        """The first period of the hold-out."""
        return len(self.demand) - max(len(self.demand) // 4, 1)

    @property
    def season_known(self) -> bool:
        """Not for numbered periods, whose season has to be looked for."""
        return self.season_given or self.calendar.frequency is not None


def read_sales(
    source: Source,
    given: Mapping[str, Any],
    known: dict[str, Any],
    season_length: int | None,
    in_stock: Any = None,
) -> Sales:
    """`given` holds the reader's options. A gap is passed over, unless it is known to be zero."""
    promotions = list(known.get("promotion", ()))
    extra = [*promotions, *filter(None, [known.get("forecast")])]
    if len(set(extra)) < len(extra):
        both = f"{argument('promotion')} and {argument('forecast')}"
        raise InputError(f"{both} name a column twice; name each once")
    stocks = [in_stock] if is_column(in_stock) else []
    if set(stocks) & set(extra):
        other = argument("promotion" if in_stock in promotions else "forecast")
        raise InputError(f"{argument('in_stock')} and {other} name a column twice; name each once")
    reading = read(
        source, given, extra=[*extra, *stocks], rates=promotions, stocks=stocks, whole_periods=True
    )
    records, panel, options = reading.records, reading.panel, reading.options
    stockouts = None
    if in_stock is not None:
        panel, stockouts = _with_stockouts(panel, in_stock, given, promotions)
    with blaming(path := name_of(source)):
        real = panel.recorded | options.all_gaps_are_zeros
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
            if np.array_equal(rows_from(table, 0, len(demand))[sold], demand[sold]):
                raise InputError(f"{name} equals the demand; name a column known in advance")
    calendar = panel.calendar
    if "holidays" in known:
        try:
            Holidays(known["holidays"], calendar)
        except SettingError as error:
            raise InputError(f"{argument('holidays')} {error.problem}") from None
    passed_over = "passed over, and never scored"
    understood = re.sub(r"filled with the [^.]*item's last[^.]*", passed_over, panel.understood)
    cautions = [*reading.warnings, *about_the_ends(records, demand)]
    if stockouts is None:
        taken = [*extra, *records.ids.columns, *(str(each) for each in given.values())]
        cautions += about_a_stock_column(reading.columns, taken)
    else:
        cautions += stockouts.cautions
    if extra and records.transactions:
        cautions.append(
            f"Single sales have {listed(extra)} only where something sold, which gives demand away "
            "and flatters the hold-out. Give a row for every item and period instead."
        )
    cautions += about_gaps(demand) if options.gaps is None else []
    by_day = records.transactions and options.frequency is None and calendar.frequency == "day"
    return Sales(
        name=path.name,
        panel=panel,
        demand=demand,
        gaps=options.gaps or "recent_median",
        known=known,
        season=season_length or calendar.season_length,
        season_given=season_length is not None,
        by_day_unasked=by_day,
        understood=understood,
        cautions=cautions,
        stockouts=stockouts,
        by_weekday=records.by_weekday,
    )


def _with_stockouts(
    panel: Panel, in_stock: Any, given: Mapping[str, Any], promotions: list[str]
) -> tuple[Panel, Stockouts]:
    """The panel with estimated demand where stock ran out."""
    cautions: list[str] = []
    if is_column(in_stock):
        if np.isnan(panel.extra[in_stock]).all():
            raise InputError(f"{in_stock} is empty in every row; name another column")
        stock = panel.extra[in_stock]
        panel = replace(panel, extra={k: v for k, v in panel.extra.items() if k != in_stock})
    else:
        stock, cautions = stock_in_table(panel, in_stock, given)
    sold = np.where(panel.recorded, panel.values, 0.0)
    columns = {name: without_unknown_prices(panel.extra[name].T, sold.T) for name in promotions}
    panel = replace(panel, extra=panel.extra | {name: each.T for name, each in columns.items()})
    filled_in = [each for each in columns.values() if not np.isnan(each).all()]
    causes = [as_promotion(each, len(sold.T)) for each in filled_in]
    filled, ran_out, lost = with_hidden_demand(panel, stock, causes)
    begun = np.logical_or.accumulate(sold > 0, axis=1)
    ran_out &= begun | ~begun[:, -1:]
    share = (ran_out & begun).sum() / max((begun & filled.recorded).sum(), 1)
    cautions += about_stockouts(stock[:, : len(sold.T)], ran_out & begun, sold)
    return filled, Stockouts(ran_out.T, lost, sold.sum(), share, cautions)
