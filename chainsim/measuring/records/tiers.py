"""Reading the records of each tier, all by the same period."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError
from chainsim.data.calendar import STEPS, Calendar, days_in
from chainsim.data.keys import AS_FLAGS, ONLY
from chainsim.data.questions import DIALOGUE, ReadingWarning
from chainsim.data.reader import Reading, read
from chainsim.measuring.records.sources import TierSource

OF_THE_TABLE = ("period", "date_format", "decimal", "years", "layout", "week_dates", "fill_down")
"""Answers that hold for every tier of one table."""


@dataclass(frozen=True, eq=False)
class Tier:
    """A tier's history.

    Attributes:
        source: With the answers to the reader's questions among its options.
        ids: The text of each column that names an item, indexed by the items' names.
        values: `(items, periods)`, with gaps filled.
        known: Where values are facts: recorded, or zeros that the user vouched for.
        own_days: The days in the shortest period that its file could be read by.
        are_lines: Whether its rows are single sales or orders.
    """

    source: TierSource
    ids: pd.DataFrame
    values: Array
    known: Mask
    calendar: Calendar
    own_days: float
    are_lines: bool
    understood: str
    warnings: Sequence[str]

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def items(self) -> list[str]:
        return list(self.ids.index)


def read_tiers(sources: Sequence[TierSource]) -> list[Tier]:
    """Where the files have different periods, all are added up to the longest."""
    tiers = _read_all(sources)
    frequencies = {tier.calendar.frequency for tier in tiers}
    is_settled = all(tier.source.options.get("frequency") for tier in tiers)
    if is_settled or len(frequencies) == 1 or None in frequencies:
        return tiers
    if any(tier.calendar.unit == "number" for tier in tiers):
        return tiers
    longest = max(map(str, frequencies), key=list(STEPS).index)
    return [
        tier
        if tier.calendar.frequency == longest or tier.source.options.get("frequency")
        else read_tier(tier.source.with_options({"frequency": longest}))
        for tier in tiers
    ]


def by_shortest_period(tiers: Sequence[Tier]) -> list[TierSource]:
    """The same records by the shortest period that all have, if that is not the one measured."""
    days, calendar = max(tier.own_days for tier in tiers), tiers[0].calendar
    shorter = [name for name, step in STEPS.items() if days <= days_in(*step) and name != "hour"]
    if not (days and shorter) or days_in(*STEPS[shorter[0]]) >= days_in(
        calendar.unit, calendar.step
    ):
        return []
    return [tier.source.with_options({"frequency": shorter[0]}) for tier in tiers]


def read_quietly(sources: Sequence[TierSource]) -> list[Tier]:
    """For a second look at files whose questions have been put, and answers saved."""
    token = DIALOGUE.set(None)
    try:
        with warnings.catch_warnings(action="ignore", category=ReadingWarning):
            return [read_tier(source) for source in sources]
    finally:
        DIALOGUE.reset(token)


def read_tier(source: TierSource) -> Tier:
    reading = _read(source)
    panel, options = reading.panel, reading.options
    known = ~np.isnan(panel.values) if options.all_gaps_are_zeros else panel.recorded
    answered = {key: value for key, value in options.given().items() if key != "partial"}
    return Tier(
        source=source.with_options(answered),
        ids=panel.ids,
        values=panel.values,
        known=known,
        calendar=panel.calendar,
        own_days=reading.records.own_days,
        are_lines=reading.records.transactions,
        understood=panel.understood,
        warnings=reading.warnings,
    )


def _read_all(sources: Sequence[TierSource]) -> list[Tier]:
    """What is wrong with several files is told at once."""
    tiers: list[Tier] = []
    problems = []
    for source in sources:
        if tiers and not source.has_own_file:
            first = tiers[0].source.options
            source = source.with_options({key: first[key] for key in OF_THE_TABLE if key in first})
        try:
            tiers.append(read_tier(source))
        except InputError as error:
            if not source.has_own_file:
                raise
            problems.append(str(error))
    if problems and not AS_FLAGS.get():
        problems.append('To give one tier an option of its own, pass it as {"path": …, option: …}.')
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    return tiers


def _read(source: TierSource) -> Reading:
    options = dict(source.options)
    if source.is_stock and options.get("gaps") == "zero":
        del options["gaps"]  # That would say that the stock did not change.
    sheet = f'sheet "{options["sheet"]}", ' if options.get("sheet") else ""
    token = ONLY.set(source.number if source.has_own_file else None)
    try:
        return read(
            source.path,
            options,
            whole_periods=True,
            section=source.section,
            tier=f"{sheet}tier {source.number} ({source.name})",
            is_stock=source.is_stock,
        )
    finally:
        ONLY.reset(token)
