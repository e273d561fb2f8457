"""Which days a dated week has, and how one that lies in two months is shared between them.

Added whole, four weeks go into one month and five into the next, and steady demand seems to swing.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.data.calendar import WEEKDAYS, Calendar, Stamps, period_starts
from chainsim.data.history.summing import is_yes_or_no
from chainsim.data.layout.entries import Entries
from chainsim.data.questions import Choice, assume
from chainsim.data.values.periods import Periods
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


def week_dates_of(periods: Periods, given: str | None) -> str:
    """Whether weeks are dated by their "start" or their "end".

    The user's word goes first, then the heading. Otherwise Friday to Sunday end a week.
    """
    usual = "end" if _weekday(periods) >= FRIDAY else "start"
    return given or _in_heading(periods.name) or usual


def first_days(periods: Periods, days: int, given: str | None) -> Stamps:
    """The day on which each week starts, with a warning if only its weekday tells."""
    dates, taken = periods.stamps.astype("M8[D]"), week_dates_of(periods, given)
    starts = {"start": dates, "end": dates - np.timedelta64(days - 1, "D")}
    weekday = WEEKDAYS[_weekday(periods)]
    if not (given or _in_heading(periods.name) or weekday == "Monday"):
        choices = [
            Choice({"week_dates": way}, f"a first period of {first[0]} to {first[0] + days - 1}")
            for way, first in starts.items()
        ]
        assume(
            f"the dates in {periods.name} are {weekday}s, on which a period could start or end",
            choices if taken == "start" else choices[::-1],
        )
    return np.asarray(starts[taken])


def _in_heading(name: str) -> str | None:
    heading = words(re.sub(r"(?i)\bw/(?=[ce]\b)", "w", name).lower()) | words(name)
    if bool(heading & STARTING) == bool(heading & ENDING):
        return None
    return "start" if heading & STARTING else "end"


def _weekday(periods: Periods) -> int:
    """The commonest, with Monday as 0."""
    days = periods.stamps.astype("M8[D]").astype(np.int64) + 3  # Day 0 was a Thursday.
    return int(np.bincount(days % 7).argmax())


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
        name: values if name in rates or is_yes_or_no(values) else values * share
        for name, values in parts.extra.items()
    }
    periods = parts.periods._replace(codes=months.astype(np.int32), stamps=stamps)
    return replace(parts, periods=periods, y=parts.y * share, extra=extra)
