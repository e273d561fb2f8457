"""The regular grid of periods that a file's labels lie on."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chainsim.base.arrays import Indices

Stamps = NDArray[Any]
"""Whole numbers, or moments as `datetime64[us]`."""
STEPS = {
    "hour": ("second", 3600),
    "day": ("day", 1),
    "week": ("day", 7),
    "month": ("month", 1),
    "quarter": ("month", 3),
    "year": ("month", 12),
}
HALF_YEAR = "month", 6
SEASONS = {"hour": 24, "day": 7, "week": 52, "month": 12, "quarter": 4}
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAYS = {"number": 0.0, "second": 1 / 86400, "day": 1.0, "month": 30.0}
BY_CHANCE = 0.01


@dataclass(frozen=True, eq=False)
class Calendar(Mapping[Any, int]):
    """Maps each number or date in a file to its position. Position 0 is the first with demand.

    Attributes:
        unit: What `step` counts: "number", "second", "day" or "month".
        closed: The weekdays that are not periods, with Monday as 0.
        counted: The frequency of numbered periods, if it is known.
        week_dates: Whether weeks are labelled by their "start" or their "end".
    """

    unit: str
    step: int
    closed: tuple[int, ...] = ()
    counted: str | None = None
    week_dates: str = "start"
    positions: dict[Any, int] = field(default_factory=dict, repr=False)

    def __getitem__(self, label: Any) -> int:
        return self.positions[label]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.positions)

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def frequency(self) -> str | None:
        """One of hour, day, week, month, quarter and year, or None for any other step."""
        named = (name for name, step in STEPS.items() if step == (self.unit, self.step))
        return next(named, self.counted)

    @property
    def has_weeks(self) -> bool:
        """Whether each period is a dated week, or several."""
        return self.unit == "day" and self.step % 7 == 0

    @property
    def season_length(self) -> int:
        """The usual periods in a season at this frequency, or 1."""
        if (self.unit, self.step) == HALF_YEAR:
            return 2
        return SEASONS.get(self.frequency or "", 1) - len(self.closed)

    def label(self, position: int) -> Any:
        """The whole number or `Timestamp` of any position, also of a gap or a future one."""
        import pandas as pd

        known, labels = self._known
        nearest = max(bisect_right(known, position) - 1, 0)
        label, steps = labels[nearest], int(position - known[nearest]) * self.step
        if not steps or self.unit == "number":
            return label + steps if steps else label
        if self.closed:
            is_open = [day not in self.closed for day in range(7)]
            day = np.busday_offset(label.date(), steps, weekmask=is_open)
            return label + (pd.Timestamp(day) - label.normalize())
        if self.unit == "month" and all(each.is_month_end for each in labels):
            return label + pd.offsets.MonthEnd(steps)
        return label + pd.DateOffset(**{f"{self.unit}s": steps})  # type: ignore[arg-type]

    def start(self, position: int) -> Any:
        """When a period starts. That is not its label if weeks or months are dated by their end."""
        import pandas as pd

        label = self.label(position)
        if self.unit in ("number", "second"):
            return label
        if self.week_dates == "end":
            return self.label(position - 1).normalize() + pd.Timedelta(days=1)
        if self.unit == "month" and label.is_month_end:
            return label.normalize().replace(day=1) - pd.DateOffset(months=self.step - 1)
        return label.normalize()

    def text(self, position: int) -> str:
        return as_written(self.label(position))

    def span(self, periods: int) -> str:
        """So many periods, as in "3 weeks"."""
        name, plural = self.frequency or "period", "" if periods == 1 else "s"
        if (self.unit, self.step) == HALF_YEAR:
            return f"{periods:,} half-year{plural}"
        if self.frequency is None and self.unit != "number":
            return f"{periods:,} period{plural} of {self.in_words().removeprefix('steps of ')}"
        return f"{periods:,} {'working ' * bool(self.closed)}{name}{plural}"

    def in_words(self) -> str:
        if self.closed:
            return f"steps of 1 day, never on {' or '.join(WEEKDAYS[day] for day in self.closed)}"
        if self.unit == "second":
            return f"steps of {self.step / 3600:g} hour(s)"
        return f"steps of {self.step}" + ("" if self.unit == "number" else f" {self.unit}(s)")

    def with_labels(self, stamps: Stamps, positions: Indices) -> "Calendar":
        import pandas as pd

        labels = pd.Index(stamps).tolist()
        return replace(self, positions=dict(zip(labels, positions.tolist(), strict=True)))

    @cached_property
    def _known(self) -> tuple[list[int], list[Any]]:
        labels = {at: label for label, at in self.positions.items()}
        return sorted(labels), [labels[at] for at in sorted(labels)]


def as_written(label: object) -> str:
    """A period's number or date as a user would write it: midnight has no time."""
    return str(label).removesuffix(" 00:00:00")


