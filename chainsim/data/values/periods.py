"""From the labels of periods, in one column or several, to numbers or dates."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chainsim.base.arrays import Indices, Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import listed, shown
from chainsim.data.calendar import Stamps, lay_out
from chainsim.data.cells.grid import Codes, Column, combined, first_rows
from chainsim.data.keys import spelled
from chainsim.data.values.dates import ABBREVIATIONS, from_day_numbers, parse_dates
from chainsim.data.words import DATE, MONTHS, PARTS, PERIOD, ROUND, folded, part_named, words

Labels = Mapping[Any, int]
"""The period of each number or date in a file."""
WHOLE = re.compile(r"(-?[0-9]{1,9})(\.0+)?")
NUMBERED = re.compile(r"([^\W\d_]+)[-_. ]{0,3}([0-9]{1,6})")
OF_YEAR = re.compile(r"(?:FY ?)?[0-9]{2,4}[-_/ ]?P0?[1-9][0-9]?")
FOOTNOTE = re.compile(r"(?<!\s)(\s+[a-z]|\s*\(\w\)|\s*[*†]+)$")
ORDERS = (["year", "quarter"], ["year", "month"], ["year", "week"], ["year", "month", "day"])
PART_THAT_COUNTS_TO = {4: "quarter", 12: "month", 31: "day", 52: "week", 53: "week"}


class Periods(NamedTuple):
    """Entry i is of `stamps[codes[i]]`, and the stamps are distinct and ascending.

    `counted` is the frequency that numbered periods are named after. `from_parts` says that
    the years were given apart from the rest.
    """

    name: str
    codes: Codes
    stamps: Stamps
    counted: str | None = None
    remark: str = ""
    from_parts: bool = False

    def only(self, kept: Mask) -> "Periods":
        """The entries whose stamps are `kept`, and those stamps alone."""
        codes = (np.cumsum(kept, dtype=np.int32) - 1)[self.codes[kept[self.codes]]]
        return self._replace(codes=codes, stamps=self.stamps[kept])


def parse_periods(
    column: Column, date_format: str | None, *, allows_outliers: bool = False
) -> Periods:
    """Whole numbers, numbers after one word such as `w001`, or dates.

    One that is far from all the others is refused, unless it `allows_outliers`.
    """
    stamps, counted, remark = None, part_named(column.name), ""
    if date_format is None and all(WHOLE.fullmatch(text) for text in column.texts):
        stamps = np.array([int(float(text)) for text in column.texts])
        if date_format := _format_of_digits(stamps, column.name):
            column = column._replace(texts=[str(number) for number in stamps])
            stamps = None
        elif _are_day_numbers(stamps, column.name):
            stamps = from_day_numbers(stamps)
            remark = "dates read as a spreadsheet's day numbers"
    elif date_format is None and (found := numbered(column.texts)):
        stamps, counted = np.array(found[1]), part_named(found[0]) or counted
    elif date_format is None and all(map(OF_YEAR.fullmatch, column.texts)):
        # A company's own periods have no dates, so they are numbered straight through.
        years, numbers = np.array([re.findall("[0-9]+", text) for text in column.texts], int).T
        stamps = (years - years.min()) * numbers.max() + numbers
        remark = f"periods numbered on from those of {years.min()}, {numbers.max()} to a year"
        counted = {4: "quarter", 12: "month", 52: "week", 53: "week"}.get(numbers.max())
    elif date_format is None and (first := _first_of_one_year(column.texts)):
        stamps, counted = first + np.arange(len(column.texts)), "month"
    if stamps is None:
        stamps, remark = parse_dates(column, date_format)
    distinct, codes = np.unique(stamps, return_inverse=True)
    if not allows_outliers:
        _refuse_outliers(column, distinct, codes)
    return Periods(column.name, codes.astype(np.int32)[column.codes], distinct, counted, remark)


def positions_of(labels: "pd.Series[Any]") -> Indices:
    """The positions of numbers or dates that have been parsed."""
    return lay_out(labels.to_numpy())[0]


def numbered(texts: Sequence[str]) -> tuple[str, list[int]] | None:
    """The word and the numbers of labels such as `Week 1`, if all have the same word."""
    found = [match for text in texts if (match := NUMBERED.fullmatch(text))]
    stems = {folded(match[1]) for match in found}
    if len(found) < len(texts) or len(stems) != 1 or stems <= MONTHS.keys():
        return None
    return stems.pop(), [int(match[2]) for match in found]


def counts_periods(word: str) -> bool:
    return word in PERIOD | ROUND or word in ("m", "p", "q")


def _first_of_one_year(texts: list[str]) -> int | None:
    """The first month, if the labels are months without a year, in their order."""
    months = np.array([month_of(text) or 0 for text in texts[:13]])
    in_order = months.all() and (np.diff(months) % 12 == 1).all()
    return int(months[0]) if in_order and len(texts) <= 12 else None


def are_dates_in_digits(texts: Collection[str]) -> bool:
    if not all(map(WHOLE.fullmatch, texts)):
        return False
    return _format_of_digits(np.array([int(float(text)) for text in texts]), "") is not None


def _are_day_numbers(numbers: Indices, name: str) -> bool:
    """Whether they are a spreadsheet's dates: from 1954 under `Date`, or from 1982 under `Week`.

    A lower week may be a year and a digit, as 20241 is. Under `t`, any number may count steps.
    """
    own = words(name)
    least = 20_000 if own & DATE else 30_000
    return bool(own & (PERIOD - {"t", "time"}) and least < numbers.min() <= numbers.max() < 60_000)


def _format_of_digits(numbers: Indices, name: str) -> str | None:
    """Numbers such as 20240131, 202412 and 202452 are days, months and ISO weeks."""
    low, high, last = numbers.min(), numbers.max(), numbers % 100
    if low >= 19000101 and high <= 21001231:
        return "%Y%m%d"
    if low >= 190001 and high <= 210053 and last.min() >= 1 and last.max() <= 53:
        return "%G%V" if last.max() > 12 or words(name) & PARTS["week"] else "%Y%m"
    return None


def _refuse_outliers(column: Column, stamps: Stamps, codes: Indices) -> None:
    """A mistyped year or a placeholder date would give every item years of gaps."""
    if len(stamps) >= 12:
        moments = stamps.astype(np.int64)
        for end, rest in ((0, moments[1:]), (len(stamps) - 1, moments[:-1])):
            if np.abs(rest - moments[end]).min() > 5 * np.ptp(rest):
                text = int(np.argmax(codes == end))
                raise InputError(
                    f"line {column.line_of(text)}: {column.name} is {shown(column.texts[text])}, "
                    "far from every other period; correct it, or leave it out with "
                    + spelled("end" if end else "start")
                )


def joined(columns: Sequence[Column], date_format: str | None) -> Column:
    """One label from a date and a time, or from a year and its quarter, week, or month and day."""
    if len(columns) == 1:
        return columns[0]
    codes = reduce(combined, (column.codes for column in columns))
    rows = first_rows(codes)
    parts = [[column.texts[code] for code in column.codes[rows]] for column in columns]
    roles = [part_of(column) for column in columns]
    names = [column.name for column in columns]
    if date_format or all(":" in text for text in columns[-1].texts):
        texts = [" ".join(cells) for cells in zip(*parts, strict=True)]
    elif any(sorted(order) == sorted(map(str, roles)) for order in ORDERS):
        texts = [_label(dict(zip(roles, cells, strict=True))) for cells in zip(*parts, strict=True)]
    elif len(roles) == 2 and set(roles) == {"year", None} and all(map(_are_whole, parts)):
        years, numbers = parts if roles[0] else parts[::-1]
        texts = [f"{year} P{number}" for year, number in zip(years, numbers, strict=True)]
    else:
        raise InputError(
            f"it is not clear how {listed(names)} make a date; set {spelled('date_format')} to "
            'their order with spaces between, such as "%Y %m", or "%G %V" for weeks'
        )
    return Column(" and ".join(names), codes, texts, columns[0].lines)


def _are_whole(texts: list[str]) -> bool:
    return all(text.isdigit() for text in texts)


def part_of(column: Column) -> str | None:
    if part := part_named(column.name):
        return part
    if all(re.fullmatch("(19|20)[0-9]{2}", text) for text in column.texts):
        return "year"
    if all(re.fullmatch("[qQ][1-4]", text) for text in column.texts):
        return "quarter"
    if _are_whole(column.texts) and not words(column.name) & PERIOD:
        numbers = sorted({int(text) for text in column.texts if len(text) < 3})
        is_full = numbers == list(range(1, len(column.texts) + 1))
        return PART_THAT_COUNTS_TO.get(len(numbers)) if is_full else None
    return "month" if all(map(month_of, column.texts)) else None


def month_of(text: str) -> int | None:
    return MONTHS.get(FOOTNOTE.sub("", folded(text[:40])).rstrip("."))


def _label(cells: dict[str | None, str]) -> str:
    """Unmistakable, or else the cells as they are, for the message that refuses them."""
    numbers = {part: _number(part, text) for part, text in cells.items()}
    year, month = numbers["year"], numbers.get("month")
    if year is not None and None not in numbers.values():
        if "week" in numbers or "quarter" in numbers:
            week = numbers.get("week")
            return f"{year:02}-Q{numbers['quarter']}" if week is None else f"{year}-W{week:02}"
        if month and month <= 12:
            return f"{numbers.get('day', '')} {ABBREVIATIONS[month - 1].title()} {year:02}".strip()
    return " | ".join(cells.values())


def _number(part: str | None, text: str) -> int | None:
    found = re.fullmatch(r"[a-zA-Z]{0,8}[ .]?([0-9]{1,4})(\.0+)?", FOOTNOTE.sub("", text[:40]))
    return int(found[1]) if found else month_of(text) if part == "month" else None
