"""Holes in an export: runs of empty periods that an item's own rate of sale makes implausible."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.data.calendar import STEPS, Calendar, days_in
from chainsim.data.history.records import Records
from chainsim.data.keys import set_to
from chainsim.data.questions import Choice, Question, assume

BY_CHANCE = 0.001
"""How seldom a file without a hole would have such a run anywhere."""
FEWEST_DAYS = 28
"""A shorter run may well be a holiday."""
DAYS_TO_STOP = 42
"""From this length, the run is not measured as zeros without the user's word."""


class Hole(NamedTuple):
    """Its first and last position, and its item's row; None if no item has a line in it."""

    first: int
    last: int
    item: int | None


def find_holes(records: Records) -> list[Hole]:
    """Those of the whole file, and then those of single items; each kind longest first."""
    items = records.rows["unique_id"].cat.codes.to_numpy().astype(np.int64)
    positions, y = records.rows["position"].to_numpy(), records.rows["y"].to_numpy()
    fewest = max(2, FEWEST_DAYS / _days_each(records))
    used, at = np.unique(positions, return_inverse=True)
    totals = np.bincount(at, y).astype(np.float64)
    found = _implausible(np.zeros(len(used), np.int64), used, totals, fewest)
    holes = [hole._replace(item=None) for hole in found]
    is_empty = np.zeros(positions.max() + 1, bool)
    for hole in holes:
        is_empty[hole.first : hole.last + 1] = True
    # Items are judged on the other periods, so that one hole is not named for each of them.
    others = np.flatnonzero(~is_empty)
    own = _implausible(items, np.searchsorted(others, positions), y, fewest)
    return holes + [Hole(int(others[h.first]), int(others[h.last]), h.item) for h in own]


def _days_each(records: Records) -> float:
    """Periods that are only numbered are taken as weeks."""
    calendar = records.calendar
    if calendar.unit == "number":
        return days_in(*STEPS[calendar.counted or "week"])
    return days_in(calendar.unit, calendar.step) * 7 / (7 - len(calendar.closed))


def _implausible(items: Indices, positions: Indices, y: Array, fewest: float) -> list[Hole]:
    """For records in order of item and period.

    The chance that a period is empty is the share of the item's other periods that are. If none
    is, it is no more than the chance of a normal demand below zero.
    """
    from scipy.special import ndtr

    lengths = np.where(items[1:] == items[:-1], np.diff(positions) - 1, 0)
    runs = np.flatnonzero(lengths >= fewest)
    if not len(runs):
        return []
    item, length = items[runs], lengths[runs]
    filled = np.bincount(items)[item]
    empty = np.bincount(items[:-1], lengths)[item] - length
    mean = np.bincount(items, y)[item] / filled
    spread = np.sqrt(np.maximum(np.bincount(items, y * y)[item] / filled - mean**2, 1e-300))
    chance = (empty + 1) / (empty + filled + 2)
    is_steady = (empty == 0) & (filled >= 12)
    chance = np.where(is_steady, np.minimum(chance, ndtr(-np.abs(mean) / spread)), chance)
    runs = runs[chance**length * len(items) < BY_CHANCE]
    runs = runs[np.argsort(-lengths[runs], kind="stable")]
    return [Hole(int(positions[at]) + 1, int(positions[at + 1]) - 1, int(items[at])) for at in runs]


def cells_in(holes: Sequence[Hole], records: Records, shape: tuple[int, ...]) -> Mask:
    """With the week or month at either edge, which the export may cover only in part."""
    edge = int(records.transactions and records.own_days < _days_each(records) > 2)
    cells = np.zeros(shape, bool)
    for hole in holes:
        rows = slice(None) if hole.item is None else hole.item
        cells[rows, max(hole.first - edge, 0) : hole.last + edge + 1] = True
    return cells


def ask_about_holes(holes: list[Hole], records: Records, *, vouched: bool, strict: bool) -> None:
    """Name a hole. It may well be a closure, so a script goes on with zeros and a warning.

    Where variance is to be measured, which is `strict`, even a closure's zeros would swamp it, and
    a long hole stops the reading. `vouched` says that the user has called gaps zeros, so that only
    the whole file's holes are named.
    """
    holes = [hole for hole in holes if hole.item is None or not vouched]
    if not holes:
        return
    calendar, days = records.calendar, _days_each(records)
    long = [hole for hole in holes if (hole.last - hole.first + 1) * days >= DAYS_TO_STOP]
    stops = strict and bool(long) and not vouched and not _comes_every_year(long, days)
    first, last, item = (long if stops else holes)[0]
    whose = "it" if item is None else f'item "{records.ids.index[item]}"'
    problem = (
        f"{whose} has no row for {calendar.span(last - first + 1)}, from {calendar.text(first)} "
        f"to {calendar.text(last)}, which its other periods make implausible"
    )
    problem += f" (one of {len(holes):,} such holes)" if len(holes) > 1 else ""
    zero = Choice({"holes": "zero"}, "no demand then")
    missing = Choice({"holes": "missing"}, "periods whose demand is unknown")
    sides = [
        Choice({"end": _last_date(calendar, first - 1)}, "only the periods before it"),
        Choice({"start": calendar.text(last + 1)}, "only the periods after it"),
    ]
    sides = sides if item is None else []
    if not stops:
        assume(problem, [zero, missing, *sides])
        return
    one_side = ", or read one side of it only" if sides else ""
    raise Question(
        f"{problem}; {set_to('holes', 'missing')} if records are lacking, or "
        f"{set_to('holes', 'zero')} if there was no demand{one_side}",
        [missing, zero, *sides],
    )


def _last_date(calendar: Calendar, position: int) -> str:
    """As `end`, it keeps all the rows of that period."""
    if calendar.unit in ("number", "second"):
        return calendar.text(position)
    return str(np.datetime64(calendar.label(position + 1), "D") - 1)


def _comes_every_year(holes: list[Hole], days: float) -> bool:
    """As for a trade that shuts each winter."""
    starts = np.sort([hole.first for hole in holes]) * days
    is_one_series = len({hole.item for hole in holes}) == 1
    return is_one_series and len(starts) > 1 and bool((abs(np.diff(starts) - 365) < 35).all())
