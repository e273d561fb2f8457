"""Measuring the bullwhip in a company's own records, from end to end."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError, SettingError
from chainsim.base.writing import make_folder, together
from chainsim.data.cells.text import as_path
from chainsim.data.keys import argument
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.base import Forecaster, ForecasterTraits
from chainsim.forecasting.refit import unwrapped
from chainsim.forecasting.supplied.forecaster import Supplied
from chainsim.measuring.alignment import align
from chainsim.measuring.measurement import MeasuredBullwhip
from chainsim.measuring.tiers import Records, per_tier, read_tiers
from chainsim.report.measure.page import measure_page
from chainsim.report.parts.files import check_page, check_table, write_page, write_table
from chainsim.report.parts.spreadsheet import to_csv

TABLE, PAGE = "measure.csv", "report.html"


class Measurement(MeasuredBullwhip):
    """BWR and RFU of each upstream tier against customer demand, with 95% intervals.

    Attributes:
        tiers: Their names, customer demand first.
        overall: A row for each upstream tier: the ratios of variances summed over the items.
        items: A row for each upstream tier and item.
        total: A row for each upstream tier: the ratios of the items' sum. Empty for one item.
        series: That sum, with a row for each period and a column for each tier.
        cautions: Where the plain ratios mislead, because of trend, season or unequal totals.
        remarks: How the records were read and matched, and what was left out.
    """

    def _repr_html_(self) -> str:
        return measure_page(self)._repr_html_()


def measure(
    *records: Records,
    quantity: str | Sequence[str] | None = None,
    names: Sequence[str] | None = None,
    lead_time: int | Sequence[int] = 0,
    review_period: int | Sequence[int] = 1,
    forecaster: Any = "auto_arima",
    season_length: int | None = None,
    out: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> Measurement:
    """The bullwhip ratio and the ratio of forecast uncertainty, with bootstrap intervals.

    They are equations 3.1 and 3.7 of Saoud's thesis.

    Args:
        records: Files or DataFrames: customer demand, then the orders that it led to, and so on
            upstream. One with options of its own is a dict, as `{"path": …, "decimal": ","}`.
        quantity: The column of quantities, or one for each tier. With a single file, the list
            of its columns that are the tiers.
        names: What to call the tiers; by default after their files or columns.
        lead_time: Of whoever has to meet each series: one for all tiers, or one for each. RFU
            compares forecasts over this plus `review_period`.
        review_period: Likewise.
        forecaster: As in a scenario: a name, a dict or your own object.
        season_length: Periods in a season, or 1 for none; by default what the dates suggest.
        out: A folder for `measure.csv` and `report.html`.
        reading: The options of `read_demand`.

    Raises:
        InputError: If a file cannot be read, or the tiers have too little in common.

    Example:
        >>> import pandas as pd
        >>> weeks = pd.DataFrame({"week": range(40), "sales": [9, 11] * 20, "orders": [7, 13] * 20})
        >>> measure(weeks, quantity=["sales", "orders"], forecaster="ses").overall["bwr"].tolist()
        [9.0]
    """
    method = _forecaster(forecaster)
    season = None if season_length is None else _whole("season_length", season_length, 1)
    folder = None if out is None else as_path("out", out)
    if folder is not None and folder.exists():
        make_folder(folder)
        check_table(folder / TABLE, "measure")
        check_page(folder / PAGE, "measure")
    if len(records) == 1 and isinstance(records[0], list | tuple):
        records = tuple(records[0])
    tiers = read_tiers(records, quantity, names, reading)
    lead_times = [_whole("lead_time", n, 0) for n in per_tier("lead_time", lead_time, len(tiers))]
    reviews = per_tier("review_period", review_period, len(tiers))
    horizons = [
        lead + _whole("review_period", review, 1)
        for lead, review in zip(lead_times, reviews, strict=True)
    ]
    understood = [tier.panel.understood for tier in tiers]
    measured = Measurement(align(tiers), horizons, method, season, understood)
    measured.cautions[:0] = dict.fromkeys(text for tier in tiers for text in tier.warnings)
    if folder is not None:
        make_folder(folder)
        check_table(folder / TABLE, "measure")
        table = to_csv(_one_table(measured)).encode(errors="replace")
        with together():
            write_table(folder / TABLE, lambda file: file.write(table))
            write_page(folder / PAGE, measure_page(measured))
    return measured


def _one_table(measured: Measurement) -> pd.DataFrame:
    scopes = {"overall": measured.overall, "total": measured.total, "item": measured.items}
    table = pd.concat([rows.assign(scope=scope) for scope, rows in scopes.items() if len(rows)])
    return table[["scope", *measured.items.columns]]


def _whole(name: str, value: Any, least: int) -> int:
    is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    if not (is_number and least <= value <= 1000 and value == int(value)):
        raise InputError(
            f"{argument(name)} is {value!r}; give a whole number of periods, from {least} to 1,000"
        )
    return int(value)


def _forecaster(given: Any) -> Forecaster:
    try:
        forecaster = FORECASTERS.resolve(given)
    except SettingError as error:
        raise error.within(argument("forecaster")) from None
    inner = unwrapped(forecaster)
    if ForecasterTraits(inner).needs_true_model or isinstance(inner, Supplied):
        raise InputError(
            f"{argument('forecaster')} does not learn from the records; give one that does, such "
            "as auto_arima, auto_ets or ses"
        )
    return forecaster
