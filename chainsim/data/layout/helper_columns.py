"""Columns that stand among those of the items but are none, such as a week's number."""

from itertools import combinations

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.settings import listed
from chainsim.data.cells.grid import Grid
from chainsim.data.keys import set_to
from chainsim.data.layout.derived import FEWEST, WORKED_OUT, follows_from, values_of
from chainsim.data.questions import Choice, Question, assume, one_of
from chainsim.data.values.numbers import total_of
from chainsim.data.values.periods import Periods
from chainsim.data.words import (
    FILLERS,
    HELPER,
    MEASURE,
    PERIOD,
    is_total,
    words,
)

MOST_LISTED = 30
"""Of columns that are each an item, in a question."""
FAR_ABOVE_ONE = 5
NEARBY = 2
"""A column that is worked out from another stands at most so far to its right."""


def without_helpers(
    table: Grid, columns: list[int], periods: Periods, decimal: str | None
) -> list[int]:
    """Of columns that might each be an item, those that are not about the date or the weather."""
    head = table.rows(slice(400))
    parts = _parts_of_dates(periods, len(head))
    ends = {*columns[:8], *columns[-8:]}  # Helpers stand before the items, or after them.
    helpers = [
        at
        for at in columns
        if _is_named_as_helper(table.header[at])
        or (at in ends and _is_among(values_of(head, at, decimal), parts))
    ]
    items = [at for at in columns if at not in helpers]
    if 1 < len(items) <= MOST_LISTED and len(head) >= FEWEST:
        in_order = head.taken(np.argsort(periods.codes[: len(head)], kind="stable"))
        names = [table.name(at) for at in items]
        values = np.array([values_of(in_order, at, decimal) for at in items])
        _ask_about_partial_total(names, np.nan_to_num(values))
        _ask_about_derived(names, values)
        _warn_of_flags(names, np.nan_to_num(values))
    if not helpers or not items:
        return columns

    def choice(kept: list[int]) -> Choice:
        total = total_of(table, kept, decimal or ".")
        gives = f"{len(kept):,} item(s)" + f" totalling {total:,.13g}" * (not np.isnan(total))
        return Choice({"quantity": [table.name(at) for at in kept]}, gives)

    problem = f"not every column seems to be an item ({listed(map(table.name, helpers), most=8)})"
    if len(columns) <= MOST_LISTED:
        assume(problem, [choice(items), choice(columns)])
    return items


def _ask_about_partial_total(names: list[str], values: Array) -> None:
    """If one column adds up some of the others, the rest may be no items, or another group."""
    totals = _totals_of_runs(values)
    if len(totals) != 1:
        return
    [(total, run)] = totals.items()
    parts, others = names[run], names[:total] + names[total + 1 :]
    if rest := [name for name in others if name not in parts]:
        problem = f"{names[total]} adds up {listed(parts, most=8)}, but not {listed(rest, most=8)}"
        if is_total(names[total]):
            assume(problem, [_as_choice(others), _as_choice(parts)])
        elif len(rest) < len(parts):
            raise _which_are_items(problem, parts, others)
        else:  # A family may well be planned beside its members.
            assume(problem, [_as_choice(names), _as_choice(others), _as_choice(parts)])


def _ask_about_derived(names: list[str], values: Array) -> None:
    """An average is no item. Earlier values may be one, as a tier's orders follow its sales."""
    pairs = [(at, source) for at in range(len(names)) for source in range(max(0, at - NEARBY), at)]
    pairs = [(at, source) for at, source in pairs if follows_from(values[at], values[source])]
    if not pairs:
        return
    derived = dict.fromkeys(names[at] for at, _ in pairs)
    problem = f"{listed(derived, most=8)} {WORKED_OUT}"
    others = [name for name in names if name not in derived]
    if any(follows_from(values[at], values[source], by_lag=False) for at, source in pairs):
        raise _which_are_items(problem, others, names)
    assume(problem, [_as_choice(names), _as_choice(others)])


def _warn_of_flags(names: list[str], values: Array) -> None:
    """Among items that all sell well, a column of 0 and 1 more likely says yes or no."""
    is_flag = np.asarray(np.isin(values, (0, 1)).all(axis=1) & values.any(axis=1))
    others = [name for name, own in zip(names, is_flag, strict=True) if not own]
    if is_flag.any() and others and values[~is_flag].mean(axis=1).min() > FAR_ABOVE_ONE:
        flags = listed((name for name in names if name not in others), most=8)
        problem = f"there is only 0 and 1 in {flags}, which may say yes or no, and be no item"
        assume(problem, [_as_choice(names), _as_choice(others)])


def _which_are_items(problem: str, likely: list[str], other: list[str]) -> Question:
    message = f"{problem}; list the items, as in: {set_to('quantity', likely)}"
    return Question(message, one_of("quantity", likely, other))


def _as_choice(items: list[str]) -> Choice:
    return Choice({"quantity": items}, f"{len(items):,} item(s)")


def _totals_of_runs(values: Array) -> dict[int, slice]:
    """Of `(columns, rows)`, the columns that add up a run of others, in more than a few rows."""
    running = np.vstack([np.zeros(values.shape[1]), np.cumsum(values, axis=0)])
    varied = [at for at, own in enumerate(values) if len(np.unique(own)) >= FEWEST / 2]
    totals = {}
    for start, end in combinations(range(len(running)), 2):
        adds_up = np.abs(values - (running[end] - running[start])).max(axis=1) < 0.011
        for at in set(varied) & set(np.flatnonzero(adds_up).tolist()) - set(range(start, end)):
            if len(np.unique(values[start:end][values[start:end].any(axis=1)], axis=0)) > 1:
                totals[at] = slice(start, end)
    return totals


def _is_named_as_helper(name: str) -> bool:
    own = words(name) - FILLERS - {"is", "de", "del", "la"}
    is_plain = len(name) > 2 and not any(map(str.isdigit, name))
    return is_plain and bool(own) and own <= MEASURE | PERIOD | HELPER


def _parts_of_dates(periods: Periods, rows: int) -> list[Array]:
    """The numbers that a spreadsheet's date functions give for the first rows."""
    if periods.stamps.dtype.kind != "M" or rows < FEWEST:
        return []
    days = pd.DatetimeIndex(periods.stamps[periods.codes[:rows]])
    weekday, week = days.day_of_week, days.isocalendar()["week"]
    parts = [
        days.month,
        days.day,
        days.day_of_year,
        week,
        weekday,
        weekday + 1,
        (weekday + 1) % 7 + 1,
    ]
    varied = [np.asarray(part, float) for part in parts if len(set(part)) > 2]
    return [np.asarray(days.year, float), *varied]


def _is_among(values: Array, parts: list[Array]) -> bool:
    return any(np.array_equal(values, part) for part in parts)
