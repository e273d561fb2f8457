"""Columns of numbers that are not demand: money, stock, and what is worked out from others."""

from collections.abc import Iterator

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Grid
from chainsim.data.keys import set_to
from chainsim.data.layout.item_choice import guess_items, splitting
from chainsim.data.layout.items import item_codes
from chainsim.data.lines.vocabulary import OTHER_MOVEMENT, SALE
from chainsim.data.questions import Choice, Question, assume, one_of
from chainsim.data.values.numbers import parse_numbers
from chainsim.data.values.periods import Periods
from chainsim.data.words import (
    AMOUNT,
    DEMAND,
    DERIVED,
    GIVEN_OUT,
    MEASURE,
    MONEY,
    STOCK_LEVEL,
    UNITS,
    is_usual,
    words,
)

FEWEST = 8
"""Fewer values than this may agree by chance."""
LONGEST_WINDOW = 13
MOST_RIVALS = 12
WORKED_OUT = "seems to be worked out from demand, as an average or an earlier value is"
ANOTHER_MOVEMENT = "seems to be another movement than demand"


def ask_if_derived(
    table: Grid, chosen: int, numeric: list[int], periods: Periods, decimal: str | None
) -> None:
    """Ask if the column that sounds like demand is worked out from another, or is no demand."""
    name = table.header[chosen]
    rivals = [at for at in numeric if at != chosen][:MOST_RIVALS]
    is_plainly_named = is_usual("quantity", name)
    has_cents = has_fractions(table, chosen)
    counted = [at for at in rivals if words(table.header[at]) & UNITS]
    may_be_money = not words(name) & UNITS and (has_cents or bool(counted))
    if not rivals or (is_plainly_named and not may_be_money):
        return
    series = _one_series(table, periods)
    own = values_of(series, chosen, decimal)
    values = {at: values_of(series, at, decimal) for at in rivals}
    if not is_plainly_named:
        if sources := [at for at in rivals if follows_from(own, values[at])]:
            raise _which_is_demand(table, chosen, sources, WORKED_OUT)
        _ask_by_heading(table, chosen, rivals, decimal)
    if may_be_money:
        unnamed = [at for at in rivals if not words(table.header[at]) & (MEASURE | DERIVED)]
        if not has_cents:  # Money in yen or rupees is whole, and far above the units.
            unnamed = [at for at in unnamed if at in counted and _is_far_above(own, values[at])]
        if units := [at for at in unnamed if _is_priced(own, values[at])]:
            assume(
                f"{name} may be money, and {table.name(units[0])} the units",
                [_with_total(table, at, decimal) for at in (chosen, *units)],
            )


def warn_if_money(name: str, y: Array) -> None:
    """For single sales. Where each is one unit, the only number is often what it cost."""
    own = words(name)
    if not own & UNITS and (own & MONEY or (own & AMOUNT and _has_cents(y))):
        counted = Choice({"repeats": "count"}, f"a total of {len(y):,}, one unit for each row")
        assume(f'the column "{name}" may be money, and not units', [_as_demand(name, y), counted])


def _has_cents(y: Array) -> bool:
    fractions = y[y % 1 > 0]
    return bool((fractions == fractions.round(2)).any())


def warn_if_stock(name: str, y: Array) -> None:
    """The only column of numbers is read as demand, even if it is named as stock."""
    own = words(name)
    if own & STOCK_LEVEL and not own & (GIVEN_OUT | SALE | DEMAND - UNITS):
        assume(f"{name} seems to be stock, and there is no column of sales", [_as_demand(name, y)])


