"""Tables with periods down the rows: one column of quantities, or one for each item."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.layout.columns import BY_ROW, guess_period, named, not_clear, role_of
from chainsim.data.layout.entries import Entries, Role
from chainsim.data.layout.item_columns import read_item_columns
from chainsim.data.layout.items import repeats
from chainsim.data.layout.labels import is_counter
from chainsim.data.layout.one_column import read_one_column
from chainsim.data.layout.quantities import choose_quantities, guess_quantity, may_be_demand
from chainsim.data.layout.rows import DatedRows, periods_of_rows, shows_transactions
from chainsim.data.lines.reports import (
    about_blanks,
    filled_down,
    with_group_headings,
    without_totals,
)
from chainsim.data.lines.selection import outside_dates, selected, within_dates
from chainsim.data.options import ReadOptions
from chainsim.data.outline.header import check_widths, refuse_values_as_header
from chainsim.data.outline.table import Outline
from chainsim.data.values.numbers import parse_numbers


def read_period_rows(outline: Outline, options: ReadOptions, extra: Sequence[str]) -> Entries:
    dated = _dated_rows(outline, options, extra)
    table, spare, quantity = dated.rows.table, dated.spare, dated.quantity
    further = {
        name: parse_numbers(table, [at], options.decimal, flags=True).values[:, 0]
        for name, at in zip(extra, named(table, "a further column", extra) or (), strict=True)
    }
    sales = shows_transactions(table, spare, dated.periods) or options.repeats == "count"
    is_wide = quantity is not None and (len(quantity) > 1 or options.layout == "item_columns")
    if options.repeats == "count":
        options.refuse("the rows are to be counted", "quantity")
    elif is_wide and options.layout == "long":
        options.refuse("several columns of quantities are given", "layout")
    elif quantity is None:
        is_plain = dated.item is None and not sales and not repeats(table, [], dated.periods.codes)
        quantity, is_wide = choose_quantities(table, spare, dated.periods, options, is_plain, sales)
    dated = replace(
        dated, quantity=quantity, spare=[at for at in spare if at not in (quantity or ())]
    )
    entries = (
        read_item_columns(dated, options) if is_wide else read_one_column(dated, sales, options)
    )
    if len(entries.items.ids.columns) and not dated.period and not is_wide:
        raise InputError("there is no period column; add one, with a date or a number in each row")
    roles = {table.name(at): role_of(table, at, "period", options) for at in dated.period}
    roles |= dict.fromkeys(extra, Role("further column", "given"))
    each = len(entries.y) // len(table)
    return replace(
        entries,
        extra={name: np.repeat(values, each) for name, values in further.items()},
        remarks=[*dated.remarks, *entries.remarks],
        roles=roles | entries.roles,
    )


def _dated_rows(outline: Outline, options: ReadOptions, extra: Sequence[str]) -> DatedRows:
    """The rows that are to be read, each with its period."""
    rows, heading = with_group_headings(outline.table)
    table = rows.table
    item, period, quantity = (
        named(table, role, getattr(options, role)) for role in ("item", "period", "quantity")
    )
    further = named(table, "a further column", extra) or []
    taken = [*(item or ()), *(period or ()), *(quantity or ())]
    if len(set(taken)) < len(taken):
        raise InputError("item, period and quantity name the same column twice; give each its own")
    spare = _spare(table, {*taken, *further})
    if period is None:
        refuse_values_as_header(outline.table)
        period = guess_period(table, spare)
    spare = [
        at for at in spare if at not in period and (table.header[at] or not is_counter(table, at))
    ]
    numeric = [at for at in spare if at != heading and may_be_demand(table, at)]
    likely = quantity or guess_quantity(table, spare, numeric)
    rows = without_totals(rows, period, likely or numeric, options.decimal)
    needed = [*period, *(likely or numeric[:1]), *taken]
    check_widths(rows.table, outline.header_line, needed=max(needed, default=0) + 1)
    if not period and options.period is None and len(spare) + len(quantity or ()) > 1:
        raise not_clear(table, "period", spare, [BY_ROW])
    table, repeated = filled_down(rows.table, [*(likely or numeric), *further], options)
    rows = selected(rows._replace(table=_without_missing_marks(table, period)), options)
    for at in period:
        if (is_blank := rows.table.codes[:, at] == 0).any() and not is_blank.all():
            line, name = rows.table.lines[is_blank.argmax()], table.name(at)
            raise about_blanks(
                f'line {line}: {name} is ""; give every row its period', name, is_blank
            )
    periods = periods_of_rows(rows.table, period, item or [], options)
    if options.has_dates:
        is_kept = within_dates(periods, options)
        rows = rows.without(~is_kept[periods.codes], outside_dates(options))
        periods = periods.only(is_kept)
    remarks = [f"empty cells of {listed(repeated, most=5)} filled from above"] if repeated else []
    return DatedRows(rows, periods, period, item, quantity, spare, heading, remarks)


def _without_missing_marks(table: Grid, period: list[int]) -> Grid:
    """A date such as NULL or NA is an empty cell. An item may well be called NA."""
    cells = table.codes[:, period]
    is_marked = (table.kinds[cells] == Kind.EMPTY) & (cells > 0)
    if not is_marked.any():
        return table
    codes = table.codes.copy()
    codes[:, period] = np.where(is_marked, 0, cells)
    return replace(table, codes=codes)


def _spare(table: Grid, taken: set[int]) -> list[int]:
    columns = (at for at in range(len(table.header)) if at not in taken)
    return [at for at in columns if table.header[at] or table.column_kinds[at]]
