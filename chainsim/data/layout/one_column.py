"""Tables with one column of quantities, or none if each row is one unit."""

from dataclasses import replace
from typing import Any

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.base.settings import listed
from chainsim.data.calendar import lay_out
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.keys import set_to, spelled
from chainsim.data.layout.columns import not_clear, role_of
from chainsim.data.layout.entries import Entries, LeftOut, Role
from chainsim.data.layout.item_choice import guess_items, splitting
from chainsim.data.layout.items import distinct, item_codes, items_in, repeats
from chainsim.data.layout.labels import is_document, may_be_codes, names_documents, rank
from chainsim.data.layout.rows import DatedRows
from chainsim.data.lines.kinds import Lines, ask_about_kinds
from chainsim.data.lines.places import warn_of_kinds_in_item
from chainsim.data.lines.returns import check_addable, marked_returns, with_returns
from chainsim.data.lines.selection import where_columns
from chainsim.data.lines.signs import ask_about_sign, with_sign
from chainsim.data.lines.vocabulary import heading_says, value_says
from chainsim.data.options import ReadOptions
from chainsim.data.questions import Choice, Question, assume, one_of
from chainsim.data.values.numbers import Numbers, parse_numbers
from chainsim.data.values.periods import Periods
from chainsim.data.words import DEMAND, MEASURE, PRODUCT, is_usual, part_named, words

SINGLE = {"item": "none"}, "for a single series"


def read_one_column(dated: DatedRows, sales: bool, options: ReadOptions) -> Entries:
    """`sales` says that the rows are known to be single sales."""
    table, periods, quantity = dated.rows.table, dated.periods, dated.quantity or []
    name = table.name(quantity[0]) if quantity else "rows counted"
    numbers = Numbers(np.ones((len(table), 1)), "", ".")
    if quantity:
        numbers = parse_numbers(table, quantity, options.decimal)
    written, where = numbers.values.ravel(), where_columns(table, options)
    y = with_sign(written, options.sign)

    products = _products(dated, list(where)) if dated.item is None else dated.item
    others = [at for at in dated.spare if at not in products]
    is_repeated = sales or repeats(table, products, periods.codes) > 0
    marking, is_return = marked_returns(table, others if is_repeated or options.returns else [])
    if not (marking or options.answers or options.where):
        options.refuse("no column marks lines as returned or cancelled", "returns")
    chosen = _kinds_chosen(table, where, products)
    item = _items(dated, products, [*marking, *chosen], sales) if dated.item is None else dated.item
    if dated.item is None and _is_foreign(dated):
        warn_of_kinds_in_item(table, item, periods.codes, y)
    is_added = sales or (
        is_repeated and (item == products or repeats(table, item, periods.codes) > 0)
    )

    are_documents = is_added or any(names_documents(table, at) for at in others)
    if kinds := [at for at in others if at not in where]:
        demand = np.where(is_return, 0, np.nan_to_num(y))
        ask_about_kinds(table, kinds, _lines(dated, demand, products, are_documents, is_repeated))
    ask_about_sign(written, name, options.sign, are_lines=is_added)
    y, returned = with_returns(table, marking, is_return, y, options.returns)

    spare = [at for at in dated.spare if at not in (*item, *marking)]
    turned = "" if options.sign in (None, "positive") else "signs turned"
    zeroed = _counted_as_zero(table, written, is_return, options)
    entries = Entries(
        items_in(table, item, periods.codes),
        periods,
        y,
        table.lines,
        name,
        spare=[table.name(at) for at in spare if at not in where],
        remarks=[numbers.remark, turned, returned],
        roles=_roles(dated, item, marking, options),
        rows=len(table) - sum(len(each.lines) for each in zeroed),
        left_out=[*dated.rows.left_out(quantity, numbers.mark), *zeroed],
    )
    if is_added:
        check_addable(table, item, spare)
    # What is left of a list of movements is single sales, so that a day without one is zero.
    are_movements = (
        options.sign == "only_negative"
        or any(heading_says(table.header[at]) != "unknown" for at in chosen)
        or (is_added and bool(chosen) and not repeats(table, [*item, *chosen], periods.codes))
    )
    if sales or (are_movements and not options.repeats and (is_added or _are_daily(periods))):
        return replace(entries, transactions=True)
    if not is_added:
        return entries
    apart = splitting(table, item, spare, periods.codes)
    return replace(
        entries,
        splitting=[table.name(at) for at in sorted([*item, *apart])] if apart else [],
        copies=repeats(table, [*item, *quantity, *marking, *spare[:30]], periods.codes),
    )


def _products(dated: DatedRows, wanted: list[int]) -> list[int]:
    """The columns whose headings name an item, or else the heading over each group."""
    spare = [at for at in dated.spare if at != dated.heading]
    found = guess_items(dated.rows.table, spare, dated.periods.codes, wanted=wanted)
    return found or ([] if dated.heading is None else [dated.heading])


