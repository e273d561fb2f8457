"""Measuring the bullwhip in a company's own records, from end to end."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import choose_from, shown
from chainsim.base.system.writing import make_folder, together
from chainsim.data.cells.text import as_path
from chainsim.data.keys import argument
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.base import Forecaster, ForecasterTraits
from chainsim.forecasting.refit import unwrapped
from chainsim.forecasting.supplied.forecaster import Supplied
from chainsim.measuring.cautions import about_stock_levels
from chainsim.measuring.measurement import MeasuredBullwhip, Method
from chainsim.measuring.records.alignment import Aligned, align
from chainsim.measuring.records.matching import with_matching_items
from chainsim.measuring.records.one_file import Wanted, per_tier
from chainsim.measuring.records.sources import Records, tier_sources
from chainsim.measuring.records.tiers import Tier, by_shortest_period, read_quietly, read_tiers
from chainsim.measuring.verdicts import ADJUSTMENTS
from chainsim.report.measure.page import measure_page
from chainsim.report.measure.text import finding
from chainsim.report.parts.files import check_page, check_table, write_page, write_table
from chainsim.report.parts.spreadsheet import to_csv

TABLE, PAGE = "measure.csv", "report.html"


class Measurement(MeasuredBullwhip):
    """BWR and RFU of each upstream tier, with 95% intervals, and a verdict on each.

    The tables `overall`, `items` and `total` have these columns, as has `measure.csv`, where
    `scope` tells them apart. The finding is about `overall`, in which large items count most.

    - `bwr`: the variance of the tier's series ÷ that of customer demand.
    - `rfu`: the same for the root mean square of forecast errors over the lead time and review
      period. It is the `rfu` of the node that receives those orders.
    - `bwr_step` and `rfu_step`: the same against the tier below.
    - `bwr_scaled` and `rfu_adjusted`: at equal volume. `bwr_adjusted` is also without trend and
      season.
    - `…_low` and `…_high`: the 95% interval, which is empty if the series is too short or sparse.
      A ratio without one gives a verdict only if it is above 2 or below ½.
    - `volume_ratio`: the tier's total ÷ that of demand.
    - `pattern`: `trend`, `season` or both, if found in any tier of the item; or `step`.
    - `pattern_share`, `mean` and `variance`: of the tier, and with `demand_` of customer demand.
    - `periods`: how many all tiers record.

    Attributes:
        tiers: Their names, customer demand first.
        verdicts: A row for each upstream tier against customer demand, and against the tier below:
            whether it amplifies, by which ratio, and how much more safety stock its supplier needs.
        by_period: The plain BWR of each tier by day, week, month and so on, given 12 of them.
        overall: A row for each upstream tier: the ratios of variances summed over the items.
        items: A row for each upstream tier and item.
        total: A row for each upstream tier: the ratios of the items' sum. Empty for one item.
        series: That sum, with a row for each period and a column for each tier.
        cautions: Where the plain ratios mislead, because of trend, season or unequal totals.
        remarks: How the records were read and matched, and what was left out.
    """

    @property
    def finding(self) -> str:
        """Whether the chain amplifies noise, and where, in words."""
        return finding(self)

    def _repr_html_(self) -> str:
        return measure_page(self)._repr_html_()


def measure(
    *records: Records,
    quantity: str | Sequence[str] | None = None,
    tier: str | None = None,
    tiers: Sequence[str] | None = None,
    stock: str | Sequence[str] | None = None,
    names: Sequence[str] | None = None,
    lead_time: int | Sequence[int] = 0,
    review_period: int | Sequence[int] = 1,
    forecaster: Any = "auto_arima",
    season_length: int | None = None,
    adjust: str = "auto",
    out: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> Measurement:
    """The bullwhip ratio and the ratio of forecast uncertainty, with bootstrap intervals.

    They are equations 3.1 and 3.7 of Saoud's thesis. The method is this:

    - Matching. Items are named by the columns that all files have, which are found by their
      values. A file with further ones is added up over those. In a game's log with no customer,
      the retailer's incoming orders are customer demand.
    - Forecast errors. Each series is fitted on its first half, or on two seasons if that leaves a
      quarter, and refitted three times as the rest is forecast.
    - Trend and season. Each series is regressed on a cubic and, given two seasons, on a mean for
      each period of the season. Over 18 months of days also get a yearly wave. A pattern must
      explain a fifth of a tier's variance, and pass an F test at 0.5% that allows for
      autocorrelation. A random walk counts as a trend, which a cubic follows only roughly, so go by
      RFU there. Demand has a step, and no trend, if two levels fit it about as well.
    - When they are left out unasked. They must explain a fifth of demand's variance, and have at
      most twice that variance in the tier. A pattern that grows upstream is bullwhip.
    - Volume. A tier is divided by its `volume_ratio` if the totals are over 10% apart, the same
      way, in every quarter of the records, and it does not start by passing demand on exactly.
      Otherwise the difference is stock that was built up or run down.
    - Intervals. They are Student's intervals for the logarithm of the ratio, from 1,000 circular
      block bootstrap resamples with the same periods for all tiers and items. Forecasts, patterns
      and volumes are taken as given. The resamples' variance is raised by what an AR(1) series
      would lose in being cut into blocks. A record cannot show swings slower than itself, so the
      interval is also stretched towards 1, by up to eight times what its three slowest waves
      suggest.

    Args:
        records: Files or DataFrames: customer demand, then the orders that it led to, and so on
            upstream. One with options of its own is a dict, as `{"path": …, "decimal": ","}`.
        quantity: The column of quantities, or one for each tier. With a single file, the list
            of its columns that are the tiers. Tiers with usual names, such as those of a beer
            game, are found without it.
        tier: The column of a single file whose values are the tiers.
        tiers: Those values, customer demand first.
        stock: The column of closing stock. Orders are then derived, as sales plus its change. A
            list derives one tier after another. Of several files, the last hold the stock.
        names: What to call the tiers; by default after their files or columns.
        lead_time: Of whoever has to meet each series: one for all tiers, or one for each. RFU
            compares forecasts over this plus `review_period`.
        review_period: Likewise.
        forecaster: As in a scenario: a name, a dict or your own object.
        season_length: Periods in a season, or 1 for none; by default what the dates suggest.
            For numbered periods, 4, 7, 12, 24 and 52 are tried on the total.
        adjust: What the verdicts leave out: "pattern" for trend and season, "volume" for a
            difference in totals, "both" or "none". By default, what the records give evidence of.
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
    forecaster = _forecaster(forecaster)
    if not isinstance(adjust, str) or adjust not in ADJUSTMENTS:
        mend = choose_from(adjust, ADJUSTMENTS)
        raise InputError(f"{argument('adjust')} is {shown(adjust)}; {mend}")
    season = None if season_length is None else _whole("season_length", season_length, 1)
    folder = None if out is None else as_path("out", out)
    if folder is not None and folder.exists():
        make_folder(folder)
        check_table(folder / TABLE, "measure")
        check_page(folder / PAGE, "measure")
    if len(records) == 1 and isinstance(records[0], list | tuple):
        records = tuple(records[0])
    wanted = Wanted(
        quantity=_texts(quantity),
        tier=None if tier is None else str(tier),
        tiers=_texts(tiers),
        stock=_texts(stock),
    )
    sources = tier_sources(records, wanted, names, reading)
    method = Method(_horizons(lead_time, review_period, len(sources)), forecaster, season, adjust)
    chain = with_matching_items(read_tiers(sources))
    measured = Measurement(align(chain), method, _by_shortest_period(chain))
    warnings = dict.fromkeys(text for each in chain for text in each.warnings)
    measured.cautions[:0] = [*warnings, *about_stock_levels(sources)]
    if folder is not None:
        make_folder(folder)
        check_table(folder / TABLE, "measure")
        table = to_csv(_one_table(measured)).encode(errors="replace")
        with together():
            write_table(folder / TABLE, lambda file: file.write(table))
            write_page(folder / PAGE, measure_page(measured))
    return measured


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | np.ndarray | pd.Index) else [given]


def _texts(given: Any) -> list[Any]:
    """Names of columns or values, which a DataFrame may hold as numbers."""
    names = [] if given is None else _listed(given)
    return [name if name is None or isinstance(name, list | tuple) else str(name) for name in names]


def _horizons(lead_time: Any, review_period: Any, tiers: int) -> list[int]:
    lead_times = per_tier("lead_time", _listed(lead_time), tiers)
    reviews = per_tier("review_period", _listed(review_period), tiers)
    return [
        _whole("lead_time", lead, 0) + _whole("review_period", review, 1)
        for lead, review in zip(lead_times, reviews, strict=True)
    ]


def _by_shortest_period(tiers: list[Tier]) -> Aligned | None:
    """Records that were added up, as they were before; unless they cannot be measured so."""
    sources = by_shortest_period(tiers)
    try:
        return align(with_matching_items(read_quietly(sources))) if sources else None
    except InputError:
        return None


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
