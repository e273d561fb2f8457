"""Reading the item table as an ERP lists it, with its titles, units, totals and zeros."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.errors import InputError
from chainsim.base.settings import choose_from, listed
from chainsim.data.answers import check_columns, remember, with_saved_answers
from chainsim.data.calendar import as_written
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.cells.sources import File, Source
from chainsim.data.cells.text import blaming
from chainsim.data.history.panel import Panel
from chainsim.data.keys import as_list, spelled
from chainsim.data.layout.columns import find_column
from chainsim.data.options import ReadOptions
from chainsim.data.questions import Options, Question, Reader, one_of
from chainsim.data.side_tables.cells import NEVER_ZERO, Cells
from chainsim.data.side_tables.headings import (
    HEADINGS,
    about_stock,
    in_table,
    is_heading,
    term_columns,
    unit_that_matters,
)
from chainsim.data.side_tables.matching import ITEM_HEADINGS, Match, match_items
from chainsim.data.side_tables.terms import SETTINGS
from chainsim.data.tables import table_in
from chainsim.data.values.durations import DURATIONS, unit_in
from chainsim.data.words import is_total, simplified

OF_THE_FILE = ("sheet", "header_line", "decimal", "separator", "encoding", "date_format")
SHAREABLE = NEVER_ZERO | {"lead_time", "lead_time_sd", "min_order", "order_cost"}
"""Terms that one row can give to a product in every store. Stock is not among them."""


class ItemTable(NamedTuple):
    """`terms` has a row for each item of the sales file, and NaN for what the table lacks.

    `spare` has the headings of the columns of numbers that were not used.
    """

    terms: pd.DataFrame
    headings: list[str]
    remark: str
    cautions: list[str]
    spare: list[str]


def read_item_table(source: Source | Mapping[str, Any], sales: Panel, answers: Any) -> ItemTable:
    """A dict has the table as `path`, the column of any term, and options for reading the file."""
    given = dict(source) if isinstance(source, Mapping) else {"path": source}
    if "path" not in given:
        raise InputError('item_table has no "path"; give its file or DataFrame there')
    file = File(given.pop("path"), first_sheet=True)
    reader = Reader(
        str(file.path),
        read=lambda options: _read(file, sales, options, answers),
        describe=_in_brief,
        spell=in_table,
    )
    table, options, warnings = reader.settle(with_saved_answers(given, answers, "item_table"))
    remember("item_table", options, table.headings)
    return table._replace(cautions=[*warnings, *table.cautions])


def _in_brief(table: ItemTable) -> str:
    return ", ".join(f"{key} totals {total:,.10g}" for key, total in table.terms.sum().items())


def _read(file: File, sales: Panel, given: Options, answers: Any) -> ItemTable:
    allowed, name = ("item", *HEADINGS, *OF_THE_FILE), str(file.path)
    for key in given.keys() - allowed:
        raise InputError(f"{name}: {key} is not known; {choose_from(key, allowed)}")
    options = ReadOptions(**{key: given[key] for key in OF_THE_FILE if key in given})
    loaded = file.load(options)
    table = table_in(loaded, options.header_line or _header_line(loaded.grid, sales.ids, given))
    headings = [column for column in table.columns if column]
    with blaming(name):
        if (twice := pd.Index(headings).duplicated()).any():
            raise InputError(f'two columns are called "{headings[twice.argmax()]}"; rename one')
        check_columns(headings, answers, "item_table")
        table = table.set_axis([c or f"column {n}" for n, c in enumerate(table.columns, 1)], axis=1)
        match = _match(table, sales.ids, given)
        with_units = _with_units(table, match)
        columns = term_columns(with_units, _named(table, given))
        numeric = [c for c in with_units if c not in columns.values() and _has_numbers(table[c])]
        if not columns:
            example = in_table({"on_hand": next(iter(numeric), "Stock")})
            raise InputError(
                f"no column is one of {listed(HEADINGS)}; say which is which, as in {example}"
            )
        _check_rows(table, match, sales.ids, columns)
    row_of = match.row_of_each_item()
    rows = table.iloc[np.unique(row_of[row_of >= 0])]
    units = {
        key: unit_in(with_units.get(at, at)) for key, at in columns.items() if key in DURATIONS
    }
    if "lead_time_sd" in units:
        units["lead_time_sd"] = units["lead_time_sd"] or units.get("lead_time")
    cells = Cells(rows, sales, options)
    faults = _faults_in_settings(cells, columns, given)
    for policy in faults:
        columns = {key: at for key, at in columns.items() if key not in SETTINGS[policy]}
    values = pd.DataFrame(
        {key: cells.read(key, at, units.get(key)) for key, at in columns.items()}, rows.index
    )
    _check_open_orders(name, values, columns)
    terms = values.reindex(np.where(row_of < 0, -1, table.index[row_of])).set_axis(sales.ids.index)
    zeros = terms[[key for key in columns if key in NEVER_ZERO]] == 0
    if {"shortage_cost", "holding_cost"} <= columns.keys():
        zeros["shortage_cost"] |= (terms["holding_cost"] == 0) & terms["shortage_cost"].notna()
    terms = terms.mask(zeros.reindex(columns=terms.columns, fill_value=False))
    spare = [column for column in headings if column not in (*match.keys, *columns.values())]
    used = listed(key if key == column else f"{column} as {key}" for key, column in columns.items())
    parts = [f"{name}: {len(rows):,} item(s) by {' and '.join(match.keys)}", used]
    if sales.calendar.closed and "day" in units.values():
        parts.append("days are taken as calendar days")
    if "due_date" in columns and sales.calendar.unit != "number":
        start = sales.calendar.start(sales.values.shape[1])
        parts.append(f"due dates count from {as_written(start)}")
    if match.respelled:
        theirs, ours = next(iter(match.respelled.items()))
        parts.append(f'{len(match.respelled):,} spelled otherwise, such as "{theirs}" for "{ours}"')
    parts += [f"not used: {listed(spare, most=8)}"] if spare else []
    cautions = [
        *(f"Today's settings are not replayed. {fault}." for fault in faults.values()),
        *_about_items(table, match, sales.ids, columns),
        *_about_overdue_orders(terms),
        *_about_stock(name, terms[row_of >= 0], columns, numeric),
        *(
            f"{count:,} item(s) have no {columns[str(key)]} in {name}, as 0 is taken as not given."
            for key, count in zeros.sum().items()
            if count
        ),
    ]
    return ItemTable(terms, headings, f"{'; '.join(parts)}.", cautions, numeric)


def _header_line(grid: Grid, ids: pd.DataFrame, given: Options) -> int | None:
    """The first line that has both an item's heading and a term's. Titles may be as wide.

    Headings that are not known are those of the first full row of words over the items.
    """
    keys = {*ITEM_HEADINGS, *map(simplified, [*ids.columns, *as_list(given.get("item", []))])}
    terms = {simplified(given[key]) for key in HEADINGS if key in given}
    for row in range(min(len(grid) - 1, 50)):
        cells = [simplified(text) for text in grid.row(row)[:200]]
        if terms & {*cells} - {"none"} or (keys & {*cells} and any(map(is_heading, cells))):
            return int(grid.lines[row])
    kinds = grid.kinds[grid.codes[:50]]
    filled = np.count_nonzero(kinds, axis=1)
    is_words = (kinds == Kind.TEXT).sum(axis=1) == filled.max(initial=0)
    if not is_words.any() or (kinds[:, 0] == Kind.NUMBER)[: is_words.argmax()].any():
        return None
    return int(grid.lines[is_words.argmax()])


def _match(table: pd.DataFrame, ids: pd.DataFrame, given: Options) -> Match:
    keys = [
        find_column(list(table.columns), "item", str(c)) for c in as_list(given.get("item", []))
    ]
    match = match_items(table, ids, keys)
    if match is None:
        mend = f"call it item, or say which it is, as in {in_table({'item': table.columns[0]})}"
        raise Question(f"no column names the items; {mend}", one_of("item", *table.columns[:15]))
    if not match.matched:
        raise InputError(
            f"none of its items ({listed(match.rows, most=3)}) is in the demand "
            f"({listed(ids.index, most=3)}); write them alike, or say which column names them, as "
            f"in {in_table({'item': match.keys[0]})}; if the sales file has these ids in another "
            f"column than {' and '.join(ids.columns)}, set {spelled('item')} to that"
        )
    return match


def _named(table: pd.DataFrame, given: Options) -> dict[str, str]:
    header = [*table.columns, "none"]
    return {key: find_column(header, key, str(given[key])) for key in HEADINGS if key in given}


def _with_units(table: pd.DataFrame, match: Match) -> dict[str, str]:
    """Each column's heading. A row of units under the header is part of it."""
    first = table.iloc[0]
    gives_units = match.rows[0] not in match.items and not first.str.contains("[0-9]").any()
    return {
        column: f"{column} ({unit})" if gives_units and unit_that_matters(unit) else str(column)
        for column, unit in zip(table.columns, first, strict=True)
        if column not in match.keys
    }