def _ask_by_heading(table: Grid, chosen: int, rivals: list[int], decimal: str | None) -> None:
    """If it is named as an average or a receipt, and another column could be demand."""
    heading = words(table.header[chosen])
    rivals = [at for at in rivals if not words(table.header[at]) & DERIVED]
    sold = [at for at in rivals if words(table.header[at]) & GIVEN_OUT]
    others = sold or [at for at in rivals if not words(table.header[at]) & MEASURE]
    if not others:
        return
    if heading & DERIVED:
        raise _which_is_demand(table, chosen, others, WORKED_OUT)
    if not heading & OTHER_MOVEMENT or heading & {"order", "orders", "sales"}:
        return
    if sold or "purchase" not in heading:
        raise _which_is_demand(table, chosen, others, ANOTHER_MOVEMENT)
    choices = [_with_total(table, at, decimal) for at in (chosen, *others)]
    assume(f"{table.name(chosen)} {ANOTHER_MOVEMENT}, unless the purchases are customers'", choices)


def _which_is_demand(table: Grid, chosen: int, others: list[int], problem: str) -> Question:
    names = [table.name(at) for at in (*others, chosen)]
    message = f"{table.name(chosen)} {problem}; {set_to('quantity', *names)}"
    return Question(message, one_of("quantity", *names))


def has_fractions(table: Grid, column: int) -> bool:
    texts = table.words(np.unique(table.codes[:1000, column]))
    return any(text.rstrip("0")[-3:-1].strip("0123456789") in (".", ",") for text in texts)


def _with_total(table: Grid, column: int, decimal: str | None) -> Choice:
    return _as_demand(table.name(column), values_of(table, column, decimal))


def _as_demand(name: str, y: Array) -> Choice:
    return Choice({"quantity": name}, f"a total of {np.nansum(y):,.13g}")


def _is_far_above(money: Array, units: Array) -> bool:
    return bool(np.nansum(money) > 2 * np.nansum(units))


def _is_priced(money: Array, units: Array) -> bool:
    """Whether one column is another of whole numbers, times a price that varies less than it."""
    both = (money > 0) & (units > 0)
    if both.sum() < FEWEST or (units[both] % 1).any():
        return False
    prices = np.log(money[both] / units[both])
    return bool(prices.std() < np.log(money[both]).std() / 2)


def _one_series(table: Grid, periods: Periods) -> Grid:
    """The first rows of the first item, in order of time."""
    head = table.rows(slice(20_000))
    columns, codes = list(range(min(len(table.header), 50))), periods.codes[: len(head)]
    item = guess_items(head, columns, codes, wanted=[])
    others = [at for at in columns if at not in item]
    item += splitting(head, item, others, codes, labels_only=True)
    rows = np.flatnonzero(item_codes(head, item) == 0)
    return head.taken(rows[np.argsort(codes[rows], kind="stable")][:200])


def values_of(table: Grid, column: int, decimal: str | None) -> Array:
    for mark in decimal or ".,":
        try:
            return parse_numbers(table, [column], mark).values[:, 0]
        except InputError:
            continue
    return np.full(len(table), np.nan)


def follows_from(values: Array, source: Array, *, by_lag: bool = True) -> bool:
    """Whether the values are a sum or an average of the source, or else its earlier ones."""

    def agrees(other: Array) -> bool:
        both = ~np.isnan(values + other)
        if both.sum() < FEWEST or (np.abs(values - other)[both] <= 0.51).mean() <= 0.9:
            return False
        return bool(len(np.unique(values[both])) >= FEWEST / 2 and np.ptp(values[both]) > 4)

    return not agrees(source) and any(map(agrees, _derivations(source, by_lag)))


def _derivations(source: Array, by_lag: bool) -> Iterator[Array]:
    """Its running sum, its lags, and its moving sums and means: trailing, lagged and centred."""
    yield np.where(np.isnan(source), np.nan, np.nancumsum(source))
    moving_sum = source
    for window in range(1, LONGEST_WINDOW + 1):
        lagged = _shifted(source, window)
        if by_lag:
            yield lagged
        if window > 1:
            yield moving_sum
            yield from (_shifted(moving_sum / window, lag) for lag in (0, 1, -(window // 2)))
        moving_sum = moving_sum + lagged


def _shifted(values: Array, lag: int) -> Array:
    padding = np.full(abs(lag), np.nan)
    if lag < 0:
        return np.concatenate([values, padding])[-lag:]
    return np.concatenate([padding, values])[: len(values)]
