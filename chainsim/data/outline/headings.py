"""Headers that name one period for each column."""

import re
from collections import Counter, defaultdict
from itertools import compress
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from chainsim.data.cells.grid import Grid, Kind, matches
from chainsim.data.cells.shapes import DATE
from chainsim.data.values.periods import NUMBERED, WHOLE, counts_periods, month_of
from chainsim.data.words import PARTS, folded

QUARTER = re.compile(r"(?<![a-z])q[1-4]|[1-4]q", re.IGNORECASE)
YEAR = re.compile(r"(19|20)[0-9]{2}")
DOTTED = re.compile(r"[0-5][0-9]\.(19|20)[0-9]{2}")
"""A month or a week as SAP writes it, which elsewhere in a file would be a number."""
WORD_AND_DATE = (
    re.compile(r"(?P<word>[^\W\d_]+)[-_.: ]*(?P<date>.*[0-9].*)"),
    re.compile(r"(?P<date>.*[0-9])[-_.: ]+(?P<word>[^\W\d_][^0-9]*)"),
)


class Headings(NamedTuple):
    """The label of each column that is a period.

    `kind` is "dates", "numbers", "parts" for months or quarters that lack their year, or
    "two rows" where the year stands above them. If a period has several columns, `measures` says
    what each one holds, such as "Qty" or "Amount".
    """

    labels: dict[int, str]
    kind: str
    measures: dict[int, str] | None = None


def headings(grid: Grid, row: int) -> Headings | None:
    """The periods in a row, if it holds some."""
    names = grid.row(row)
    dated = np.flatnonzero(grid.kinds[grid.codes[row]] == Kind.DATE)
    dates = {int(at): names[at] for at in dated}
    if len(dotted := {at: name for at, name in enumerate(names) if DOTTED.fullmatch(name)}) > 2:
        dates |= dotted
    if len(dates) > 1:
        finer = {at: name for at, name in dates.items() if not QUARTER.search(name)}
        return Headings(finer or dates, "dates")  # Quarters among months are subtotals.
    if worded := _beside_words(names):
        return worded
    months = {at: name for at, name in enumerate(names) if month_of(name)}
    quarters = {at: name for at, name in enumerate(names) if QUARTER.fullmatch(name)}
    parts = months if len(months) > 2 else quarters if len(quarters) > 2 else {}
    labels = parts or _numbered(names)
    if len(labels) < 3:
        return None
    if row and (dates := _under_years(labels, grid.row(row - 1), bool(parts))):
        return Headings(dates, "two rows")
    if parts:
        return Headings(parts, "parts")
    numbers = [int(re.findall("[0-9]+", label)[0]) for label in labels.values()]
    steps = np.diff(numbers) * np.sign(numbers[-1] - numbers[0])
    is_regular = steps.min() > 0 and np.median(steps) == np.gcd.reduce(steps)
    is_named = not WHOLE.fullmatch(next(iter(labels.values())))
    return Headings(labels, "numbers") if is_regular or is_named else None


def _beside_words(names: list[str]) -> Headings | None:
    """Names such as `Sales 2024-01`, `X2024.01.31` or `Jan 2024 Qty`."""
    for pattern in WORD_AND_DATE:
        split = {at: m for at, name in enumerate(names) if (m := pattern.fullmatch(name[:60]))}
        if len(split) < 3:
            continue
        is_date = matches(pa.array([match["date"] for match in split.values()]), DATE)
        dates = {at: split[at]["date"] for at in compress(split, is_date)}
        measures = {at: split[at]["word"] for at in dates}
        counts = Counter(measures.values())
        if min(counts.values(), default=0) > 2:
            finer = {at: date for at, date in dates.items() if not QUARTER.search(date)}
            return Headings(finer or dates, "dates", measures if len(counts) > 1 else None)
    return None


def _numbered(names: list[str]) -> dict[int, str]:
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for at, name in enumerate(names):
        if WHOLE.fullmatch(name):
            groups[""][at] = name
        elif (match := NUMBERED.fullmatch(name)) and counts_periods(folded(match[1])):
            groups[folded(match[1])][at] = name
    largest = max(groups.values(), key=len, default={})
    return largest if 2 * len(largest) >= sum(map(bool, names)) - 4 else {}


def _under_years(labels: dict[int, str], above: list[str], are_parts: bool) -> dict[int, str]:
    """A year in the row above, often in a merged cell, holds until the next one."""
    if not YEAR.fullmatch(year := above[min(labels)]):
        return {}
    if not are_parts:
        numbers = {at: int(re.findall("[0-9]+", label)[0]) for at, label in labels.items()}
        word = folded(re.sub(r"[\W\d_]", "", labels[min(labels)]))
        weeks = word in PARTS["week"] or (not word and max(numbers.values()) > 13)
        if max(numbers.values()) > 53 or (not weeks and max(numbers.values()) != 12):
            return {}
        labels = {at: f"{'W' * weeks}{number:02}" for at, number in numbers.items()}
    dates = {}
    for at, label in labels.items():
        year = above[at] if YEAR.fullmatch(above[at]) else year
        dates[at] = f"{year}-{label}"
    return dates
