"""Columns of numbers that are worked out from others, or from the date, and so are not demand."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.grid import Grid
from chainsim.data.keys import set_to
from chainsim.data.layout.items import guess_items, item_codes, splitting
from chainsim.data.lines.vocabulary import OTHER_MOVEMENT
from chainsim.data.questions import Choice, Question, assume, one_of
from chainsim.data.values.numbers import parse_numbers, total_of
from chainsim.data.values.periods import Periods
from chainsim.data.words import DERIVED, FILLERS, HELPER, MEASURE, PERIOD, is_usual, words

FEWEST = 8
"""Fewer values than this may agree by chance."""
LONGEST_WINDOW = 13


def ask_if_derived(
    table: Grid, chosen: int, numeric: list[int], periods: Periods, decimal: str | None
) -> None:
    """Ask if the column that sounds like demand is an average, a lag or a sum of another one."""
    name = table.header[chosen]
    rivals = [at for at in numeric if at != chosen][:8]
    if not rivals or is_usual("quantity", name):
        return
    series = _one_series(table, periods)
    own = _values(series, chosen, decimal)
    sources = [at for at in rivals if _follows_from(own, _values(series, at, decimal))]
    problem = "to be worked out from demand, as an average or an earlier value is"
    is_supply = words(name) & OTHER_MOVEMENT and not words(name) & {"order", "orders", "sales"}
    if not sources and (is_supply or words(name) & DERIVED):
        problem = "to be another movement than demand" if is_supply else problem
        sources = [at for at in rivals if not words(table.header[at]) & (MEASURE | DERIVED)]
    if sources:
        names = [*map(table.name, sources), name]
        raise Question(
            f"{name} seems {problem}; {set_to('quantity', *names)}",
            one_of("quantity", *names),
        )


def _one_series(table: Grid, periods: Periods) -> Grid:
    """The first rows of the first item, in order of time."""
    head = table.rows(slice(20_000))
    columns, codes = list(range(min(len(table.header), 50))), periods.codes[: len(head)]
    item = guess_items(head, columns, codes, wanted=[])
    others = [at for at in columns if at not in item]
    item += splitting(head, item, others, codes, labels_only=True)
    rows = np.flatnonzero(item_codes(head, item) == 0)
    return head.taken(rows[np.argsort(codes[rows], kind="stable")][:200])


def _values(table: Grid, column: int, decimal: str | None) -> Array:
    for mark in decimal or ".,":
        try:
            return parse_numbers(table, [column], mark).values[:, 0]
        except InputError:
            continue
    return np.full(len(table), np.nan)


def _follows_from(values: Array, source: Array) -> bool:
    def agrees(other: Array) -> bool:
        both = ~np.isnan(values + other)
        is_varied = len(np.unique(values[both])) >= FEWEST / 2 and np.ptp(values[both]) > 4
        is_close = np.abs(values - other)[both] <= 0.51
        return bool(both.sum() >= FEWEST and is_varied and is_close.mean() > 0.9)

    return not agrees(source) and any(map(agrees, _derivations(pd.Series(source))))


def _derivations(source: "pd.Series[float]") -> Iterator[Array]:
    yield np.asarray(source.cumsum(), float)
    for window in range(1, LONGEST_WINDOW + 1):
        yield source.shift(window).to_numpy(float)
        if window > 1:
            mean = source.rolling(window).mean()
            yield from (mean.shift(lag).to_numpy() for lag in (0, 1, -(window // 2)))
            yield source.rolling(window).sum().to_numpy(float)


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
        or (at in ends and _is_among(_values(head, at, decimal), parts))
    ]
    items = [at for at in columns if at not in helpers]
    if not helpers or not items:
        return columns

    def choice(kept: list[int]) -> Choice:
        total = total_of(table, kept, decimal or ".")
        gives = f"{len(kept):,} item(s)" + f" totalling {total:,.13g}" * (not np.isnan(total))
        return Choice({"quantity": [table.name(at) for at in kept]}, gives)

    problem = f"not every column seems to be an item ({listed(map(table.name, helpers), most=8)})"
    if len(columns) <= 30:
        assume(problem, [choice(items), choice(columns)])
    return items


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
