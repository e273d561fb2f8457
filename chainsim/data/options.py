"""What a user can tell the reader about a file."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import field_validator

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import Spec, Whole, plain, setting
from chainsim.data.calendar import as_written
from chainsim.data.keys import KEYS, spelled

Gaps = Literal["recent_median", "carry_forward", "zero", "refuse"]
Frequency = Literal["hour", "day", "week", "month", "quarter", "year"]
Value = str | Whole


def _option(key: str, **limits: Any) -> Any:
    return setting(None, KEYS[key].meaning, give=KEYS[key].give, **limits)


def _as_cell(value: Any) -> Any:
    if isinstance(value, list | set):
        if not value:
            raise ValueError("no values")
        return [_as_cell(each) for each in value]
    is_fraction = isinstance(value, float) and not value.is_integer()
    return as_written(value) if is_fraction or isinstance(value, bool | date) else value


class ReadOptions(Spec):
    """How to read a demand file. What is left out is worked out from the file."""

    item: str | tuple[str, ...] | None = _option("item")
    period: str | tuple[str, ...] | None = _option("period")
    quantity: str | tuple[str, ...] | None = _option("quantity", min_length=1)
    where: dict[str, Value | tuple[Value, ...] | None] | None = _option("where", min_length=1)
    start: Value | None = _option("start")
    end: Value | None = _option("end")
    sign: Literal["positive", "negative", "only_negative"] | None = _option("sign")
    frequency: Frequency | None = _option("frequency")
    partial: Literal["keep", "drop"] | None = _option("partial")
    week_dates: Literal["start", "end"] | None = _option("week_dates")
    gaps: Gaps | None = _option("gaps")
    holes: Literal["zero", "missing"] | None = _option("holes")
    repeats: Literal["sum", "count", "refuse"] | None = _option("repeats")
    returns: Literal["subtract", "drop", "keep"] | None = _option("returns")
    totals: Literal["keep", "drop"] | None = _option("totals")
    layout: Literal["long", "item_columns", "period_columns"] | None = _option("layout")
    fill_down: str | tuple[str, ...] | None = _option("fill_down")
    years: Literal["calendar", "fiscal"] | None = _option("years")
    sheet: str | None = _option("sheet")
    header_line: Whole | None = _option("header_line", ge=1, le=10**9)
    decimal: Literal[".", ","] | None = _option("decimal")
    date_format: str | None = _option("date_format", max_length=100)
    separator: str | None = _option("separator", pattern=r"^([^\w\r\n\"\x00]|tab|\\t|space)$")
    encoding: str | None = _option("encoding")
    answers: Path | None = _option("answers")

    @field_validator("start", "end", mode="before")
    @classmethod
    def _date_as_text(cls, given: Any) -> Any:
        return as_written(given) if isinstance(given, date) else given

    @field_validator("where", mode="before")
    @classmethod
    def _values_as_text(cls, where: Any) -> Any:
        """Values such as True, 2.5 or a date are compared as a cell would hold them."""
        if not isinstance(where, Mapping):
            return where
        return {column: _as_cell(plain(values)) for column, values in where.items()}

    @field_validator("encoding")
    @classmethod
    def _is_for_text(cls, encoding: str | None) -> str | None:
        try:
            "".encode(encoding or "utf-8")
        except LookupError as error:
            raise ValueError(encoding) from error
        return encoding

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except SettingError as error:
            raise SettingError(spelled(error.place), error.problem) from None

    @property
    def has_dates(self) -> bool:
        """Whether only the periods from `start` or up to `end` are read."""
        return self.start is not None or self.end is not None

    @property
    def all_gaps_are_zeros(self) -> bool:
        """Whether the user has vouched for every period that has no record."""
        return self.gaps == "zero" and self.holes != "missing"

    def refuse(self, reason: str, *keys: str) -> None:
        """An option that would have no effect is a misunderstanding."""
        for key in keys:
            if getattr(self, key) is not None:
                raise InputError(f"{spelled(key)} is set, but {reason}; remove it")
