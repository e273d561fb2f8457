"""Signs that a sales file is not the whole demand that a plan takes it for."""

from collections.abc import Iterator

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.settings import listed
from chainsim.data.calendar import Calendar
from chainsim.data.history.records import Records
from chainsim.data.keys import set_to

COMPARED = 12
"""The periods before the end whose smallest total the end is compared with."""


def about_the_ends(records: Records, demand: Array) -> Iterator[str]:
    """`demand` is `(periods, items)`, with NaN where nothing was recorded."""
    calendar = records.calendar
    if records.partial_end:
        yield (
            f"The file covers only part of its last {calendar.frequency}, which is left out, so "
            f"the history ends with that of {calendar.text(len(demand) - 1)}. If it is complete, "
            f"{set_to('partial', 'keep')}."
        )
    if lost := records.only_in_partial:
        yield (
            f"{len(lost):,} item(s) sold only in a {calendar.frequency} that is left out, and have "
            f"no plan: {listed(lost, most=8)}."
        )
    yield from _low_end(demand, calendar)


def about_gaps(demand: Array) -> Iterator[str]:
    """Many exports have no row for a period without sales."""
    has_begun = np.logical_or.accumulate(~np.isnan(demand), axis=0)
    gaps = (np.isnan(demand) & has_begun).sum()
    if gaps and not (demand == 0).any():
        yield (
            f"The file has {gaps:,} gap(s) and no zeros. If nothing was sold in them, the levels "
            f"are too high: {set_to('gaps', 'zero')}."
        )


def _low_end(demand: Array, calendar: Calendar) -> Iterator[str]:
    """A sheet may have a column for the running month, and zeros for those to come."""
    totals = np.nansum(demand, axis=1)
    selling = np.flatnonzero(totals > 0)
    for start in [selling[-1], selling[-1] + 1] if len(selling) else []:
        before = totals[max(start - COMPARED, 0) : start]
        if len(before) < COMPARED / 2 or start == len(totals):
            continue
        if totals[start] < before.min() / 2 and before.min() > 0:
            yield (
                f"From {calendar.text(int(start))} on, total demand is under half of that in any "
                f"of the {calendar.span(len(before))} before. If that time is not over, remove it "
                "from the file: it makes the levels too low."
            )
            return
