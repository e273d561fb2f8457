"""The tiers of a single file: its columns, or the values of one column, which may head its rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.keys import AS_FLAGS, argument, typed
from chainsim.data.layout.columns import find_column
from chainsim.data.layout.quantities import may_be_demand
from chainsim.data.questions import merged
from chainsim.data.words import PERIOD, ROUND, plain_name, simplified, words
from chainsim.measuring.records.roles import CUSTOMER, RETAILER, in_chain_order, place_in_chain

MOST_LABELS = 40
"""A column with more values than this is not searched for the names of tiers."""


class Wanted(NamedTuple):
    """The arguments of `measure` that say what the tiers are."""

    quantity: list[str]
    tier: str | None
    tiers: list[str]
    stock: list[str]


class Part(NamedTuple):
    """A tier's name, if it has one, and the reader's options that pick it out of its file."""

    name: str | None
    options: dict[str, Any]


def parts_of(table: Grid, wanted: Wanted) -> list[Part]:
    """The tiers, followed by the stocks from which further tiers are derived."""
    column, tiers, quantity = wanted.tier, wanted.tiers, wanted.quantity
    if column is not None:
        column = find_column(_headings(table), "--tier" if AS_FLAGS.get() else "tier", column)
    elif tiers:
        column = _column_holding(table, tiers)
        if column is None and not quantity:
            quantity, tiers = tiers, []
        elif column is None:
            raise InputError(f"no column holds all of {argument('tiers')}; {_how_to_name(table)}")
    elif len(quantity) > 1 or wanted.stock:
        if column := _column_holding(table, [*quantity, *wanted.stock]):
            tiers, quantity = quantity, []
    else:
        return _by_usual_names(table, quantity)
    if column is None:
        parts = [Part(name, {"quantity": name}) for name in quantity] or [Part(None, {})]
    else:
        parts = _by_values(table, column, tiers, quantity)
    return parts + [_stock(table, name, column, parts[-1]) for name in wanted.stock]


def round_column(table: Grid) -> str | None:
    """The column that counts a game's rounds, if none is named for a period."""
    headings = _headings(table)
    if any(words(name) & PERIOD for name in headings):
        return None
    return next(
        (name for name in headings if simplified(name) in ROUND and _counts(table, name)), None
    )


def _counts(table: Grid, column: str) -> bool:
    return table.column_kinds[_headings(table).index(column)] == Kind.NUMBER


def per_tier(name: str, values: Sequence[Any], tiers: int) -> list[Any]:
    """One value for all tiers, or one for each."""
    if len(values) not in (1, tiers):
        raise InputError(
            f"{argument(name)} has {len(values)} values, for {tiers} tiers; give one for all, or "
            "one for each, from the customers upstream"
        )
    return list(values) * (tiers // len(values))


def _by_usual_names(table: Grid, quantity: list[str]) -> list[Part]:
    for column, values in _labels(table).items():
        if len(in_chain_order(values)) > 1:
            return _by_values(table, column, [], quantity)
    chain = [] if quantity else in_chain_order(_numeric(table))
    if len(chain) < 2 or place_in_chain(chain[0]) != CUSTOMER:
        raise InputError(f"there is nothing to compare; {_how_to_name(table)}")
    return [Part(name, {"quantity": name}) for name in chain]


def _by_values(table: Grid, column: str, tiers: list[str], quantity: list[str]) -> list[Part]:
    """A game's log may lack the customer, and have each player's incoming orders instead."""
    numeric = _numeric(table)
    placed = [name for name in numeric if place_in_chain(name) == RETAILER]
    incoming = [name for name in numeric if place_in_chain(name) == CUSTOMER]
    parts = []
    if not tiers:
        values = [text for text in table.column(_headings(table).index(column)).texts if text]
        tiers = in_chain_order(values)
        first = place_in_chain(tiers[0]) if tiers else None
        if first == RETAILER and len(incoming) == len(placed) == 1:
            parts = [Part("Customer", {"where": {column: tiers[:1]}, "quantity": incoming[0]})]
        elif first != CUSTOMER or len(tiers) < 2:
            raise InputError(
                f"the order of the tiers in {column} is not clear; name them, customer demand "
                f"first, as in {typed({'tier': column, 'tiers': values[:12]})}"
            )
    if not quantity and len(placed) == 1:
        quantity = placed
    for value, own in zip(tiers, per_tier("quantity", quantity or [None], len(tiers)), strict=True):
        parts.append(Part(value, {"where": {column: [value]}, "quantity": own}))
    return parts


def _stock(table: Grid, name: str, column: str | None, last: Part) -> Part:
    """It has rows of its own, or is a column in the rows of the last tier."""
    if column is not None and _column_holding(table, [name]) == column:
        return Part(name, merged(last.options, {"where": {column: [name]}}))
    find_column(_headings(table), argument("stock"), name)
    return Part(name, last.options | {"quantity": name})


def _column_holding(table: Grid, names: list[str]) -> str | None:
    """The column that has these among its values, unless they are headings."""
    if {simplified(str(name)) for name in names} <= set(map(simplified, _headings(table))):
        return None
    wanted = {plain_name(str(name)) for name in names}
    holding = (c for c, values in _labels(table).items() if wanted <= set(map(plain_name, values)))
    return next(holding, None)


def _headings(table: Grid) -> list[str]:
    return [table.name(at) for at in range(len(table.header))]


def _numeric(table: Grid) -> list[str]:
    columns = [at for at, kind in enumerate(table.column_kinds) if kind == Kind.NUMBER]
    columns = [at for at in columns if at < len(table.header)]
    return [
        table.name(at)
        for at in columns
        if may_be_demand(table, at) or place_in_chain(table.name(at)) is not None
    ]


def _labels(table: Grid) -> dict[str, list[str]]:
    """The values of each column of text that has a few."""
    kinds = table.column_kinds[: len(table.header)]
    columns = [table.column(at) for at, kind in enumerate(kinds) if kind == Kind.TEXT]
    return {
        column.name: [text for text in column.texts if text]
        for column in columns
        if 1 < len(column.texts) <= MOST_LABELS
    }


def _how_to_name(table: Grid) -> str:
    ways = ["give a file for each tier, customer demand first"]
    numeric = [name for name in _numeric(table) if not name.isdecimal()]
    if 1 < len(numeric) <= 12:
        ways.append(f"or name the columns that are tiers, as in {typed({'quantity': numeric})}")
    for column, values in list(_labels(table).items())[:3]:
        flags = typed({"tier": column, "tiers": values[:6]})
        ways.append(f"or name the values of {column}, if they are tiers, as in {flags}")
    ways.append(f"or give {argument('stock')}, to derive orders from sales and closing stock")
    return "; ".join(ways)