def days_in(unit: str, step: int) -> float:
    """Roughly, for comparing the lengths of periods. Numbered ones have none."""
    return DAYS[unit] * step


def period_starts(stamps: Stamps, frequency: str) -> Stamps:
    """The start of the period that holds each stamp. Weeks start on Monday."""
    unit, step = STEPS[frequency]
    code, step = ("h", 1) if unit == "second" else (unit[0].upper(), step)
    counts = stamps.astype(f"M8[{code}]").astype(np.int64)
    counts -= (counts + 3 * (frequency == "week")) % step
    return counts.astype(f"M8[{code}]").astype("M8[us]")


def lay_out(stamps: Stamps) -> tuple[Indices, Calendar]:
    """The position of each stamp on the coarsest grid that keeps them apart."""
    if stamps.dtype.kind != "M":
        return _on_grid(stamps, "number")
    days = stamps.astype("M8[D]").astype(np.int64)
    recorded = np.unique(days)
    if len(recorded) < len(np.unique(stamps)):
        return _on_grid(stamps.astype("M8[s]"), "second")
    gaps = np.diff(recorded)
    months = stamps.astype("M8[M]")
    same_day = len(np.unique(days - months.astype("M8[D]").astype(np.int64))) == 1
    one_a_month = len(np.unique(months)) == len(recorded)
    if len(gaps) and gaps.min() >= 26 and one_a_month and ((gaps % 7).any() or same_day):
        return _on_grid(months, "month")
    if _are_weekly(gaps):
        weeks = np.cumsum([0, *np.rint(gaps / 7)]).astype(np.int64)
        return weeks[np.searchsorted(recorded, days)], Calendar("day", 7)
    positions, calendar = _on_grid(days, "day")
    return by_open_days(stamps) if calendar.step == 1 else (positions, calendar)


def _are_weekly(gaps: Indices) -> bool:
    """Labels may slip by a day or two. Scattered orders may also lie a week apart on average."""
    if not len(gaps) or np.median(gaps) != 7:
        return False
    slips = np.abs(gaps - 7 * np.maximum(np.rint(gaps / 7), 1))
    return bool(slips.max() <= 2 or (slips == 0).mean() >= 0.5)


def by_open_days(stamps: Stamps) -> tuple[Indices, Calendar]:
    """A weekday that never occurs is not a period, unless chance would explain that."""
    days = stamps.astype("M8[D]").astype(np.int64) + 3  # Day 0 was a Thursday.
    is_open = ~np.isin(np.arange(7), _closed_weekdays(np.unique(days)))
    positions = days // 7 * is_open.sum() + np.cumsum(is_open)[days % 7]
    return positions - positions.min(), Calendar("day", 1, tuple(np.flatnonzero(~is_open).tolist()))


def _closed_weekdays(days: Indices) -> list[int]:
    """Of distinct days, counted from a Monday. It takes three weeks to tell."""
    absent = sorted(set(range(7)) - set((days % 7).tolist()))
    if np.ptp(days) < 3 * 7 or len(absent) in (0, 6):
        return []
    weeks, rest = divmod(int(np.ptp(days)) + 1, 7)
    counts = weeks + ((np.arange(7) - days[0]) % 7 < rest)

    def chance(missed: list[int], closed: list[int]) -> float:
        """That so many dates, drawn from the days that are not closed, all miss some weekdays."""
        possible = counts.sum() - counts[closed].sum() - np.arange(len(days))
        return float(np.prod(1 - counts[missed].sum() / possible))

    weekend, others = [day for day in absent if day >= 5], [day for day in absent if day < 5]
    if others and comb(5, len(others)) * chance(others, weekend) < BY_CHANCE:
        return absent
    return weekend if absent == [5, 6] or chance(weekend, []) < BY_CHANCE else []


def _on_grid(numbers: Stamps, unit: str) -> tuple[Indices, Calendar]:
    offsets = numbers.astype(np.int64)
    offsets -= offsets.min()
    step = int(np.gcd.reduce(offsets)) or 1
    return offsets // step, Calendar(unit, step)
