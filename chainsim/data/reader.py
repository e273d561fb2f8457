"""Reading demand from a file or a DataFrame, in whatever layout it has."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from chainsim.base.errors import InputError
from chainsim.data.answers import check_columns, remember, with_saved_answers
from chainsim.data.cells.grid import Grid
from chainsim.data.cells.sources import File, Source
from chainsim.data.cells.text import blaming
from chainsim.data.history.assembly import OWN_COLUMNS, to_records
from chainsim.data.history.holes import ask_about_holes, find_holes
from chainsim.data.history.panel import Panel, to_panel
from chainsim.data.history.records import Records
from chainsim.data.layout.derived import warn_if_money, warn_if_stock
from chainsim.data.layout.long import read_period_rows
from chainsim.data.layout.wide import has_period_columns, read_period_columns
from chainsim.data.options import ReadOptions
from chainsim.data.outline.table import find_table
from chainsim.data.questions import Options, Question, Reader, ReadingWarning


@dataclass(frozen=True, eq=False)
class Reading:
    """A demand file, once its questions are settled.

    Attributes:
        options: Those that were given, saved or answered.
        columns: The table's headings, other than those that are periods.
        filled: The records as a full table, if that was asked for.
        warnings: Where another reading is possible. A report shows them at its top.
    """

    records: Records
    options: ReadOptions
    columns: list[str]
    filled: Panel | None
    warnings: Sequence[str] = ()

    @property
    def panel(self) -> Panel:
        assert self.filled is not None
        return self.filled


def read(
    source: Source,
    given: Options,
    *,
    extra: Sequence[str] = (),
    rates: Sequence[str] = (),
    stocks: Sequence[str] = (),
    fill_gaps: bool = True,
    whole_periods: bool = False,
    section: str = "",
    tier: str = "",
    is_stock: bool = False,
) -> Reading:
    """Read a file or a DataFrame, and ask whatever it leaves open.

    Args:
        given: The reader's options.
        extra: Further columns of numbers, or of yes and no.
        rates: Those of `extra`, such as a price, that are averaged where rows are added up.
        stocks: Those of `extra`, such as an in-stock flag, that then give their least value.
        fill_gaps: Whether to make the full table even if `gaps` is not given.
        whole_periods: Whether `partial` is "drop" unless it is given, because half a week at either
            end would count as a swing in demand.
        section: Where this file's answers are in a file of saved ones.
        tier: Which tier of a chain this is, for messages. A tier's variance is to be measured, so
            a long hole stops the reading.
        is_stock: Whether the quantities are closing stock, which is read as its changes.
    """
    file, extra = File(source), list(dict.fromkeys(extra))
    if own := [name for name in extra if name in OWN_COLUMNS]:
        raise InputError(f'{file.path}: a further column cannot be called "{own[0]}"; rename it')

    name = f"{file.path}, {tier}" if tier else str(file.path)
    outline_of = lru_cache(maxsize=1)(find_table)

    def attempt(keys: Options) -> Reading:
        if whole_periods and keys.get("frequency") is not None:
            keys = {"partial": "drop", **keys}
        options = ReadOptions(**keys)
        try:
            return read_with(options)
        except InputError as error:
            raise _renamed(error, str(file.path), name) from None

    def read_with(options: ReadOptions) -> Reading:
        loaded = file.load(options)
        with blaming(file.path):
            outline = outline_of(loaded.grid, options.header_line)
            is_wide = has_period_columns(outline, options)
            periods = outline.headings.labels if is_wide and outline.headings else {}
            table = outline.table
            columns = [table.name(at) for at in range(len(table.header)) if at not in periods]
            check_columns(columns, options.answers, section)
            entries = (read_period_columns if is_wide else read_period_rows)(
                outline, options, extra
            )
            may_be_stock = tier or section == "in_stock"
            if not (may_be_stock or is_wide or options.quantity):
                warn_if_stock(entries.quantity, entries.y)
            entries = replace(entries, stocks=stocks)
            records = to_records(
                entries, loaded, outline.remarks, options, rates, is_stock=is_stock
            )
            if records.transactions and not options.quantity:
                warn_if_money(entries.quantity, entries.y)
            has_weeks = records.own_days > 0 and records.own_days % 7 == 0
            if not (has_weeks or tier or options.frequency in ("month", "quarter", "year")):
                options.refuse("the file's periods are not dated weeks", "week_dates")
            is_filled = fill_gaps or options.gaps or options.holes
            panel = _panel(records, options, strict=bool(tier)) if is_filled else None
        return Reading(records, options, columns, panel)

    reader = Reader(name, attempt, lambda reading: reading.records.in_brief())
    reading, options, told = reader.settle(with_saved_answers(given, given.get("answers"), section))
    remember(section, options, reading.columns)
    return replace(reading, warnings=told)


def _panel(records: Records, options: ReadOptions, *, strict: bool) -> Panel:
    """Where gaps would be zeros, a hole in the export must not become zeros unnoticed."""
    are_zeros = options.gaps == "zero" or (records.transactions and options.gaps is None)
    holes = find_holes(records) if are_zeros and options.holes != "zero" else []
    if options.holes is None:
        ask_about_holes(holes, records, vouched=options.gaps == "zero", strict=strict)
    return to_panel(records, options.gaps, holes if options.holes == "missing" else None)


def _renamed(error: InputError, path: str, name: str) -> InputError:
    if name == path:
        return error
    message = f"{name}: {str(error).removeprefix(f'{path}: ')}"
    return Question(message, error.choices) if isinstance(error, Question) else InputError(message)


def table_of(source: Source, given: Options, section: str = "") -> tuple[Grid, dict[str, Any]]:
    """A file's table under its header, to look for names in; and the answers that it took."""
    file = File(source)

    def attempt(keys: Options) -> Grid:
        options = ReadOptions(**keys)
        grid = file.load(options).grid
        with blaming(file.path):
            return find_table(grid, options.header_line).table

    reader = Reader(str(file.path), attempt, lambda table: f"{len(table):,} row(s)")
    before = with_saved_answers(given, given.get("answers"), section)
    # Reading the table's contents will give the same warnings.
    with warnings.catch_warnings(action="ignore", category=ReadingWarning):
        table, options, _ = reader.settle(before)
    return table, {key: value for key, value in options.items() if key not in before}
