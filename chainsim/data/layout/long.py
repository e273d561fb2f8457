"""Tables with periods down the rows: one column of quantities, or one for each item."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.keys import set_to, spelled
from chainsim.data.layout.columns import guess_period, named, not_clear, or_rows
from chainsim.data.layout.entries import Entries
from chainsim.data.layout.header import check_widths, refuse_values_as_header
from chainsim.data.layout.item_columns import read_item_columns
from chainsim.data.layout.items import (
    distinct,
    guess_items,
    is_counter,
    is_document,
    items_in,
    repeats,
    splitting,
)
from chainsim.data.layout.outline import Outline
from chainsim.data.layout.quantities import choose_quantities, guess_quantity, may_be_demand
from chainsim.data.layout.rows import periods_of_rows, shows_transactions
from chainsim.data.layout.sales_lines import check_addable, with_returns
from chainsim.data.layout.totals import without_total_rows
from chainsim.data.options import ReadOptions
from chainsim.data.values.numbers import parse_numbers
from chainsim.data.values.periods import Periods


def read_period_rows(outline: Outline, options: ReadOptions, extra: Sequence[str]) -> Entries:
    table = outline.table
    item, period, quantity = (
        named(table, role, getattr(options, role)) for role in ("item", "period", "quantity")
    )
    further = dict(zip(extra, named(table, "a further column", extra) or (), strict=True))
    taken = [*(item or ()), *(period or ()), *(quantity or ())]
    if len(set(taken)) < len(taken):
        raise InputError("item, period and quantity name the same column twice; give each its own")
    spare = _spare(table, {*taken, *further.values()})
    if period is None:
        refuse_values_as_header(table)
        period = guess_period(table, spare)
    spare = [
        at for at in spare if at not in period and (table.header[at] or not is_counter(table, at))
    ]
    table, remark = without_total_rows(table, period, periods=True)
    numeric = [at for at in spare if may_be_demand(table, at)]
    needed = [*period, *(quantity or guess_quantity(table, spare, numeric) or numeric[:1]), *taken]
    check_widths(table, outline.header_line, needed=max(needed, default=0) + 1)
    if not period and options.period is None and len(spare) + len(quantity or ()) > 1:
        raise not_clear(table, "period", spare, or_rows())
    periods = periods_of_rows(table, period, item or [], options)
    extras = _further(table, further, options)
    sales = shows_transactions(table, spare, periods) or options.repeats == "count"
    if options.repeats == "count":
        options.refuse("the rows are to be counted", "quantity")
    elif quantity is None:
        is_plain = item is None and not sales and not repeats(table, [], periods.codes)
        quantity, is_wide = choose_quantities(table, spare, numeric, options, is_plain, sales)
        if is_wide:
            entries = read_item_columns(table, quantity, item or [], periods, extras, options)
            unused = [table.name(at) for at in sorted(set(spare) - set(quantity))]
            return replace(entries, spare=unused, remarks=[*entries.remarks, remark])
    elif options.layout == "item_columns":
        options.refuse("each item has its own column", "quantity")
    spare = [at for at in spare if at not in (quantity or ())]
    entries = _one_column(table, spare, item, periods, quantity or [], sales, options)
    if len(entries.items.ids.columns) and not period:
        raise InputError("there is no period column; add one, with a date or a number in each row")
    return replace(entries, extra=extras, remarks=[remark, *entries.remarks])


def _one_column(
    table: Grid,
    spare: list[int],
    item: list[int] | None,
    periods: Periods,
    quantity: list[int],
    sales: bool,
    options: ReadOptions,
) -> Entries:
    """With no column of quantities, each row is one unit."""
    y, remarks = np.ones(len(table)), []
    if quantity:
        numbers = parse_numbers(table, quantity, options.decimal)
        y, remarks = numbers.values.ravel(), [numbers.remark]
    known = guess_items(table, spare, periods.codes, split=False) if item is None else item
    marking: list[int] = []
    if sales or options.returns or repeats(table, known, periods.codes):
        others = [at for at in spare if at not in known]
        y, marking, remark = with_returns(table, others, y, options.returns)
        remarks.append(remark)
    if not marking:
        options.refuse("no column marks lines as returned or cancelled", "returns")
    spare = [at for at in spare if at not in marking]
    item = _items(table, spare, periods, sales) if item is None else item
    spare = [at for at in spare if at not in item]
    name = table.name(quantity[0]) if quantity else "rows counted"
    unused = [table.name(at) for at in spare]
    entries = Entries(items_in(table, item), periods, y, table.lines, name, unused, remarks)
    if not sales and not repeats(table, item, periods.codes):
        return entries
    check_addable(table, item, spare)
    if sales:
        return replace(entries, transactions=True)
    apart = splitting(table, item, spare, periods.codes)
    return replace(
        entries,
        splitting=[table.name(at) for at in sorted([*item, *apart])] if apart else [],
        copies=repeats(table, [*item, *quantity, *marking, *spare[:30]], periods.codes),
    )


def _spare(table: Grid, taken: set[int]) -> list[int]:
    columns = (at for at in range(len(table.header)) if at not in taken)
    return [at for at in columns if table.header[at] or table.column_kinds[at]]


def _further(table: Grid, columns: dict[str, int], options: ReadOptions) -> dict[str, Array]:
    return {
        name: parse_numbers(table, [at], options.decimal, flags=True).values[:, 0]
        for name, at in columns.items()
    }


def _items(table: Grid, spare: list[int], periods: Periods, sales: bool) -> list[int]:
    item = guess_items(table, spare, periods.codes, split=not sales)
    single = f"{set_to('item', 'none')} for a single series"
    if item and len(table) > 1 and distinct(table, item) == len(table):
        names = " and ".join(map(table.name, item))
        mend = f"set {spelled('item')} to the right column, or {single}"
        raise InputError(f"every row has another {names}; {mend}")
    texts = [at for at in spare if table.column_kinds[at] == Kind.TEXT]
    texts = [at for at in texts if not is_document(table.header[at]) and np.ptp(table.codes[:, at])]
    if not item and texts and (sales or repeats(table, [], periods.codes) > len(table) / 10):
        raise not_clear(table, "item", texts, f", or {single}")
    return item
