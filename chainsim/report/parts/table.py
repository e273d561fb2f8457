"""A table of text, for the terminal and for a page alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


MISSING = "–"


@dataclass(frozen=True)
class Table:
    """The first `labels` columns name the row, and those in `words` are text too.

    The rest are numbers. A page sorts them by the number that each cell starts with, so a cell may
    be `1,250`, `95%` or `1.2 ± 0.1`.
    """

    title: str
    columns: list[str]
    rows: list[list[str]]
    labels: int
    words: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, frame: "pd.DataFrame", title: str = "", formats: Mapping[str, str] | None = None
    ) -> "Table":
        """`formats` gives the format of a column of numbers by its name, such as `".1%"`."""
        cells, words = [], []
        for position, (name, column) in enumerate(frame.items()):
            if column.dtype.kind not in "iuf":
                words.append(position)
                if column.dtype.kind == "M":
                    column = column.astype(str).where(column.notna())
                cells.append([str(v) for v in column.astype(object).where(column.notna(), "")])
                continue
            form = (formats or {}).get(str(name), ",.0f" if column.dtype.kind != "f" else "")
            values = column.to_numpy(float, na_value=math.nan).tolist()
            cells.append([number(value, form) for value in values])
        rows = [list(row) for row in zip(*cells, strict=True)]
        return cls(title, [str(name) for name in frame.columns], rows, 0, tuple(words))

    @property
    def kinds(self) -> list[str]:
        """Each column is a "number", a short "name", or "prose" that may wrap."""
        return [
            "number" if numeric else "prose" if any(len(r[n]) > 28 for r in self.rows) else "name"
            for n, numeric in enumerate(self.numeric)
        ]

    @property
    def numeric(self) -> list[bool]:
        return [n >= self.labels and n not in self.words for n in range(len(self.columns))]


def number(value: float, form: str = "") -> str:
    """By default three significant digits, and every digit before the point."""
    if not math.isfinite(value):
        return MISSING
    if form:
        return format(value, form)
    size = abs(value)
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e15:
        return f"{value:.2e}"
    return f"{value:,.{max(0, 2 - math.floor(math.log10(size * 1.0005)))}f}"


def with_interval(mean: float, half_width: float) -> str:
    """Only as many digits as the interval supports."""
    if math.isnan(mean):
        return MISSING
    if not half_width > 1e-9 * abs(mean):
        return f"{mean:,.0f}" if abs(mean) >= 1000 else f"{mean:.4g}"
    decimals = max(0, 1 - math.floor(math.log10(half_width)))
    form = ".2e" if decimals > 6 or abs(mean) >= 1e9 else f",.{decimals}f"
    return f"{mean:{form}} ± {half_width:{form}}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def times(ratio: float) -> str:
    """A ratio, for which hundredths are enough."""
    return number(ratio, ".2f" if 0.1 <= ratio < 1 else "")


def with_range(ratio: float, low: float, high: float) -> str:
    return times(ratio) + ("" if math.isnan(low) else f" ({times(low)}–{times(high)})")
