"""Which columns of a table hold demand."""

from chainsim.base.errors import InputError
from chainsim.data.cells.grid import Grid, Kind
from chainsim.data.keys import spelled
from chainsim.data.layout.columns import not_clear
from chainsim.data.layout.derived import ask_if_derived, has_fractions
from chainsim.data.layout.helper_columns import without_helpers
from chainsim.data.layout.item_choice import guess_items
from chainsim.data.layout.items import distinct
from chainsim.data.layout.labels import is_document, may_be_codes, rank
from chainsim.data.lines.selection import where_columns
from chainsim.data.options import ReadOptions
from chainsim.data.questions import Options
from chainsim.data.values.periods import Periods
from chainsim.data.words import (
    CODE,
    DEMAND,
    DERIVED,
    ISSUED,
    MEASURE,
    UNITS,
    is_total,
    is_usual,
    part_named,
    words,
)

PLAIN = DEMAND | {"order", "net", "total", "of", "in", "item", "vendida", "vendidas"}
OF_A_CUSTOMER = ({"age"}, {"customer", "age"}, {"rating"}, {"customer", "rating"})


def may_be_demand(table: Grid, column: int) -> bool:
    name = table.header[column]
    is_label = rank(table, column) is not None or is_document(name) or is_usual("period", name)
    is_part = part_named(name) and len(name) > 1
    return table.column_kinds[column] <= Kind.NUMBER and not is_label and not is_part


def choose_quantities(
    table: Grid,
    spare: list[int],
    periods: Periods,
    options: ReadOptions,
    is_plain: bool,
    sales: bool,
) -> tuple[list[int], bool]:
    """The one column of demand, or none if rows are counted; or one for each item, and True.

    `is_plain` says that each period has one row.
    """
    header = table.header
    where = where_columns(table, options)
    spare = [at for at in spare if at not in where or words(header[at]) & DEMAND]
    spare = [at for at in spare if not _is_size_of_product(table, at, periods)]
    numeric = [at for at in spare if may_be_demand(table, at)]
    if options.layout == "item_columns":
        kept = [at for at in spare if table.column_kinds[at] <= Kind.NUMBER]
        if not (kept := [at for at in kept if at in numeric or rank(table, at) is not None]):
            raise InputError(f"no column of numbers is left for an item; check {spelled('layout')}")
        return without_helpers(table, kept, periods, options.decimal), True
    found = guess_quantity(table, spare, numeric)
    filled = [at for at in numeric if table.column_kinds[at]]
    measures = [at for at in filled if words(header[at]) & (MEASURE | DEMAND)]
    measures = [at for at in measures if words(header[at]) & MEASURE or not is_total(header[at])]
    is_plain &= options.layout is None and not any(rank(table, at) == 0 for at in spare)
    if is_plain and len(filled) > 1 and 10 * len(measures) < len(filled):
        is_one = len(found) == 1 and not is_total(header[found[0]])
        if not is_one or (len(filled) > 20 and not is_usual("quantity", header[found[0]])):
            return without_helpers(table, numeric, periods, options.decimal), True
    if not found and len(filled) == 1 and header[filled[0]]:
        found = filled if _may_stand_alone(table, filled[0]) else []
    if not found and len(table.header) == 1:
        found = spare
    if len(found) == 1:
        ask_if_derived(table, found[0], filled, periods, options.decimal)
    if len(found) == 1 or (sales and not found and not filled):
        return found, False
    otherwise: list[tuple[Options, str]] = []
    if len(filled) > 1:
        otherwise.append(({"layout": "item_columns"}, "if each is an item"))
    items = [table.name(at) for at in filled if at not in measures]
    if is_plain and 1 < len(items) < min(len(filled), 16):
        otherwise.append(({"quantity": items}, "if those are the items"))
    if not is_plain and not found:
        otherwise.append(({"repeats": "count"}, "if each row is one unit"))
    choices = list(
        dict.fromkeys([*found, *sorted(filled, key=lambda at: _unlikeliness(table, at))])
    )
    raise not_clear(table, "quantity", choices or spare, otherwise)


def _may_stand_alone(table: Grid, column: int) -> bool:
    """Whether the only column of numbers can be demand. It may be a price or a member's number."""
    name = table.header[column]
    own = words(name)
    if own & DEMAND:
        return not _is_id(name)
    is_code = "id" in own or (own & CODE and may_be_codes(table, column))
    return not (is_code or own & (MEASURE - {"amount"}) or own in OF_A_CUSTOMER)


def _is_id(name: str) -> bool:
    return "id" in words(name) and name.casefold().endswith("id")


def _is_size_of_product(table: Grid, column: int, periods: Periods) -> bool:
    """Whether a volume is a bottle's: fixed for nearly every product, with units beside it."""
    if "volume" not in words(table.header[column]):
        return False
    others = [at for at in range(min(len(table.header), 50)) if at != column]
    if not any(words(table.header[at]) & (UNITS | {"sold"}) for at in others):
        return False
    head = table.rows(slice(20_000))
    item = guess_items(head, others, periods.codes[: len(head)], wanted=[])
    products = distinct(head, item)
    return len(head) >= 2 * products and distinct(head, [*item, column]) < 1.05 * products


def _unlikeliness(table: Grid, column: int) -> tuple[bool, bool, bool]:
    """For offering the likeliest column first: codes go last, and money before them."""
    own = words(table.header[column])
    is_code = bool(own & CODE) or may_be_codes(table, column)
    return is_code, bool(own & MEASURE), has_fractions(table, column)


def guess_quantity(table: Grid, spare: list[int], numeric: list[int]) -> list[int]:
    """The candidates by name. Units go before sales, which may be money."""
    header = table.header
    usual = [at for at in spare if is_usual("quantity", header[at])]
    counts = [at for at in numeric if not (words(header[at]) & MEASURE or _is_id(header[at]))]
    worded = [at for at in counts if words(header[at]) & DEMAND]
    worded = worded or [at for at in counts if words(header[at]) & ISSUED]
    worded = [at for at in worded if not words(header[at]) & DERIVED] or worded
    units = [at for at in worded if UNITS & (own := words(header[at])) and own <= PLAIN]
    rivals = [at for at in usual or worded if at not in units]
    if len(units) != 1:
        return usual or worded
    with_cents = [at for at in rivals if has_fractions(table, at)]
    is_whole = not has_fractions(table, units[0])
    if all(words(header[at]) & {"sales", "volume"} for at in rivals):
        return units if len(usual) != 1 or (with_cents and is_whole) else usual
    return usual or (units if with_cents == rivals and is_whole else worded)
