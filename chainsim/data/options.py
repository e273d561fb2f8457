"""What a user can tell the reader about a file."""

from typing import Any, Literal

from pydantic import field_validator

from chainsim.base.errors import InputError, SettingError
from chainsim.base.settings import Spec, Whole, setting
from chainsim.data.keys import KEYS, spelled

Gaps = Literal["recent_median", "carry_forward", "zero", "refuse"]
Frequency = Literal["hour", "day", "week", "month", "quarter", "year"]


def _option(key: str, **limits: Any) -> Any:
    return setting(None, KEYS[key].meaning, give=KEYS[key].give, **limits)


class ReadOptions(Spec):
    """How to read a demand file. What is left out is worked out from the file."""

    item: str | tuple[str, ...] | None = _option("item")
    period: str | tuple[str, ...] | None = _option("period")
    quantity: str | None = _option("quantity")
    frequency: Frequency | None = _option("frequency")
    partial: Literal["keep", "drop"] | None = _option("partial")
    gaps: Gaps | None = _option("gaps")
    repeats: Literal["sum", "count", "refuse"] | None = _option("repeats")
    returns: Literal["subtract", "drop", "keep"] | None = _option("returns")
    totals: Literal["keep", "drop"] | None = _option("totals")
    layout: Literal["long", "item_columns", "period_columns"] | None = _option("layout")
    sheet: str | None = _option("sheet")
    header_line: Whole | None = _option("header_line", ge=1, le=10**9)
    decimal: Literal[".", ","] | None = _option("decimal")
    date_format: str | None = _option("date_format", max_length=100)
    separator: str | None = _option("separator", pattern=r"^([^\w\r\n\"\x00]|tab|\\t|space)$")
    encoding: str | None = _option("encoding")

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

    @classmethod
    def for_whole_periods(cls, keys: dict[str, Any]) -> "ReadOptions":
        """Unless told otherwise: half a week at either end would count as a swing in demand."""
        unsaid = keys.get("frequency") is not None and keys.get("partial") is None
        return cls(**keys | ({"partial": "drop"} if unsaid else {}))

    def refuse(self, reason: str, *keys: str) -> None:
        """An option that would have no effect is a misunderstanding."""
        for key in keys:
            if getattr(self, key) is not None:
                raise InputError(f"{spelled(key)} is set, but {reason}; remove it")
