"""The items and periods that all tiers have in common."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError
from chainsim.base.settings import listed
from chainsim.data.calendar import Calendar, days_in
from chainsim.data.keys import set_to, spelled
from chainsim.measuring.records.tiers import Tier

FEWEST_PERIODS = 12
WHOLE_PERIODS = {"week": "W", "month": "M", "quarter": "Q", "year": "Y"}


@dataclass(frozen=True, eq=False)
class Aligned:
    """Tier 0 is customer demand.

    Attributes:
        values: `(tiers, items, periods)`, with gaps filled, and NaN outside an item's span.
        known: `(items, periods)`, where every tier has a record. Only these cells are measured.
        first: The position of the first period in the calendar.
        remarks: How the records were read and matched, and what was left out.
    """

    tiers: list[str]
    items: list[str]
    periods: list[Any]
    values: Array
    known: Mask
    calendar: Calendar
    first: int
    remarks: list[str]


def align(tiers: Sequence[Tier]) -> Aligned:
    demand, remarks = tiers[0], [tier.understood for tier in tiers]
    items = _common_items(tiers, remarks)
    offsets = [_offset(demand, tier, remarks) for tier in tiers]
    lengths = [tier.values.shape[1] for tier in tiers]
    first, end = max(offsets), min(np.add(offsets, lengths))
    values: list[Array] = []
    masks = []
    for tier, rows, offset, length in zip(tiers, items.values(), offsets, lengths, strict=True):
        columns = slice(first - offset, end - offset)
        values.append(tier.values[rows, columns])
        if tier.source.is_stock:
            values[-1] = values[-2] + values[-1]
            remarks.append(
                f"{tier.name} is derived: {tiers[len(values) - 2].name} plus the change in closing "
                "stock. That is what arrived, so it stands for the orders of a lead time before."
            )
        masks.append(tier.known[rows, columns])
        if extra := length - (end - first):
            remarks.append(f"Left out: {extra:,} period(s) of {tier.name} that another tier lacks.")
    names = np.array(demand.items, dtype=object)[items[demand.name]]
    known = np.logical_and.reduce(masks)
    long_enough = known.sum(axis=1) >= FEWEST_PERIODS
    if not long_enough.any():
        raise InputError(
            f"no item has more than {known.sum(axis=1).max()} periods that all tiers record; give "
            f"at least {FEWEST_PERIODS}. {_as_read(tiers)}"
        )
    if short := list(names[~long_enough]):
        remarks.append(
            f"Left out: {len(short):,} item(s) with fewer than {FEWEST_PERIODS} periods that all "
            f"tiers record ({listed(short, 8)})."
        )
    if one_sided := int((np.logical_or.reduce(masks) & ~known)[long_enough].sum()):
        is_told = any(tier.source.options.get("holes") or tier.source.is_stock for tier in tiers)
        mend = f" If no record means that nothing was ordered, {set_to('gaps', 'zero')}."
        remarks.append(
            f"Left out: {one_sided:,} period(s) of single items that one tier records and another "
            f"does not.{'' if is_told else mend}"
        )
    known = known[long_enough]
    spanned = np.where(_between_first_and_last(known), np.array(values)[:, long_enough], np.nan)
    calendar = demand.calendar
    periods = [calendar.label(position) for position in range(first, end)]
    kept = list(names[long_enough])
    named = [tier.name for tier in tiers]
    return Aligned(named, kept, periods, spanned, known, calendar, int(first), remarks)


def _between_first_and_last(known: Mask) -> Mask:
    until_last = np.logical_or.accumulate(known[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.logical_or.accumulate(known, axis=1) & until_last)


def _common_items(tiers: Sequence[Tier], remarks: list[str]) -> dict[str, list[int]]:
    """The rows of each tier, in the order of customer demand. A lone series needs no name."""
    if all(len(t.ids) == 1 for t in tiers) and sum(t.ids.shape[1] > 0 for t in tiers) < 2:
        return {tier.name: [0] for tier in tiers}
    rows = [{item: row for row, item in enumerate(tier.items)} for tier in tiers]
    common = [item for item in rows[0] if all(item in each for each in rows)]
    if not common:
        found = "; ".join(f"{tier.name} has {listed(tier.items, 3)}" for tier in tiers)
        raise InputError(
            f"no item is in every tier ({found}); name items alike in all the records, or give "
            f"{spelled('item')} the columns that do"
        )
    shared = set(common)
    for tier in tiers:
        if alone := [item for item in tier.items if item not in shared]:
            remarks.append(
                f"Left out: {len(alone):,} item(s) of {tier.name} that another tier lacks "
                f"({listed(alone, 8)})."
            )
    return {t.name: [each[item] for item in common] for t, each in zip(tiers, rows, strict=True)}


def _offset(demand: Tier, tier: Tier, remarks: list[str]) -> int:
    """The position, in the calendar of customer demand, of a tier's first period."""
    ours, theirs = demand.calendar, tier.calendar
    pair = f"{demand.name} and {tier.name}"
    offsets = _offsets(ours.positions, theirs.positions)
    alike = ours.frequency == theirs.frequency and ours.frequency in WHOLE_PERIODS
    if not offsets and alike and (near := _offsets(_whole_periods(ours), _whole_periods(theirs))):
        offset = near.most_common(1)[0][0]
        remarks.append(
            f"{pair} date their periods differently, so {ours.text(max(offset, 0))} was "
            f"matched with {theirs.text(max(-offset, 0))}, and so on."
        )
        return offset
    if len(offsets) > 1 or ours.frequency != theirs.frequency:
        coarser = [f for f in WHOLE_PERIODS if f in (ours.frequency, theirs.frequency)] or ["week"]
        if not (ours.frequency and theirs.frequency):
            longest = max(days_in(each.unit, each.step) for each in (ours, theirs))
            coarser = ["month" if longest <= 30 else "year"]
        dated = "number" not in (ours.unit, theirs.unit)
        mend = set_to("frequency", coarser[-1]) if dated else "give both the same periods"
        raise InputError(f"{pair} do not have the same periods; {mend}. {_as_read([demand, tier])}")
    if not offsets:
        raise InputError(
            f"{pair} have no period in common; give records of the same time. "
            + _as_read([demand, tier])
        )
    return next(iter(offsets))


def _offsets(ours: dict[Any, int], theirs: dict[Any, int]) -> Counter[int]:
    return Counter(int(ours[label] - at) for label, at in theirs.items() if label in ours)


def _whole_periods(calendar: Calendar) -> dict[Any, int]:
    unit = WHOLE_PERIODS[str(calendar.frequency)]
    dates = {label: at for label, at in calendar.items() if isinstance(label, pd.Timestamp)}
    return {label.to_period(unit): at for label, at in dates.items()}


def _as_read(tiers: Sequence[Tier]) -> str:
    return " ".join(tier.understood for tier in tiers)
