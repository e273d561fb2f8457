"""Which column of the item table is which."""

import re

import pandas as pd

from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.calendar import Calendar
from chainsim.data.words import words

HEADINGS = {
    "lead_time": "leadtime lt",
    "review_period": "reviewperiod",
    "service_level": "servicelevel service target targetservicelevel",
    "unit_cost": "unitcost cost costprice",
    "holding_cost": "holdingcost",
    "shortage_cost": "shortagecost",
    "pack_size": "packsize pack casesize casepack",
    "min_order": "minorder minimumorder moq",
    "on_hand": "onhand stock currentstock stockonhand inventory instock soh",
    "on_order": "onorder stockonorder intransit openpo openpos openpurchaseorders",
    "backlog": "backlog backorder backorders",
}
ITEM_HEADINGS = ("item", "uniqueid", "sku", "id", "itemid", "product")
COUNTS, CURRENCIES = {"qty", "quantity", "units", "pcs"}, {"eur", "usd", "gbp", "chf"}
STOCK_WORDS = {"stock", "order", "orders", "ordered", "po", "transit", "backlog", "pack"}


def _simplified(heading: str) -> str:
    return re.sub(r"[\s_%-]", "", heading).casefold()


def _meanings(heading: str, calendar: Calendar) -> set[str]:
    """Without such words as in `Qty on hand`, or `Lead time (weeks)` if it is so."""
    own = re.findall(r"[^\W_]+", heading.casefold())
    noise = CURRENCIES if "cost" in own else set() if "target" in own else COUNTS
    meanings = {"".join(word for word in own if word not in noise)}
    unit = None if calendar.closed else calendar.frequency  # Days may be calendar or working days.
    if unit and (timed := re.fullmatch(f"(leadtime|lt|reviewperiod)(in)?{unit}s?", "".join(own))):
        meanings.add(timed[1])
    return meanings


def about_stock(heading: str) -> bool:
    return bool(words(heading) & STOCK_WORDS)


def key_columns(table: pd.DataFrame, ids: pd.DataFrame) -> list[str]:
    """The demand's own id columns, or one column of whole names."""
    if (twice := table.columns[table.columns.duplicated() & (table.columns != "")]).size:
        raise InputError(f'{table.attrs["name"]}: two columns are called "{twice[0]}"; rename one')
    headings = {_simplified(column): column for column in table.columns}
    own = [_simplified(column) for column in ids.columns]
    for wanted in (own, *([usual] for usual in ITEM_HEADINGS)):
        if wanted and set(wanted) <= headings.keys():
            return [headings[each] for each in wanted]
    same = f", or {' and '.join(ids.columns)} as in the demand" if own not in ([], ["item"]) else ""
    raise InputError(f"{table.attrs['name']}: no column names the items; call it item{same}")


def term_columns(table: pd.DataFrame, keys: list[str], calendar: Calendar) -> dict[str, str]:
    name, found = table.attrs["name"], {}
    meanings = {c: _meanings(c, calendar) for c in table.columns if c not in keys}
    for key, usual in HEADINGS.items():
        columns = [c for c in meanings if _simplified(c) in usual.split()]
        columns = columns or [c for c in meanings if meanings[c] & {*usual.split()}]
        if len(columns) > 1:
            raise InputError(f"{name}: {listed(columns)} could each be {key}; keep one of them")
        if columns:
            found[key] = columns[0]
    for column in [c for c in meanings if c not in found.values()]:
        for key in ("lead_time", "review_period"):
            starts = _simplified(column).startswith(_simplified(key))
            if key not in found and (starts or (key == "lead_time" and "lt" in words(column))):
                raise InputError(
                    f'{name}: "{column}" may be in other units; give it in the demand\'s periods, '
                    f"where 2 means {calendar.span(2)}, and call it {key}"
                )
    if not found:
        raise InputError(f"{name}: no column is one of {listed(HEADINGS)}; rename them")
    return found