def _has_numbers(cells: pd.Series) -> bool:
    """Most of its filled cells are one, perhaps with a unit."""
    is_number = cells[cells != ""].str.fullmatch(r"[-+]?[0-9][0-9.,' ]*[^0-9]{0,15}")
    return bool(2 * is_number.sum() >= max(len(is_number), 1))


def _check_rows(
    table: pd.DataFrame, match: Match, ids: pd.DataFrame, columns: Mapping[str, str]
) -> None:
    if (again := match.rows.duplicated() & match.rows.isin(match.items)).any():
        item = match.rows[again][0]
        lines = listed(table.index[match.rows == item], most=5)
        more = f" ({n - 1:,} more item(s) too)" if (n := match.rows[again].nunique()) > 1 else ""
        raise InputError(f'item "{item}" is on lines {lines}{more}; keep one row for each')
    if match.items.has_duplicates and (
        own := [c for k, c in columns.items() if k not in SHAREABLE]
    ):
        raise InputError(
            f"its {listed(own)} is by {' and '.join(match.keys)}, but the demand is by "
            f"{' and '.join(ids.columns)}; give the table those columns too"
        )


def _faults_in_settings(cells: Cells, columns: Mapping[str, str], given: Options) -> dict[str, str]:
    """By policy. A column such as Min that the user did not name may mean something else."""
    faults = {}
    for policy, pair in SETTINGS.items():
        for key in (key for key in pair if key in columns and key not in given):
            try:
                cells.read(key, columns[key], None)
            except InputError as error:
                faults[policy] = str(error)
    return faults


