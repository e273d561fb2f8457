"""Tables with one column for each period."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Codes, Column, Grid, Kind
from chainsim.data.keys import set_to, spelled
from chainsim.data.layout.columns import named
from chainsim.data.layout.entries import Entries
from chainsim.data.layout.header import check_widths
from chainsim.data.layout.headings import QUARTER, YEAR, Headings
from chainsim.data.layout.items import guess_items, is_counter, items_in, rank, repeats
from chainsim.data.layout.outline import Outline
from chainsim.data.layout.totals import without_total_rows
from chainsim.data.options import ReadOptions
from chainsim.data.values.numbers import parse_numbers
from chainsim.data.values.periods import Periods, joined, parse_periods, part_of
from chainsim.data.words import is_total, is_usual, part_named


def has_period_columns(outline: Outline, options: ReadOptions) -> bool:
    if options.layout or options.period is not None or not outline.headings:
        return options.layout == "period_columns"
    table, (labels, kind) = outline.table, outline.headings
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
        raise InputError(
            "both its rows and its columns are numbered; "
            + set_to("layout", "period_columns", "item_columns")
        )
    return len(labels) > 3 or not table.header[0]


def read_period_columns(outline: Outline, options: ReadOptions, extra: Sequence[str]) -> Entries:
    options.refuse("each period has its own column", "period", "quantity", "returns")
    if extra or options.repeats == "count":
        wanted = f'"{extra[0]}"' if extra else "a count of rows"
        raise InputError(f"{wanted} needs a table with one row for each item and period")
    table, given = outline.table, named(outline.table, "item", options.item)
    labels, kind = outline.headings or _all_but(table, given or [0])
    labels = {at: label for at, label in labels.items() if at not in (given or ())}
    if not labels:
        raise InputError(f"no column is left for the periods; check {spelled('item')}")
    check_widths(table, outline.header_line, needed=min(labels))
    others = [at for at in range(len(table.header)) if at not in labels]
    others = [at for at in others if table.header[at] or table.column_kinds[at]]
    _refuse_lost_periods(table, labels, others)
    years = [at for at in others[:10] if kind == "parts" and _holds_years(table, at)][:1]
    spare = [at for at in others if at not in years]
    table, remark = without_total_rows(table, years, periods=True)
    rows = table.column(years[0]).codes if years else np.zeros(len(table), np.int32)
    chosen = _item_columns(table, spare, rows, min(labels)) if given is None else given
    table, further = without_total_rows(table, chosen, periods=False)
    numbers = parse_numbers(table, list(labels), options.decimal)
    periods = _periods(table, labels, years, outline.header_line, options.date_format)
    periods = periods._replace(from_parts=bool(years) or kind == "two rows")
    items = items_in(table, chosen)
    return Entries(
        items._replace(codes=np.repeat(items.codes, len(labels))),
        periods,
        numbers.values.ravel(),
        np.repeat(table.lines, len(labels)),
        "demand",
        [table.name(at) for at in spare if at not in chosen],
        ["one column for each period", remark, further, numbers.remark],
    )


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


def _item_columns(table: Grid, spare: list[int], years: Codes, first: int) -> list[int]:
    """Where names say nothing, the leading columns, as many as it takes to tell the rows apart."""
    chosen = guess_items(table, spare, years, split=True, wide=True)
    leading = [at for at in spare if at < first and at not in chosen]
    leading = [at for at in leading if table.header[at] or not is_counter(table, at)] or leading
    texts = [at for at in leading if table.column_kinds[at] == Kind.TEXT]
    if not chosen and (len(table) > 1 or texts):
        chosen = (texts or leading)[: int(bool(repeats(table, [], years)) or not years.any())]
    return chosen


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
