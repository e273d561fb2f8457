"""From labels to dates: one format must fit them all, and no other may fit as well."""

import re
from datetime import date, datetime

import numpy as np
import pandas as pd

from chainsim.base.arrays import Indices
from chainsim.base.errors import InputError
from chainsim.base.settings import shown
from chainsim.data.calendar import HALF_YEAR, Stamps, lay_out
from chainsim.data.cells.grid import Column
from chainsim.data.cells.shapes import (
    AT,
    TIME,
    TIME_AFTER_DATE,
    UNTIL,
    WEEK,
    WEEK_OF,
    WEEKDAY,
    ZONE,
)
from chainsim.data.keys import set_to, spelled
from chainsim.data.questions import Question, one_of
from chainsim.data.words import MONTHS, PARTS, folded, words

CLOCK = re.compile(rf"(?:(?<=[0-9])[ ,]+{AT}|(?<![ ,])[ T,]+)({TIME})(?:{ZONE})?$", re.IGNORECASE)
CLOCK_AFTER_DATE = re.compile(
    rf"(?:(?<=[ ./-][0-9]{{4}})|(?<=[0-9]-[0-9]{{2}}))[ ,]+{AT}({TIME_AFTER_DATE})(?:{ZONE})?$",
    re.IGNORECASE,
)
YEAR_AFTER_CLOCK = re.compile(rf"(.{{1,20}}) ({TIME}){ZONE} ([0-9]{{4}})", re.IGNORECASE)
"""As Unix and Java write it: Fri Mar 15 06:43:11 CET 2024."""
ABBREVIATIONS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
FORMATS = [
    *(
        form.replace("%Y", year)
        for form in ("%Y %m %d", "%d %m %Y", "%m %d %Y")
        for year in ("%Y", "%y")
    ),
    *("%Y %m", "%m %Y", "%Y %b", "%b %Y", "%G w %V", "w %V %G"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", "%b %d %y", "%Y %b %d"),
]
LAST_RESORTS = ["%b %y", "%y %b", "%m %y", "%G %V", "%V %G"]
"""These also fit days without a year, and years of 13 periods, so their dates must be regular."""
ORDERS = {"%d %m": "day first", "%m %d": "month first", "%y %m": "year first"}


def parse_dates(column: Column, date_format: str | None) -> tuple[Stamps, str]:
    """The moment of each of the column's texts, and a remark on how they were read."""
    if date_format and re.search("%[HIXc]", date_format):
        days, seconds = column.texts, [0] * len(column.texts)
    else:
        pairs = [_split_clock(text) for text in column.texts]
        days, seconds = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    codes, distinct = pd.factorize(np.array(days, dtype=object))
    labels = list(distinct)
    if not date_format and words(column.name) & PARTS["week"]:
        labels = [_as_week(label) for label in labels]
    whole, fitted = _readings(labels, date_format)
    if not whole:
        numbers = [label.isdigit() for label in labels]
        if date_format is None and len(labels) < 2 * sum(numbers) < 2 * len(labels):
            fitted = numbers.index(False)
        wrong = int(np.argmax(codes == fitted))
        if re.fullmatch(r"[0-9]{4}-W(00|53)", labels[fitted]):
            raise InputError(
                f"line {column.line_of(wrong)}: {labels[fitted]} is no ISO week; give the date on "
                "which each week starts, or number the weeks straight through"
            )
        raise InputError(
            f"line {column.line_of(wrong)}: {column.name} is {shown(column.texts[wrong])}; give "
            "whole numbers or dates such as 2024-01-31 in every row, all written alike and with "
            f'their year, or set {spelled("date_format")}, such as "%d/%m/%Y"'
        )
    form = _most_regular(whole) if len(whole) > 1 else next(iter(whole))
    if form is None:
        mark = next(iter(re.findall("[-/.]", labels[-1])), " ")
        forms = [form.replace(" ", mark) for form in whole]
        raise Question(
            f'dates such as "{labels[-1]}" in {column.name} can be read in more than one way; '
            + set_to("date_format", *forms),
            one_of("date_format", *forms),
        )
    dates = whole[form]
    remark = f"dates read {ORDERS[form[:5]]}" if form[:5] in ORDERS and not date_format else ""
    if "%y" in form and dates.max() - dates.min() > np.timedelta64(61 * 365, "D"):
        raise InputError(f"the years in {column.name} leave the century in doubt; give four digits")
    moments = dates[codes] + np.array(seconds, "m8[s]")
    if _are_local_midnights(moments, np.array(seconds), column.texts):
        nearest = (moments + np.timedelta64(13, "h")).astype("M8[D]").astype("M8[us]")
        return nearest, "; ".join(filter(None, [remark, "times read as local midnights in UTC"]))
    return moments, remark


def from_day_numbers(numbers: Indices) -> Stamps:
    """Dates as a spreadsheet counts them."""
    return np.asarray(np.datetime64("1899-12-30", "us") + numbers.astype("m8[D]"))


def _are_local_midnights(moments: Stamps, seconds: Stamps, texts: list[str]) -> bool:
    """Days that are stored in UTC all have one time, which moves an hour when the clocks change.

    The clock is 13 hours ahead of UTC at most, as in New Zealand, and 10 behind, as in Hawaii.
    """
    times = np.unique(seconds)
    if len(times) > 2 or len(moments) < 4 or (times % 900).any():
        return False
    order = np.argsort(moments)
    if np.diff(moments[order]).min() < np.timedelta64(23, "h"):
        return False
    is_utc = bool(re.search(r"(?i)[0-9 ](z|utc|gmt|\+00(:?00)?)$", texts[seconds.argmax()]))
    if len(times) == 1:
        return is_utc and times[0] >= 13 * 3600
    years = (moments.max() - moments.min()) / np.timedelta64(365, "D")
    changes = np.count_nonzero(np.diff(seconds[order]))
    is_near_midnight = times[1] == 23 * 3600 or times[1] <= 8 * 3600
    are_an_hour_apart = times[1] - times[0] in (3600, 23 * 3600)
    return bool(are_an_hour_apart and changes <= 2 * years + 2 and (is_utc or is_near_midnight))


def _as_week(label: str) -> str:
    """In a column of weeks, 2024-05 is not May."""
    label = re.sub(r"^([0-9]{4})[-/._ ]([0-9]{1,2})$", r"\1-W\2", label)
    return re.sub(r"^([0-9]{1,2})[-/._ ]([0-9]{4})$", r"\2-W\1", label)


def _readings(labels: list[str], date_format: str | None) -> tuple[dict[str, Stamps], int]:
    """The different ways to read all the labels, and how many the best format fits."""
    if date_format and len(dates := _read(labels, date_format)) == len(labels):
        return {date_format: _stamps(dates, date_format)}, len(labels)
    plain = [_plain(label) for label in labels]
    if date_format:
        form = " ".join(re.findall("%.|[a-zA-Z]+", date_format.replace("%B", "%b")))
        again = _read(plain, form)
        whole = {date_format: _stamps(again, form)} if len(again) == len(labels) else {}
        return whole, max(len(dates), len(again))
    whole, fitted = {}, 0
    dotted = all(label.count(".") >= 2 for label in labels)  # Never written month first.
    for form in (*FORMATS, *LAST_RESORTS):
        if (dotted and form.startswith("%m %d")) or (whole and form in LAST_RESORTS):
            continue
        if len(dates := _read(plain, form)) < len(labels):
            fitted = max(fitted, len(dates))
            continue
        stamps = _stamps(dates, form)
        is_new = not any(np.array_equal(stamps, other) for other in whole.values())
        if is_new and (form not in LAST_RESORTS or _is_plausible(stamps, form, labels)):
            whole[form] = stamps
    return whole, fitted


def _is_plausible(stamps: Stamps, form: str, labels: list[str]) -> bool:
    if "%m" in form and not all(re.search("[-/]", label) for label in labels):
        return False  # Numbers with a decimal mark.
    steps = ("week",) if "%V" in form else ("month", "quarter")
    calendar = lay_out(stamps)[1]
    are_halves = (calendar.unit, calendar.step) == HALF_YEAR and "h" in labels[0].lower()
    return (calendar.frequency in steps or are_halves) and _regularity(stamps) >= 0.75


def _most_regular(readings: dict[str, Stamps]) -> str | None:
    """The first of every month for years is not the first twelve days of every January."""
    best, second = sorted(readings, key=lambda form: -_regularity(readings[form]))[:2]
    share, rival = _regularity(readings[best]), _regularity(readings[second])
    return best if len(readings[best]) >= 8 and share >= 0.6 and rival <= share / 3 else None


def _regularity(stamps: Stamps) -> float:
    positions = lay_out(stamps)[0]
    return len(np.unique(positions)) / (int(positions.max()) + 1)


def _split_clock(text: str) -> tuple[str, int]:
    """The day, and the seconds on the local clock."""
    if text[-5:-4] == " " and (late := YEAR_AFTER_CLOCK.fullmatch(text)):
        return _split_clock(late.expand(r"\1 \3 \2"))
    if len(text) > 100 or not (clock := CLOCK.search(text) or CLOCK_AFTER_DATE.search(text)):
        return text, 0
    hour, minute, second, *_ = (*map(int, re.findall("[0-9]+", clock[1])), 0)
    if half := re.search("[ap]", clock[1].lower()):
        hour = hour % 12 + 12 * (half[0] == "p")
    if hour > 23 or minute > 59 or second > 60:
        return text, 0
    return text[: clock.start()], hour * 3600 + minute * 60 + min(second, 59)


def _plain(label: str) -> str:
    """Numbers and English abbreviations with a space between, and a quarter as its first month.

    So is a half-year, such as H2 2024, 2024-S2 or 2H24.
    """
    if len(label) > 100:
        return ""
    text = re.sub(
        rf"^{WEEKDAY}\b|^{WEEK_OF}|{UNTIL}$|(?<=[0-9])(st|nd|rd|th)\b|\bde\b", "", folded(label)
    )
    text = re.sub(r"^([12])[hs](?=.?[0-9]{2})", r"h\1 ", text)
    text = re.sub(r"(?<![a-z])[hs]([12])(?![0-9])", lambda h: f"q{2 * int(h[1]) - 1}", text)
    text = re.sub(r"(?<![0-9])([1-4])q(?=.?[0-9]{2})", r"q\1 ", text)
    text = re.sub(r"q([1-4])(?![0-9])", lambda q: f" {ABBREVIATIONS[int(q[1]) * 3 - 3]} ", text)
    text = re.sub(r"(?<=[0-9]{4})[- ]?m(?=[0-9])|[年月日]", " ", text)
    parts = re.findall(r"[0-9]+|[^-/.,_'\s0-9]+", re.sub(f"{WEEK}(?![a-z])", "w", text))
    return " ".join(ABBREVIATIONS[MONTHS[part] - 1] if part in MONTHS else part for part in parts)


def _read(labels: list[str], form: str) -> list[datetime]:
    """The labels as dates, up to the first that does not fit."""
    dates = []
    monday = "/1" if re.search("%[UVW]", form) and not re.search("%[uwaA]", form) else ""
    for label in labels:
        try:
            moment = datetime.strptime(label + monday, form + (monday and "/%u"))
        except (ValueError, re.error, OverflowError):
            break
        rolled_over = "%V" in form and str(moment.isocalendar()[0]) not in label
        if rolled_over or not 1678 < moment.year < 2262:
            break
        dates.append(moment.replace(tzinfo=None))
    return dates


def _stamps(dates: list[datetime], form: str) -> Stamps:
    """Years of two digits make the shortest history that does not start far in the future."""
    if "%y" in form:
        years = np.unique([day.year % 100 for day in dates])
        first = int(years[np.argmax(np.diff(years, prepend=years[-1] - 100))])
        first += 2000 if 2000 + first <= date.today().year + 10 else 1900
        moved = (pd.DateOffset(year=first + (day.year - first) % 100) + day for day in dates)
        dates = [day.to_pydatetime() for day in map(pd.Timestamp, moved)]
    return np.array(dates, "M8[us]")