def _check_open_orders(name: str, values: pd.DataFrame, columns: Mapping[str, str]) -> None:
    due = values.filter(regex="due_[0-9]")
    if "on_order" in values and (more := due.sum(axis=1) > values["on_order"] * (1 + 1e-9)).any():
        parts = listed(columns[key] for key in due.columns)
        raise InputError(
            f"{name}: line {more.idxmax()}: {parts} add up to more than {columns['on_order']}, "
            "which includes them; correct one of the two"
        )
    if "due_date" in values and "on_order" not in values:
        raise InputError(
            f"{name} has {columns['due_date']} but no on_order; say which column that is, or "
            f"give {in_table({'due_date': 'none'})}"
        )


def _about_items(
    table: pd.DataFrame, match: Match, ids: pd.DataFrame, columns: Mapping[str, str]
) -> Iterator[str]:
    """Rows of totals, units and notes are no items, and need no mention."""
    name, others = table.attrs["name"], ~match.rows.isin(match.items)
    cells = table[list(columns.values())].to_numpy()[others]
    unknown = [
        f'"{item}"'
        for item, row in zip(match.rows[others], cells, strict=True)
        if item.strip("/") and not is_total(item) and any(map(str.isdigit, "".join(row)))
    ]
    if unknown:
        names = listed(unknown, most=8)
        yield f"{len(unknown):,} item(s) of {name} have no demand and no plan: {names}."
    if len(absent := ids.index[~match.items.isin(match.rows)]):
        names = listed(absent, most=8)
        yield f"{len(absent):,} item(s) are not in {name} and get the defaults: {names}."


def _about_overdue_orders(terms: pd.DataFrame) -> Iterator[str]:
    if "due_date" not in terms:
        return
    if len(late := terms.index[(terms["due_date"] == 0) & (terms["on_order"] > 0)]):
        yield (
            f"{len(late):,} item(s) have an overdue order, which is taken to arrive in the next "
            f"period; remove it if it will not: {listed(late, most=8)}."
        )


def _about_stock(
    name: str, terms: pd.DataFrame, columns: Mapping[str, str], spare: list[str]
) -> Iterator[str]:
    if "on_hand" not in columns:
        if for_orders := sorted(columns.keys() & {"pack_size", "min_order", "on_order", "backlog"}):
            example = in_table({"on_hand": next(filter(about_stock, spare), "Stock")})
            yield (
                f"{name} has {listed(for_orders)} but no on_hand, so there are no orders. Say "
                f"which column is the stock on hand, as in {example}."
            )
        return
    if len(blank := terms.index[terms["on_hand"].isna()]):
        yield (
            f"{len(blank):,} item(s) have an empty {columns['on_hand']} and get no order; write 0 "
            f"if there is none: {listed(blank, most=8)}."
        )
    if doubtful := list(filter(about_stock, spare)):
        yield (
            f"The orders take no account of {listed(doubtful, most=8)} in {name}. If they should, "
            f"say which is on_order, backlog, pack_size or min_order, as in "
            f"{in_table({'on_order': doubtful[0]})}."
        )
