"""Which column of the item table is which."""

import json
import re
from collections.abc import Mapping

from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.keys import AS_FLAGS, typed
from chainsim.data.questions import Options, Question, one_of
from chainsim.data.side_tables.terms import SETTINGS
from chainsim.data.values.durations import DURATIONS, TIME_UNITS
from chainsim.data.words import words

HEADINGS = {
    "lead_time": "leadtime lt planneddeliverytime supplierleadtime vendorleadtime",
    "lead_time_sd": "leadtimesd leadtimestd leadtimestddev leadtimestdev leadtimesigma "
    "leadtimestandarddeviation leadtimedeviation ltsd sdleadtime stdleadtime",
    "review_period": "reviewperiod",
    "service_level": "servicelevel service target targetservicelevel",
    "unit_cost": "unitcost cost costprice standardcost movingprice movingaverageprice",
    "holding_cost": "holdingcost",
    "shortage_cost": "shortagecost",
    "pack_size": "packsize pack casesize casepack roundingvalue ordermultiple",
    "min_order": "minorder minimumorder minimumorderquantity minimumlotsize moq",
    "on_hand": "onhand stock currentstock stockonhand inventory instock soh "
    "unrestrictedstock unrestricted",
    "on_order": "onorder stockonorder intransit openpo openpos openpurchaseorders",
    "backlog": "backlog backorder backorders",
    "due_date": "duedate due deliverydate expecteddelivery eta",
    "shelf_life": "shelflife",
    "order_cost": "ordercost orderingcost setupcost",
    "reorder_point": "reorderpoint reorderlevel rop",
    "order_quantity": "orderquantity orderqty reorderquantity reorderqty lotsize",
    "min_stock": "minstock minimumstock min minimum minlevel",
    "max_stock": "maxstock maximumstock max maximum maxlevel",
}
NUMBERED_DUE = re.compile(r"(?:due|intransitw)\+?0*([1-9][0-9]{0,2})")
"""`due_1`, `due_2` and so on."""
_UNIT_WORDS = "|".join(sorted(word for names in TIME_UNITS.values() for word in names))
IN_UNITS = re.compile(f"(in)?(calendar|working|business|work)?({_UNIT_WORDS})")
COUNTS, CURRENCIES = {"qty", "quantity", "units", "pcs"}, {"eur", "usd", "gbp", "chf"}
STOCK_WORDS = {"stock", "order", "orders", "ordered", "po", "transit", "backlog", "pack"}


def _simplified(heading: str) -> str:
    return re.sub(r"[\s_%()-]", "", heading).casefold()


def _meanings(heading: str) -> set[str]:
    """Without such words as in `Qty on hand`, or `Lead time (weeks)`."""
    own = re.findall(r"[^\W_]+", heading.casefold())
    noise = CURRENCIES if "cost" in own else set() if "target" in own else COUNTS
    whole = "".join(word for word in own if word not in noise)
    spans = (name for key in DURATIONS for name in HEADINGS[key].split() if whole.startswith(name))
    return {whole, *(name for name in spans if IN_UNITS.fullmatch(whole.removeprefix(name)))}


def about_stock(heading: str) -> bool:
    return bool(words(heading) & STOCK_WORDS)


def is_heading(text: str) -> bool:
    return any(_simplified(text) in usual.split() for usual in HEADINGS.values())


def in_table(options: Options) -> str:
    """What the user says of the item table, as they would type it."""
    if AS_FLAGS.get():
        return typed({"in_table": options})
    return f'item_table={{"path": …, {json.dumps(options, ensure_ascii=False)[1:]}'


def term_columns(headings: Mapping[str, str], given: Mapping[str, str]) -> dict[str, str]:
    """The column of each term. `headings` has each column's heading, with any unit under it."""
    found = {key: column for key, column in given.items() if column != "none"}
    free = [column for column in headings if column not in found.values()]
    meanings = {column: _meanings(headings[column]) for column in free}
    for key, usual in HEADINGS.items():
        columns = [c for c in free if _simplified(headings[c]) in usual.split()]
        columns = columns or [c for c in free if meanings[c] & {*usual.split()}]
        if len(columns) > 1 and key not in given:
            mend = " or ".join(in_table({key: column}) for column in columns)
            message = f"{listed(columns)} could each be {key}; give {mend}"
            raise Question(message, one_of(key, *columns))
        if columns and key not in given:
            found[key] = columns[0]
    for pair in SETTINGS.values():
        if not found.keys() >= set(pair):
            for key in set(pair) & given.keys() & found.keys():
                raise InputError(f"{key} is no use without {listed(set(pair) - {key})}; give both")
            found = {key: column for key, column in found.items() if key not in pair}
    if "on_order" not in found and "due_date" not in given:
        found.pop("due_date", None)
    spare = {column: text for column, text in headings.items() if column not in found.values()}
    for key in {"lead_time", "review_period"} - found.keys() - given.keys():
        if column := _looks_like(key, spare):
            raise InputError(
                f'"{headings[column]}" may be the {key}; say so with {in_table({key: column})}, '
                f"or give {in_table({key: 'none'})}"
            )
    numbered = ((NUMBERED_DUE.fullmatch(_simplified(text)), c) for c, text in spare.items())
    due = {f"due_{number[1]}": column for number, column in numbered if number}
    if due and "due_date" in found:
        both = f"{found['due_date']} and {listed(due.values())} both say when orders are due"
        raise InputError(f"{both}; keep one of the two")
    return {key: found[key] for key in HEADINGS if key in found} | due


def _looks_like(key: str, headings: Mapping[str, str]) -> str | None:
    """A column that may hold a span of time, but whose heading is not understood."""
    for column, heading in headings.items():
        starts = _simplified(heading).startswith(_simplified(key))
        if starts or (key == "lead_time" and "lt" in words(heading)):
            return column
    return None


def unit_that_matters(text: str) -> bool:
    """Whether a unit under a heading changes what the column means, as `days` or `EUR` do."""
    own = words(text)
    return (
        "%" in text or bool(own & CURRENCIES) or any(own & names for names in TIME_UNITS.values())
    )
