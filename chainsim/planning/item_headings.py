"""Which column of the item table is which."""

import json
import re
from collections.abc import Mapping

from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.calendar import Calendar
from chainsim.data.keys import AS_FLAGS, typed
from chainsim.data.questions import Options, Question, one_of
from chainsim.data.words import word_set, words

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
TIME_UNITS = {
    "day": word_set("d day days tag tage tagen dia dias jour jours giorni dagen dni"),
    "week": word_set("wk wks week weeks woche wochen semana semanas semaines settimane weken"),
    "month": word_set("month months monat monate monaten mes meses mois mesi maanden"),
}
COUNTS, CURRENCIES = {"qty", "quantity", "units", "pcs"}, {"eur", "usd", "gbp", "chf"}
STOCK_WORDS = {"stock", "order", "orders", "ordered", "po", "transit", "backlog", "pack"}


def _simplified(heading: str) -> str:
    return re.sub(r"[\s_%()-]", "", heading).casefold()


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


def is_heading(text: str) -> bool:
    return any(_simplified(text) in usual.split() for usual in HEADINGS.values())


def in_table(options: Options) -> str:
    """What the user says of the item table, as they would type it."""
    if AS_FLAGS.get():
        return typed({"in_table": options})
    return f'item_table={{"path": …, {json.dumps(options, ensure_ascii=False)[1:]}'


def term_columns(
    headings: Mapping[str, str], given: Mapping[str, str], calendar: Calendar
) -> dict[str, str]:
    """The column of each term. `headings` has each column's heading, with any unit under it."""
    found = {key: column for key, column in given.items() if column != "none"}
    free = [column for column in headings if column not in found.values()]
    meanings = {column: _meanings(headings[column], calendar) for column in free}
    for key, usual in HEADINGS.items():
        columns = [c for c in free if _simplified(headings[c]) in usual.split()]
        columns = columns or [c for c in free if meanings[c] & {*usual.split()}]
        if len(columns) > 1 and key not in given:
            mend = " or ".join(in_table({key: column}) for column in columns)
            message = f"{listed(columns)} could each be {key}; give {mend}"
            raise Question(message, one_of(key, *columns))
        if columns and key not in given:
            found[key] = columns[0]
    for key in ("lead_time", "review_period"):
        if column := _in_other_units(key, headings, found, given, calendar):
            raise InputError(
                f'"{headings[column]}" may be in other units; give it in the demand\'s periods, '
                f"where 2 means {calendar.span(2)}, and call it {key}"
            )
    if not found:
        example = in_table({"on_hand": next(iter(headings), "Stock")})
        raise InputError(
            f"no column is one of {listed(HEADINGS)}; say which is which, as in {example}"
        )
    return {key: found[key] for key in HEADINGS if key in found}


def _in_other_units(
    key: str,
    headings: Mapping[str, str],
    found: Mapping[str, str],
    given: Mapping[str, str],
    calendar: Calendar,
) -> str | None:
    """The column, if any, that holds a span of time in something other than the file's periods."""
    if key in found:
        own = words(headings[found[key]])
        units = {unit for unit, names in TIME_UNITS.items() if own & names}
        return found[key] if units - {calendar.frequency} else None
    for column, heading in headings.items():
        starts = _simplified(heading).startswith(_simplified(key))
        is_free = key not in given and column not in found.values()
        if is_free and (starts or (key == "lead_time" and "lt" in words(heading))):
            return column
    return None


def unit_that_matters(text: str) -> bool:
    """Whether a unit under a heading changes what the column means, as `days` or `EUR` do."""
    own = words(text)
    return (
        "%" in text or bool(own & CURRENCIES) or any(own & names for names in TIME_UNITS.values())
    )
