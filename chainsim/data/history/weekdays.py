"""Counting a span of days where the days of the week do not sell alike, or not at all."""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.data.calendar import Calendar
from chainsim.data.history.frequency import Placed
from chainsim.data.layout.entries import Entries

FEWEST_DAYS = 28
"""With fewer days on which something sold, all days are taken to sell alike."""


def by_weekday(entries: Entries, placed: Placed) -> Array:
    """The demand of all items, `(weeks, 7)`, from entries that are still dated by their day."""
    stamps, kept = entries.periods.stamps, placed.positions >= 0
    totals = np.bincount(entries.periods.codes, np.nan_to_num(entries.y), len(stamps))
    days = (stamps.astype("M8[D]") - placed.labels.astype("M8[D]")).astype(np.int64)
    weeks = placed.positions[kept] - placed.positions[kept].min()
    table = np.zeros((weeks.max() + 1, 7))
    np.add.at(table, (weeks, days[kept]), totals[kept])
    return table


def in_weeks_of_demand(weeks: Array, demand: Array) -> Array:
    """Spans that begin with a week, with their last days counted by the share that they sell.

    `demand` is as from `by_weekday`. A span that is not a whole number of days stays as it is.
    """
    if (demand > 0).sum() < FEWEST_DAYS:
        return weeks
    totals = np.maximum(demand, 0.0).sum(axis=0)
    shares = totals / totals.sum()
    days = np.round(7 * weeks).astype(np.int64)
    counted = np.round(days // 7 + np.append(0.0, shares.cumsum())[days % 7], 2)
    differs = np.isclose(7 * weeks, days) & (np.abs(counted - weeks) > 0.01)
    return np.where(differs, counted, weeks)


def in_open_days(spans: Array, calendar: Calendar, starts: Array) -> Array:
    """Spans that begin after the periods `starts`, as the open days that really lie in them.

    `spans` count each day of the calendar as the share of days that are open. One that is not a
    whole number of such days stays as it is.
    """
    is_open = [day not in calendar.closed for day in range(7)]
    days = np.round(spans * 7 / sum(is_open)).astype(np.int64)
    periods, numbers = np.unique(starts.astype(np.int64), return_inverse=True)
    dates = np.array([calendar.label(period).date() for period in periods.tolist()], "M8[D]")
    first = dates[numbers] + 1
    counted = np.busday_count(first, first + days, weekmask=is_open)
    return np.where(np.isclose(spans * 7 / sum(is_open), days), counted, spans)
