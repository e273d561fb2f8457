"""The regular grid of periods that a file's labels lie on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class Calendar(Mapping[Any, int]):
    """Maps each number or date in a file to its position. Position 0 is the first with demand.

    Attributes:
        frequency: "hour", "day", "week", "month", "quarter" or "year"; None if it is not known.
        season_length: The usual periods in a season at that frequency, or 1.
    """

    positions: dict[Any, int]
    frequency: str | None
    season_length: int

    def __getitem__(self, label: Any) -> int:
        return self.positions[label]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.positions)

    def __len__(self) -> int:
        return len(self.positions)

    def label(self, position: int) -> Any:
        """The whole number or `Timestamp` of any position, also of a gap or a future one."""
        known = {at: label for label, at in self.positions.items()}
        if position in known:
            return known[position]
        first, last = min(known), max(known)
        span = max(last - first, 1)
        if self.frequency in ("month", "quarter", "year") and hasattr(known[last], "year"):
            months = round((known[last] - known[first]).days / 30.44 / span)
            return known[last] + pd.DateOffset(months=months * (position - last))
        return known[last] + (known[last] - known[first]) // span * (position - last)

    def text(self, position: int) -> str:
        """The label as a user would write it."""
        return str(self.label(position)).removesuffix(" 00:00:00")
