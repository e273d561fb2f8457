"""Weeks that lie in two months, which are shared between them by their days.

Added whole, four weeks go into one month and five into the next, and steady demand seems to swing.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.data.calendar import WEEKDAYS, Calendar, Stamps, period_starts
from chainsim.data.layout.entries import Entries
from chainsim.data.questions import Choice, assume
from chainsim.data.words import word_set, words

STARTING = word_set(
    "start starts starting begin begins beginning commencing wc anfang wochenbeginn inicio debut"
)
ENDING = word_set("end ends ending ended we ende wochenende fin fim")
FRIDAY = 4


class Shares(NamedTuple):
    """Period i has `shares[i, k]` of its days in the longer one that starts at `starts[i, k]`."""

    starts: Stamps
    shares: Array


def straddles(own: Calendar, frequency: str | None) -> bool:
    """Whether a calendar's periods can lie partly in one period of that frequency."""
    return own.unit == "day" and 1 < own.step <= 28 and frequency in ("month", "quarter", "year")


def shares_by_days(first_days: Stamps, days: int, frequency: str) -> Shares:
    """For periods of so many days, which lie in two longer ones at most."""
    each_day = first_days[:, None] + np.arange(days).astype("m8[D]")
    starts = period_starts(each_day, frequency)
    earlier = (starts == starts[:, :1]).mean(axis=1)
    return Shares(starts[:, [0, -1]], np.column_stack([earlier, 1 - earlier]))


def first_days(entries: Entries, days: int, week_dates: str | None) -> Stamps:
    """The day on which each of the file's weeks starts."""
    stamps = entries.periods.stamps.astype("M8[D]")
    is_at_end = (week_dates or _week_dates(entries, days)) == "end"
    return stamps - np.timedelta64(days - 1, "D") if is_at_end else stamps


def week_dates_in(name: str) -> str | None:
    """Whether a heading says that its dates are each week's "start" or its "end"."""
    heading = words(re.sub(r"(?i)\bw/(?=[ce]\b)", "w", name).lower()) | words(name)
    if bool(heading & STARTING) == bool(heading & ENDING):
        return None
    return "start" if heading & STARTING else "end"


def _week_dates(entries: Entries, days: int) -> str:
    """By the heading, or else by the day: weeks start on Monday, and end on Friday to Sunday."""
    name = entries.periods.name
    if said := week_dates_in(name):
        return said
    dates = entries.periods.stamps.astype("M8[D]")
    weekday = int(np.bincount((dates.astype(np.int64) + 3) % 7).argmax())
    if weekday == 0:
        return "start"
    choices = [
        Choice({"week_dates": "start"}, f"a first period of {dates[0]} to {dates[0] + days - 1}"),
        Choice({"week_dates": "end"}, f"a first period of {dates[0] - days + 1} to {dates[0]}"),
    ]
    choices = choices[::-1] if weekday >= FRIDAY else choices
    assume(
        f"the dates in {name} are {WEEKDAYS[weekday]}s, on which a period could start or end",
        choices,
    )
    return str(choices[0].options["week_dates"])


def in_parts(entries: Entries, shared: Shares, rates: Sequence[str]) -> Entries:
    """An entry for each part of a week, dated by the start of its month.

    A yes or no, and any of `rates`, holds for both parts.
    """
    weeks = entries.periods.codes
    rows, part = np.nonzero(shared.shares[weeks] > 0)
    share = shared.shares[weeks[rows], part]
    stamps, codes = np.unique(shared.starts, return_inverse=True)
    months: Indices = codes.reshape(-1, 2)[weeks[rows], part]
    parts = entries.taken(rows)
    extra = {
        name: values if name in rates or _is_yes_or_no(values) else values * share
        for name, values in parts.extra.items()
    }
    periods = parts.periods._replace(codes=months.astype(np.int32), stamps=stamps)
    return replace(parts, periods=periods, y=parts.y * share, extra=extra)


def _is_yes_or_no(values: Array) -> bool:
    return bool(np.isin(np.nan_to_num(values), (0, 1)).all())
