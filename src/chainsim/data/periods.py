"""From period labels to positions on a regular calendar."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from chainsim.arrays import Indices
from chainsim.data.text import first_line
from chainsim.errors import InputError

MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)?Z?$")
DATE_FORMATS = [
    *(mark.join((year, "%m", "%d")) for mark in "-/." for year in ("%Y", "%y")),
    *(mark.join(("%Y", "%m")) for mark in "-/"),
    *(mark.join(("%d", "%m", year)) for mark in "-/." for year in ("%Y", "%y")),
    *(mark.join(("%m", "%d", year)) for mark in "-/" for year in ("%Y", "%y")),
    *("%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%b %Y", "%B %Y"),
    "%G-W%V",
]

Labels = Mapping[Any, int]
"""The period of each number or date in a file."""


class Calendar(NamedTuple):
    """Each row's label and position. Position 0 is the file's first period."""

    labels: "pd.Series[int] | pd.Series[pd.Timestamp]"
    positions: Indices
    step: str


def parse_periods(cells: "pd.Series[str]", date_format: str | None) -> Calendar:
    """Whole numbers or dates. The index gives each cell's line."""
    if date_format is None and cells.str.fullmatch(r"-?[0-9]{1,9}(\.0+)?").all():
        numbers = cells.astype(float).astype("int64")
        if (date_format := _format_of_digits(numbers)) is None:
            positions, step = _on_grid(numbers)
            return Calendar(numbers, positions, f"steps of {step}")
        cells = numbers.astype(str)
    dates = _dates(cells, date_format)
    return Calendar(dates, *_date_grid(dates))


def positions_of(labels: "pd.Series[Any]") -> Indices:
    """The positions of numbers or dates that have been parsed."""
    return (_on_grid(labels) if labels.dtype.kind == "i" else _date_grid(labels))[0]


def _format_of_digits(numbers: "pd.Series[int]") -> str | None:
    """Numbers such as 20240131, 202412 and 202452 are days, months and ISO weeks."""
    if numbers.between(19000101, 21001231).all():
        return "%Y%m%d"
    if numbers.between(190001, 210053).all() and (numbers % 100).between(1, 53).all():
        return "%Y%m" if (numbers % 100).max() <= 12 else "%G%V"
    return None


def _date_grid(dates: "pd.Series[pd.Timestamp]") -> tuple[Indices, str]:
    midnights = dates.dt.normalize()
    if midnights.nunique() < dates.nunique():
        positions, step = _on_grid((dates - dates.min()).dt.total_seconds())
        return positions, f"steps of {step / 3600:g} hour(s)"
    days = np.array((midnights - midnights.min()).dt.days, dtype=np.int64)
    recorded = np.unique(days)
    gaps = recorded[1:] - recorded[:-1]
    if len(gaps) and gaps.min() >= 28 and (gaps % 7).any():
        positions, step = _on_grid(dates.dt.year * 12 + dates.dt.month)
        return positions, f"steps of {step} month(s)"
    if len(gaps) and np.median(gaps) == 7:  # Week labels may slip by a day or two.
        weeks = np.cumsum([0, *np.rint(gaps / 7)]).astype(np.int64)
        return weeks[np.searchsorted(recorded, days)], "steps of 7 day(s)"
    positions, step = _on_grid(days)
    is_open = np.isin(np.arange(7), days % 7)
    if step == 1 and days.max() >= 3 * 7 and 1 < is_open.sum() < 7:
        week = pd.date_range(midnights.min(), periods=7).day_name()
        positions = days // 7 * is_open.sum() + np.cumsum(is_open)[days % 7] - 1
        return positions, f"steps of 1 day, never on {' or '.join(week[~is_open])}"
    return positions, f"steps of {step} day(s)"


def _on_grid(numbers: ArrayLike) -> tuple[Indices, int]:
    offsets = np.array(numbers, dtype=np.int64)
    offsets -= offsets.min()
    step = int(np.gcd.reduce(offsets)) or 1
    return offsets // step, step


def _dates(cells: "pd.Series[str]", date_format: str | None) -> "pd.Series[pd.Timestamp]":
    labels = list(dict.fromkeys(cells))
    readings = {
        form: _read(labels, form) for form in ([date_format] if date_format else DATE_FORMATS)
    }
    whole = {tuple(dates): form for form, dates in readings.items() if len(dates) == len(labels)}
    if not whole:
        numbers = sum(label.isdigit() for label in labels)
        if date_format is None and 2 * numbers > len(labels):
            label = next((label for label in labels if not label.isdigit()), labels[0])
        else:
            label = labels[max(map(len, readings.values()))]
        raise InputError(
            f'line {first_line(cells == label)}: {cells.name} is "{label}"; give whole numbers or '
            'dates such as 2024-01-31 in every row, or set date_format, such as "%d/%m/%Y"'
        )
    if len(whole) > 1:
        choices = " or ".join(f'"{form}"' for form in whole.values())
        raise InputError(
            f'dates such as "{labels[-1]}" in {cells.name} can be read in more than one way; '
            f"set date_format to {choices}"
        )
    dates = pd.to_datetime(cells.map(dict(zip(labels, next(iter(whole)), strict=True))))
    if "%y" in next(iter(whole.values())) and dates.max().year - dates.min().year > 60:
        raise InputError(f"the years in {cells.name} leave the century in doubt; give four digits")
    return dates


def _read(labels: list[str], date_format: str) -> list[datetime]:
    """The labels as dates, up to the first that does not fit."""
    dates = []
    monday = (
        "/1" if re.search("%[UVW]", date_format) and not re.search("%[uwaA]", date_format) else ""
    )
    for label in labels:
        try:
            text = label if "%H" in date_format else MIDNIGHT.sub("", label)
            dates.append(
                datetime.strptime(text + monday, date_format + (monday and "/%u")).replace(
                    tzinfo=None
                )
            )
        except (ValueError, re.error):
            break
    return dates
