"""Putting a file's periods on a calendar, at its own frequency or a coarser one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Indices, Mask
from chainsim.base.errors import InputError
from chainsim.data.calendar import (
    STEPS,
    Calendar,
    Stamps,
    by_open_days,
    days_in,
    lay_out,
    period_starts,
)
from chainsim.data.history.weeks import (
    first_days,
    in_parts,
    shares_by_days,
    straddles,
    week_dates_of,
)
from chainsim.data.history.years import refuse_restarts
from chainsim.data.keys import set_to, spelled
from chainsim.data.layout.entries import Entries
from chainsim.data.options import ReadOptions


class Placed(NamedTuple):
    """The label and position of each of the file's stamps. A position of -1 is left out.

    `partial_end` is the position of the last period, if its demand is left out as incomplete.
    """

    labels: Stamps
    positions: Indices
    calendar: Calendar
    remark: str = ""
    partial_end: int | None = None


def place(entries: Entries, options: ReadOptions, rates: Sequence[str]) -> tuple[Entries, Placed]:
    """The entries, cut in two where a week lies in two months, and the places of their stamps."""
    stamps = entries.periods.stamps
    own = lay_out(stamps)[1]
    is_regular = _on_one_weekday(stamps) if entries.transactions else len(stamps) > 3
    if straddles(own, options.frequency) and is_regular:
        return _place_parts(entries, own, options, rates)
    return entries, _place_whole(entries, options)


def own_days(entries: Entries) -> float:
    """The days in the shortest period that the file could be read by; 0 for numbered periods."""
    stamps = entries.periods.stamps
    own = lay_out(stamps)[1]
    is_daily = entries.transactions and own.unit != "number" and not _is_coarse(stamps, own)
    return 1.0 if is_daily else days_in(own.unit, own.step)


def _place_parts(
    entries: Entries, own: Calendar, options: ReadOptions, rates: Sequence[str]
) -> tuple[Entries, Placed]:
    wanted = str(options.frequency)
    days = first_days(entries.periods, own.step, options.week_dates)
    with_demand = entries.periods.codes[~np.isnan(entries.y)]
    first, last = days[with_demand.min()], days[with_demand.max()] + own.step - 1
    ends = period_starts(np.array([first, last]), wanted)
    is_partial = period_starts(np.array([first - 1, last + 1]), wanted) == ends
    entries = in_parts(entries, shares_by_days(days, own.step, wanted), rates)
    labels = entries.periods.stamps
    remark = (
        f"added up by {wanted}, with a {own.frequency or 'period'} that lies in two {wanted}s "
        "shared between them by its days"
    )
    placed = Placed(labels, *_laid_out(labels, wanted), remark)
    positions = placed.positions[np.searchsorted(labels, ends)]
    return entries, _with_ends(placed, positions, is_partial, options.partial)


def _place_whole(entries: Entries, options: ReadOptions) -> Placed:
    periods = entries.periods
    stamps, wanted = periods.stamps, options.frequency
    positions, own = lay_out(stamps)
    if own.unit == "number":
        if stamps[0] == 1 and stamps[-1] in (12, 52, 53):
            refuse_restarts(entries)
        if wanted and periods.counted not in (None, wanted):
            raise InputError(
                f'{spelled("frequency")} is "{wanted}", but numbered {periods.counted}s cannot be '
                "added up by the calendar; give dates"
            )
        counted = wanted or (periods.counted if own.step == 1 else None)
        remark = f"each taken as one {wanted}" if wanted else ""
        return Placed(stamps, positions, replace(own, counted=counted), remark)
    if entries.transactions and not _is_coarse(stamps, own):
        positions, own = by_open_days(stamps) if wanted != "hour" else (positions, own)
        wanted = wanted or ("week" if _on_one_weekday(stamps) else "day")
    elif wanted in (None, own.frequency):
        if own.has_weeks and week_dates_of(periods, options.week_dates) == "end":
            remark = "weeks taken to end on their dates"
            return Placed(stamps, positions, replace(own, week_dates="end"), remark)
        return Placed(stamps, positions, own)
    elif len(stamps) > 3 and days_in(own.unit, own.step) > days_in(*STEPS[str(wanted)]):
        raise InputError(
            f'{spelled("frequency")} is "{wanted}", but its periods are in {own.in_words()} and '
            "cannot be split; give a longer one"
        )
    assert wanted is not None
    labels = period_starts(stamps, wanted)
    placed = Placed(labels, *_laid_out(labels, wanted), f"added up by {wanted}")
    with_demand = periods.codes[~np.isnan(entries.y)]
    ends = [int(with_demand.min()), int(with_demand.max())]
    own = own.with_labels(stamps, positions)
    beyond = pd.DatetimeIndex([own.label(at) for at in positions[ends] + [-1, 1]])
    # An end is partial if the file's own next period would also fall in it.
    is_partial = period_starts(beyond.to_numpy(), wanted) == labels[ends]
    return _with_ends(placed, placed.positions[ends], is_partial, options.partial)


def _is_coarse(stamps: Stamps, own: Calendar) -> bool:
    """Whether single sales are dated only by their week or month."""
    return own.unit == "month" or (own.unit == "day" and _on_one_weekday(stamps))


def _on_one_weekday(stamps: Stamps) -> bool:
    days = np.unique(stamps.astype("M8[D]").astype(np.int64))
    return len(days) > 3 and not (np.diff(days) % 7).any()


def _laid_out(labels: Stamps, frequency: str) -> tuple[Indices, Calendar]:
    if frequency == "day":
        return by_open_days(labels)
    unit, step = STEPS[frequency]
    code = {"second": "s", "day": "D", "month": "M"}[unit]
    counts = labels.astype(f"M8[{code}]").astype(np.int64)
    return (counts - counts.min()) // step, Calendar(unit, step)


def _with_ends(placed: Placed, ends: Indices, is_partial: Mask, partial: str | None) -> Placed:
    frequency = placed.calendar.frequency
    if not is_partial.any():
        return placed
    which = " and the ".join(np.array(["first", "last"])[is_partial])
    remark = f"{placed.remark}; the file covers only part of the {which} {frequency}"
    if partial != "drop":
        mend = "" if partial else f" ({set_to('partial', 'drop')} to leave that out)"
        return placed._replace(remark=remark + mend)
    dropped = np.isin(placed.positions, ends[is_partial])
    if np.ptp(ends) < is_partial.sum():
        raise InputError(f"it covers no whole {frequency}; give a shorter {spelled('frequency')}")
    if placed.positions.max() > ends[1]:  # Rows run on, so what is known in advance of it is whole.
        dropped &= placed.positions != ends[1]
    return placed._replace(
        positions=np.where(dropped, -1, placed.positions),
        remark=f"{remark}, which {'are' if is_partial.all() else 'is'} left out",
        partial_end=int(ends[1]) if is_partial[1] else None,
    )
