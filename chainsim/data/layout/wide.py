"""Tables with one column for each period."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Column, Grid, Kind
from chainsim.data.keys import as_list, set_to, spelled
from chainsim.data.layout.columns import find_column, named, role_of
from chainsim.data.layout.entries import Entries, Role
from chainsim.data.layout.item_choice import guess_items, splitting
from chainsim.data.layout.items import item_codes, items_in, repeats
from chainsim.data.layout.labels import is_counter, rank
from chainsim.data.layout.quantities import PLAIN
from chainsim.data.lines.kinds import Lines, ask_about_kinds
from chainsim.data.lines.places import warn_of_kinds_in_item
from chainsim.data.lines.reports import filled_down
from chainsim.data.lines.selection import Rows, outside_dates, selected, where_columns, within_dates
from chainsim.data.lines.signs import ask_about_sign, with_sign
from chainsim.data.lines.totals import total_rows
from chainsim.data.options import ReadOptions
from chainsim.data.outline.header import check_widths
from chainsim.data.outline.headings import QUARTER, YEAR, Headings
from chainsim.data.outline.table import Outline
from chainsim.data.questions import Question, one_of
from chainsim.data.values.numbers import parse_numbers
from chainsim.data.values.periods import (
    Periods,
    are_dates_in_digits,
    joined,
    parse_periods,
    part_of,
)
from chainsim.data.words import MEASURE, UNITS, is_total, is_usual, part_named, words


def has_period_columns(outline: Outline, options: ReadOptions) -> bool:
    if options.layout or options.period is not None or not outline.headings:
        return options.layout == "period_columns"
    table, (labels, kind, _) = outline.table, outline.headings
    kinds = table.column_kinds
    if 2 * sum(kinds[at] > Kind.NUMBER for at in labels) > len(labels):
        return False
    others = [at for at in range(len(table.header)) if at not in labels]
    periods = [
        at
        for at in others
        if (is_usual("period", table.header[at]) or part_named(table.header[at]))
        and kinds[at] in (Kind.NUMBER, Kind.DATE)
    ]
    if periods and any(is_usual("quantity", table.header[at]) for at in others):
        return False
    if kind != "numbers":
        return not any(kinds[at] == Kind.DATE for at in periods) or len(labels) > 3
    if periods or not others or kinds[0] == Kind.DATE or options.quantity is not None:
        return False
    if options.item is not None or rank(table, 0) is not None:
        return True
    if kinds[0] == Kind.NUMBER and all(label.isdigit() for label in labels.values()):
        first = table.column(0).texts
        if are_dates_in_digits(labels.values()) and not _may_number_periods(first):
            return True
        raise Question(
            "both its rows and its columns are numbered; "
            + set_to("layout", "period_columns", "item_columns"),
            one_of("layout", "period_columns", "item_columns"),
        )
    return len(labels) > 3 or not table.header[0]


def _may_number_periods(texts: list[str]) -> bool:
    return are_dates_in_digits(texts) or texts[:2] in (["0", "1"], ["1", "2"])


def read_period_columns(outline: Outline, options: ReadOptions, extra: Sequence[str]) -> Entries:
    options.refuse("each period has its own column", "period", "returns")
    if extra or options.repeats == "count":
        wanted = f'"{extra[0]}"' if extra else "a count of rows"
        raise InputError(f"{wanted} needs a table with one row for each item and period")
    table, given = outline.table, named(outline.table, "item", options.item)
    labels, kind, measures = outline.headings or _all_but(table, given or [0])
    labels = {at: label for at, label in labels.items() if at not in (given or ())}
    if not labels:
        raise InputError(f"no column is left for the periods; check {spelled('item')}")
    check_widths(table, outline.header_line, needed=min(labels))
    others = [at for at in range(len(table.header)) if at not in labels]
    others = [at for at in others if table.header[at] or table.column_kinds[at]]
    _refuse_lost_periods(table, labels, others)
    labels, measure = _of_one_measure(labels, measures, options)
    years = [at for at in others[:10] if kind == "parts" and _holds_years(table, at)][:1]
    spare = [at for at in others if at not in years]
    where = where_columns(table, options)
    table, _ = filled_down(table, list(labels), options)
    rows = selected(Rows(table).without(total_rows(table, years, periods=True), "totals"), options)
    chosen = _item_columns(rows.table, spare, years, min(labels), where) if given is None else given
    rows = rows.without(total_rows(rows.table, chosen, periods=False), "totals")
    table = rows.table
    numbers = parse_numbers(table, list(labels), options.decimal)
    y = with_sign(numbers.values, options.sign)
    if given is None:
        warn_of_kinds_in_item(table, chosen, item_codes(table, years), y)
    if given is None or options.repeats == "sum":
        _ask_about_kinds(table, [at for at in spare if at not in (*where, *(given or ()))], y)
    ask_about_sign(numbers.values, measure, options.sign, are_lines=False)
    periods = _periods(table, labels, years, outline.header_line, options.date_format)
    items = items_in(table, chosen, item_codes(table, years))
    roles = {table.name(at): Role("filter", "given") for at in where}
    roles |= {table.name(at): role_of(table, at, "item", options) for at in chosen}
    roles |= {table.name(at): Role("period", "it holds years") for at in years}
    ends = f"{table.name(min(labels))} to {table.name(max(labels))}"
    if measures:
        ends = f"{measure}, {labels[min(labels)]} to {labels[max(labels)]}"
    roles[ends] = Role("a period's demand", f"these {len(labels):,} headings are periods")
    entries = Entries(
        items._replace(codes=np.repeat(items.codes, len(labels))),
        periods._replace(from_parts=bool(years) or kind == "two rows"),
        y.ravel(),
        np.repeat(table.lines, len(labels)),
        measure,
        spare=[table.name(at) for at in spare if at not in (*chosen, *where)],
        remarks=["one column for each period", numbers.remark],
        roles=roles,
        rows=len(table),
        left_out=rows.left_out(list(labels), numbers.mark),
    )
    return _within_dates(entries, options) if options.has_dates else entries


def _of_one_measure(
    labels: dict[int, str], measures: dict[int, str] | None, options: ReadOptions
) -> tuple[dict[int, str], str]:
    """Where a period has several columns, those that hold demand; and what they are called."""
    if not measures:
        options.refuse("each period has its own column", "quantity")
        return labels, "demand"
    names = list(dict.fromkeys(measures[at] for at in labels))
    if options.quantity is None:
        found = [name for name in names if words(name) & UNITS and words(name) <= PLAIN]
    else:
        found = [find_column(names, "quantity", name) for name in as_list(options.quantity)]
    if len(found) != 1:
        raise Question(
            f"each period has several columns; {set_to('quantity', *names)}",
            one_of("quantity", *names),
        )
    return {at: label for at, label in labels.items() if measures[at] == found[0]}, found[0]


def _within_dates(entries: Entries, options: ReadOptions) -> Entries:
    is_kept = within_dates(entries.periods, options)
    inside = is_kept[entries.periods.codes]
    remark = (
        f"{(~is_kept).sum():,} period(s) totalling {np.nansum(entries.y[~inside]):,.13g} left out "
        f"({outside_dates(options)})"
    )
    remarks = [*entries.remarks, remark * (not is_kept.all())]
    return replace(entries.only(inside), periods=entries.periods.only(is_kept), remarks=remarks)


def _ask_about_kinds(table: Grid, columns: list[int], y: Array) -> None:
    """An item may have a row for its sales, and others for its forecast or its stock."""
    products = [at for at in columns if rank(table, at) in (0, 1, 2)]
    if products and repeats(table, products, np.zeros(len(table), np.int32)):
        lines = Lines(np.nansum(y, axis=1), item_codes(table, products), are_documents=False)
        ask_about_kinds(table, [at for at in columns if at not in products], lines)


def _all_but(table: Grid, items: list[int]) -> Headings:
    """The user says that the columns are periods, so all that hold numbers are."""
    names = {at: name for at, name in enumerate(table.header) if at > max(items) and name}
    numeric = [at for at in names if table.column_kinds[at] <= Kind.NUMBER]
    return Headings({at: names[at] for at in numeric if not is_total(names[at])}, "numbers")


def _refuse_lost_periods(table: Grid, labels: dict[int, str], others: list[int]) -> None:
    for at in others:
        name = table.header[at]
        is_sum = is_total(name) or QUARTER.search(name) or YEAR.fullmatch(name.strip("FY "))
        is_next = at == max(labels) + 1 and re.search("[0-9]{2}", name) and len(name.split()) < 3
        is_inside = min(labels) < at < max(labels)
        if (is_inside or is_next) and table.column_kinds[at] == Kind.NUMBER and not is_sum:
            raise InputError(
                f'"{table.name(at)}" stands among periods such as "{labels[min(labels)]}"; '
                "write it like them, or remove the column"
            )


def _holds_years(table: Grid, column: int) -> bool:
    sample = table.rows(table.kinds[table.codes[:, column]] == Kind.NUMBER)
    return bool(len(sample)) and part_of(sample.column(column)) == "year"


def _item_columns(
    table: Grid, spare: list[int], year: list[int], first: int, where: Collection[int]
) -> list[int]:
    """Where names say nothing, the leading columns, as many as it takes to tell the rows apart."""
    years = item_codes(table, year)
    chosen = guess_items(table, spare, years, wanted=list(where), wide=True)
    others = [at for at in spare if at not in chosen]
    chosen = sorted(chosen + splitting(table, chosen, others, years, labels_only=True))
    leading = [at for at in spare if at < first and at not in chosen]
    leading = [at for at in leading if not _holds_amounts(table, at)] or others
    leading = [at for at in leading if table.header[at] or not is_counter(table, at)] or leading
    texts = [at for at in leading if table.column_kinds[at] == Kind.TEXT]
    if not chosen and (len(table) > 1 or texts):
        chosen = (texts or leading)[: int(bool(repeats(table, [], years)) or not years.any())]
    return chosen


def _holds_amounts(table: Grid, column: int) -> bool:
    """Such as a row's total or a price, which tell rows apart but do not name them."""
    name = table.header[column]
    is_named_so = is_total(name) or (bool(words(name) & MEASURE) and rank(table, column) is None)
    return table.column_kinds[column] == Kind.NUMBER and is_named_so


def _periods(
    table: Grid, labels: dict[int, str], years: list[int], line: int, date_format: str | None
) -> Periods:
    codes, texts = pd.factorize(np.array(list(labels.values()), dtype=object))
    header = Column("a date in the header", codes, list(texts), np.full(len(codes), line))
    if not years:
        periods = parse_periods(header, date_format)
        if len(periods.stamps) < len(labels):
            twice = list(labels.values())[pd.Index(periods.codes).duplicated().argmax()]
            raise InputError(
                f'line {line}: a second column is for "{twice}"; give each period one column, '
                "with its year if there are several"
            )
        return periods._replace(name="periods", codes=np.tile(periods.codes, len(table)))
    year = table.column(years[0])
    lines = np.repeat(table.lines, len(labels))
    parts = [
        Column("year", np.repeat(year.codes, len(labels)), year.texts, lines),
        header._replace(codes=np.tile(codes, len(table))),
    ]
    return parse_periods(joined(parts, date_format), date_format)._replace(name="periods")
