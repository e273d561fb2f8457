"""Rows that run 11, 12, 1, 2 under one year, or none, are of two years: sorting would swap them."""

from dataclasses import replace

import numpy as np

from chainsim.base.arrays import Indices
from chainsim.base.errors import InputError
from chainsim.data.calendar import lay_out
from chainsim.data.keys import set_to
from chainsim.data.layout.entries import Entries
from chainsim.data.options import ReadOptions
from chainsim.data.questions import Question, one_of

AGAIN = "the periods start again, in the same year or none"


def refuse_restarts(entries: Entries) -> None:
    """For the numbers of weeks or months that have no year."""
    numbers = entries.periods.stamps
    if (line := _first_restart(entries, numbers, numbers[-1])) is not None:
        mend = "give each its year, in a column named year or as in 2024-W01"
        raise InputError(f"line {line}: {AGAIN}; {mend}")


def in_calendar_years(entries: Entries, options: ReadOptions) -> Entries:
    """A fiscal year starts in the month that follows the jump from one year's rows to the next."""
    periods = entries.periods
    if not periods.from_parts or lay_out(periods.stamps)[1].frequency != "month":
        options.refuse("the periods are not months with their year apart", "years")
        return entries
    months = periods.stamps.astype("M8[M]").astype(np.int64)
    if options.years is None and (line := _first_restart(entries, months, 12)) is not None:
        raise Question(
            f"line {line}: {AGAIN}; give calendar years in place of fiscal ones, or "
            + set_to("years", "fiscal", "calendar"),
            one_of("years", "fiscal", "calendar"),
        )
    if options.years != "fiscal":
        return entries
    order, steps = _steps(entries, months)
    opening = order[np.argmax(steps == 13) + 1] if (steps == 13).any() else 0
    first = months[periods.codes[opening]] % 12
    distinct, codes = np.unique(
        months - 12 * ((months % 12 >= first) & (first > 0)), return_inverse=True
    )
    periods = periods._replace(
        codes=codes.astype(np.int32)[periods.codes],
        stamps=distinct.astype("M8[M]").astype("M8[us]"),
        remark=f"fiscal years taken to start in month {first + 1}",
    )
    return replace(entries, periods=periods)


def _first_restart(entries: Entries, numbers: Indices, cycle: int) -> int | None:
    """Its line, if the rows are otherwise in order, and they start again as a rule."""
    order, steps = _steps(entries, numbers)
    restarts = steps == 1 - cycle
    if not restarts.any() or (steps == 1).sum() <= 0.8 * ((steps != 0) & ~restarts).sum():
        return None
    is_january = numbers[entries.periods.codes[order[1:]]] % cycle == 0
    if entries.periods.from_parts and ((steps == 1) & is_january).sum() >= restarts.sum():
        return None  # Elsewhere, January follows December under a new year.
    return int(entries.lines[order[restarts.argmax() + 1]])


def _steps(entries: Entries, numbers: Indices) -> tuple[Indices, Indices]:
    """The entries item by item, and how far each one's period is from that of the one before."""
    order = np.argsort(entries.items.codes, kind="stable")
    steps = np.diff(numbers.astype(np.int32)[entries.periods.codes[order]])
    steps[np.diff(entries.items.codes[order]) != 0] = 0
    return order, steps