def _items(dated: DatedRows, products: list[int], kinds: list[int], sales: bool) -> list[int]:
    table, periods = dated.rows.table, dated.periods.codes
    spare = [at for at in dated.spare if at not in (*kinds, *products)]
    item = products
    if not sales:
        item = sorted([*products, *splitting(table, products, spare, periods, labels_only=True)])
    texts = [at for at in spare if table.column_kinds[at] == Kind.TEXT and at not in item]
    texts = [at for at in texts if not is_document(table.header[at]) and np.ptp(table.codes[:, at])]
    if item and periods.any() and distinct(table, item) == len(table):
        names = " and ".join(map(table.name, item))
        raise Question(
            f"every row has another {names}; set {spelled('item')} to the right column, or "
            f"{set_to('item', 'none')} {SINGLE[1]}",
            one_of("item", *map(table.name, texts), "none"),
        )
    if not item and (sales or repeats(table, [], periods) > len(table) / 10):
        _ask_which_item(table, texts, spare)
    _warn_of_unknown_months(table, item, dated.periods)
    return item


def _ask_which_item(table: Grid, texts: list[int], spare: list[int]) -> None:
    """No heading names an item, but a period has several rows."""
    codes = [at for at in spare if may_be_codes(table, at) and not is_document(table.header[at])]
    if texts:
        columns = sorted([*texts, *codes], key=lambda at: _unlikeliness(table, at))
        raise not_clear(table, "item", columns, [SINGLE])
    if codes:
        split = [
            Choice({"item": table.name(at)}, f"{distinct(table, [at]):,} items") for at in codes
        ]
        assume(
            f"{listed(map(table.name, codes), most=3)} may name the item",
            [Choice({"item": "none"}, "a single series"), *split],
        )


def _unlikeliness(table: Grid, column: int) -> tuple[bool, ...]:
    """As the item. Documents have many values, an order's facts have blanks, and kinds are few."""
    count, is_unnamed = distinct(table, [column]), not words(table.header[column]) & PRODUCT
    return 4 * count > len(table), not table.codes[:, column].all(), count < 3, is_unnamed


def _warn_of_unknown_months(table: Grid, item: list[int], periods: Periods) -> None:
    if part_named(periods.name) != "year":
        return
    for at in item:
        if rank(table, at) is None and distinct(table, [at]) == 12:
            assume(
                f"{table.name(at)} has 12 values, and is read as part of the item; if they are "
                "months, write them as numbers, under the heading month"
            )


def _lines(
    dated: DatedRows, y: Array, products: list[int], are_documents: bool, is_repeated: bool
) -> Lines:
    table = dated.rows.table
    items = item_codes(table, products)
    is_full = len(table) > 0.9 * (int(items.max()) + 1) * len(dated.periods.stamps)
    return Lines(
        y,
        items,
        are_documents=are_documents,
        are_regular=is_full and not (is_repeated or are_documents),
        is_foreign=_is_foreign(dated),
    )


def _is_foreign(dated: DatedRows) -> bool:
    """Whether the heading of the quantity, or of the item that the user named, is unknown."""
    table = dated.rows.table
    names = [table.name(at) for at in dated.quantity or ()]
    are_known = all(words(n) & (DEMAND | MEASURE) or is_usual("quantity", n) for n in names)
    return not are_known or any(rank(table, at) is None for at in dated.item or ())


def _counted_as_zero(
    table: Grid, written: Array, is_return: Mask, options: ReadOptions
) -> list[LeftOut]:
    """Lines that are no demand, but still show that the file covers their period."""
    reasons = {}
    if options.returns == "drop":
        reasons["returned or cancelled"] = is_return
    if options.sign == "only_negative":
        reasons["positive"] = written > 0
    return [
        LeftOut(reason, table.lines[rows], np.nansum(written[rows]))
        for reason, rows in reasons.items()
        if rows.any()
    ]


def _roles(
    dated: DatedRows, item: list[int], marking: list[int], options: ReadOptions
) -> dict[str, Role]:
    table = dated.rows.table
    roles = dict.fromkeys(where_columns(table, options), Role("filter", "given"))
    roles |= dict.fromkeys(marking, Role("returns", "its values mark returns"))
    roles |= {at: role_of(table, at, "quantity", options) for at in dated.quantity or ()}
    roles |= {at: role_of(table, at, "item", options) for at in item}
    if dated.heading in item:
        roles[dated.heading] = Role("item", "it stands over each group of rows")
    return {table.name(at): role for at, role in roles.items()}


def _kinds_chosen(table: Grid, where: dict[int, Any], products: list[int]) -> list[int]:
    """The columns by which `where` chose kinds of line. Their values add up, and name no item."""
    return [
        at
        for at, wanted in where.items()
        if wanted is not None and at not in products
        if heading_says(table.header[at]) == "status"
        or (heading_says(table.header[at]) == "type" and _sounds_like_a_kind(table, at))
        or (heading_says(table.header[at]) != "something else" and rank(table, at) is None)
    ]


def _sounds_like_a_kind(table: Grid, column: int) -> bool:
    texts = table.column(column).texts
    return any(text.isdigit() or value_says(text) != "unknown" for text in texts[:20])


def _are_daily(periods: Periods) -> bool:
    calendar = lay_out(periods.stamps)[1]
    return calendar.unit == "day" and calendar.frequency != "week"
