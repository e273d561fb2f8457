"""How BWR depends on the period: orders that are batched by day may be smooth by month."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices
from chainsim.data.calendar import STEPS, Calendar, days_in, period_starts
from chainsim.data.history.weeks import shares_by_days, straddles
from chainsim.measuring.bootstrap import ratios
from chainsim.measuring.records.alignment import FEWEST_PERIODS, Aligned
from chainsim.measuring.volumes import share

COLUMNS = ["period", "periods", "tier", "bwr", "bwr_low", "bwr_high"]
BLOCKS = (2, 4, 13)
"""Periods without dates are added up so many at a time."""


class _Parts(NamedTuple):
    """Period `short[i]` has `shares[i]` of its length in the longer period `long[i]`."""

    short: Indices
    long: Indices
    shares: Array


def by_period(measured: Aligned, shortest: Aligned | None) -> pd.DataFrame:
    """The plain overall BWR of each tier, by every period of which the records have enough.

    `shortest` is the same records by a shorter period than the one measured, if they have one.
    """
    base = shortest or measured
    tables = {period_name(base.calendar): _recorded(base)}
    tables |= {name: _added_up(_recorded(base), parts) for name, parts in _longer_periods(base)}
    tables[period_name(measured.calendar)] = _recorded(measured)
    rows = [row for name, values in tables.items() for row in _rows(name, values, base.tiers)]
    return pd.DataFrame(rows, columns=COLUMNS)


def period_name(calendar: Calendar) -> str:
    return calendar.frequency or calendar.span(1).removeprefix("1 ")


def _recorded(aligned: Aligned) -> Array:
    return np.where(aligned.known, aligned.values, np.nan)


def _longer_periods(aligned: Aligned) -> Iterator[tuple[str, _Parts]]:
    """The periods are counted from the one before the first, up to the one after the last."""
    calendar, count = aligned.calendar, len(aligned.periods) + 2
    each = np.arange(count)
    if calendar.unit == "number":
        for size in BLOCKS:
            yield calendar.span(size), _Parts(each, (each - 1) // size + 1, np.ones(count))
        return
    ends = calendar.label(aligned.first - 1), calendar.label(aligned.first + count - 2)
    dates = pd.DatetimeIndex([ends[0], *aligned.periods, ends[1]]).to_numpy()
    for name, step in STEPS.items():
        if straddles(calendar, name):
            starts, shares = shares_by_days(dates.astype("M8[D]"), calendar.step, name)
            long = np.unique(starts.ravel(), return_inverse=True)[1]
            is_part = shares.ravel() > 0
            yield name, _Parts(each.repeat(2)[is_part], long[is_part], shares.ravel()[is_part])
        elif days_in(*step) > days_in(calendar.unit, calendar.step):
            long = np.unique(period_starts(dates, name), return_inverse=True)[1]
            yield name, _Parts(each, long, np.ones(count))


def _added_up(values: Array, parts: _Parts) -> Array:
    """A sum is NaN if any of its parts is, as at either end of the records."""
    padded = np.pad(values, ((0, 0), (0, 0), (1, 1)), constant_values=np.nan)
    starts = np.flatnonzero(np.diff(parts.long, prepend=-1))
    return np.add.reduceat(padded[..., parts.short] * parts.shares, starts, axis=2)


def _rows(period: str, values: Array, tiers: list[str]) -> Iterator[list[Any]]:
    values = values[:, (~np.isnan(values[0])).sum(axis=1) >= FEWEST_PERIODS]
    if not values.size:
        return
    periods = int((~np.isnan(values[0])).any(axis=0).sum())
    sizes, means = np.nanmax(np.abs(values), axis=2), np.nanmean(values, axis=2)
    every_item = np.ones(values.shape[1], bool)
    for tier in range(1, len(tiers)):
        found = ratios(
            values[tier],
            values[0],
            every_item,
            centred=True,
            sizes=sizes[[tier, 0]],
            volume=share(means[tier], means[0]),
        )
        yield [period, periods, tiers[tier], *found.pooled]
