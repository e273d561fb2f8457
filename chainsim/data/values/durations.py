"""Spans of time as people write them, such as "10 days", in the periods of a sales file."""

import re
from typing import Any

from chainsim.base.errors import InputError
from chainsim.data.calendar import Calendar
from chainsim.data.keys import argument, set_to
from chainsim.data.words import word_set, words

DURATIONS = ("lead_time", "lead_time_sd", "review_period", "shelf_life")
DAYS_IN = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
TIME_UNITS = {
    "hour": word_set("h hr hrs hour hours stunden horas heures"),
    "day": word_set("d day days tag tage tagen dia dias jour jours giorni dagen dni"),
    "week": word_set("w wk wks week weeks woche wochen semana semanas semaines settimane weken"),
    "month": word_set("mo month months monat monate monaten mes meses mois mesi maanden"),
    "year": word_set("year years jahr jahre"),
    "working day": word_set("workday workdays arbeitstage werktage"),
    "period": word_set("period periods"),
}
WORKING = word_set("working work business")
WORKING_DAYS = 5
"""In a week, unless the sales file shows on which days the business is closed."""
WITH_UNIT = re.compile(r"\s*([0-9][0-9.,]*|[.,][0-9]+)\s*([^\W\d_][^0-9]*)")


def unit_in(text: str) -> str | None:
    """The unit of time that some words name."""
    own = words(text)
    unit = next((unit for unit, names in TIME_UNITS.items() if own & names), None)
    return "working day" if unit == "day" and own & WORKING else unit


def periods_in(unit: str | None, calendar: Calendar, what: str) -> float:
    """The periods that one unit lasts. `what` names the value in an error."""
    if unit in (None, "period", calendar.frequency) and not (unit == "day" and calendar.closed):
        return 1.0
    open_days = 7 - len(calendar.closed)
    if calendar.unit != "number":
        step = {"second": 1 / 86400, "day": 7 / open_days, "month": DAYS_IN["month"]}
        days_in_period = calendar.step * step[calendar.unit]
    elif calendar.frequency is not None:
        days_in_period = (DAYS_IN | {"quarter": DAYS_IN["year"] / 4})[calendar.frequency]
    else:
        raise InputError(
            f"{what} is in {unit}s, but the demand's periods are plain numbers; give it in "
            f"periods, or {set_to('frequency', 'day', 'week', 'month')}"
        )
    working_day = 7 / (open_days if calendar.closed else WORKING_DAYS)
    return (DAYS_IN | {"working day": working_day})[str(unit)] / days_in_period


def as_periods(name: str, value: Any, calendar: Calendar) -> Any:
    """An argument such as "10 days" as a number. Anything else is returned as it is."""
    found = WITH_UNIT.fullmatch(value) if isinstance(value, str) else None
    if name not in DURATIONS or found is None or (unit := unit_in(found[2])) is None:
        return value
    try:
        count = float(found[1].replace(",", "."))
    except ValueError:
        return value
    return snapped(name, count * periods_in(unit, calendar, argument(name)))


def snapped(name: str, periods: Any) -> Any:
    """A review every 30 days is monthly. Goods that last 10 days keep for one whole week."""
    if name == "review_period":
        nearest = (periods + 0.5) // 1
        is_near = abs(periods - nearest) <= 0.02 * nearest
        return periods * (1 - is_near) + nearest * is_near
    if name == "shelf_life":
        lasts = periods >= 0.98
        return periods * (1 - lasts) + (periods + 0.02) // 1 * lasts
    return (periods * 1e9 + 0.5) // 1 / 1e9
