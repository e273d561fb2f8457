"""Recorded demand as a full table of items by periods, with its gaps filled causally."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.errors import InputError
from chainsim.data.calendar import Calendar
from chainsim.data.history.gaps import FILLED_WITH, MOST_GAPS_UNASKED, RECENT, fill_from_recent
from chainsim.data.history.holes import Hole, cells_in
from chainsim.data.history.records import Records
from chainsim.data.keys import set_to
from chainsim.data.limits import MOST_CELLS
from chainsim.data.options import Gaps
from chainsim.data.questions import Choice, Question, assume


@dataclass(frozen=True, eq=False)
class Panel:
    """`values` and `recorded` are `(items, periods)`; an item is NaN before its `starts`.

    Each of `extra` is `(items, periods + periods ahead)`, with NaN where the file has no value.
    `in_holes` marks the cells that are unknown although other gaps are zeros.
    """

    items: list[str]
    values: Array
    recorded: Mask
    starts: Indices
    understood: str
    sha256: str
    calendar: Calendar
    ids: pd.DataFrame
    extra: dict[str, Array]
    in_holes: Mask | None = None


def to_panel(records: Records, gaps: Gaps | None, holes: Sequence[Hole] | None = None) -> Panel:
    """Fill each gap from the item's earlier values alone, so that no decision sees the future.

    Where gaps are zeros, those in `holes` are not. If the holes were looked for, the other
    gaps count as recorded.
    """
    codes, items = records.rows["unique_id"].cat.codes.to_numpy(), records.ids.index
    positions = records.rows["position"].to_numpy()
    # Sales of nothing leave no line, so a few items of such a file last as long as all of them.
    periods = max(records.periods * records.transactions, int(positions.max()) + 1)
    values = _empty(records, periods)
    values[codes, positions] = records.rows["y"]
    recorded = ~np.isnan(values)
    first = recorded.argmax(axis=1)
    starts = np.zeros(len(items), np.int64) if gaps == "zero" else first
    missing = ~recorded & (np.arange(periods) >= starts[:, None])
    count = int(missing.sum())
    if gaps == "refuse" and count:
        item, period = np.argwhere(missing)[0]
        raise InputError(
            f'item "{items[item]}" has no value in period {period}, counting from 0 '
            f"({records.calendar.text(period)}); fill it in, or "
            + set_to("gaps", "recent_median", "carry_forward", "zero")
        )
    if gaps is None and records.transactions:
        gaps = "zero"
    if gaps is None:
        _refuse_if_gaps_may_be_zeros(recorded, missing, records.understood)
        if count and _starts_from_one(values, recorded):
            _warn_of_lacking_zeros(count)
    unknown, how = missing, gaps or "recent_median"
    if gaps == "zero":
        unknown = cells_in(holes or (), records, values.shape) & (
            np.arange(periods) > first[:, None]
        )
        values[missing], values[unknown] = 0.0, np.nan
        recorded = (recorded | (missing & (records.transactions or holes is not None))) & ~unknown
        count = int((missing & ~unknown).sum())
    fill_from_recent(values, unknown, 1 if gaps == "carry_forward" else RECENT)
    understood = " ".join(filter(None, [records.understood, records.earlier_gaps]))
    if count:
        understood += f" {count:,} missing value(s) filled with {FILLED_WITH[how]}."
    if holes:
        understood += (
            f" {unknown.sum():,} value(s) in {len(holes):,} hole(s), the first from "
            f"{records.calendar.text(min(hole.first for hole in holes))}, are unknown and were "
            f"filled with {FILLED_WITH['recent_median']}."
        )
    if not (count or holes or records.earlier_gaps):
        understood += " No gaps."
    if late := int((starts > 0).sum()):
        understood += f" {late:,} item(s) start late, and train on fewer periods."
    facts = understood, records.sha256, records.calendar, records.ids, _extra(records)
    return Panel(list(items), values, recorded, starts, *facts, unknown if holes else None)


def _empty(records: Records, periods: int) -> Array:
    items, is_sparse = len(records.ids), periods > max(100_000, 1000 * len(records.calendar))
    if items * periods > MOST_CELLS or is_sparse:
        raise InputError(f"its periods span {periods:,} steps; check the first and the last")
    return np.full((items, periods), np.nan)


def _extra(records: Records) -> dict[str, Array]:
    tables = {}
    for name in records.rows.columns[4:]:
        parts = [records.rows, records.ahead[records.ahead["position"] >= 0]]
        periods = max(part["position"].to_numpy().max(initial=0) for part in parts) + 1
        tables[name] = _empty(records, int(periods))
        for part in parts:
            tables[name][part["unique_id"].cat.codes, part["position"]] = part[name]
    return tables


def _warn_of_lacking_zeros(count: int) -> None:
    assume(
        f"it has ones but no zeros, so its {count:,} missing value(s) may be zeros",
        [
            Choice({"gaps": "recent_median"}, "the item's usual demand in their place"),
            Choice({"gaps": "zero"}, "no demand in their place"),
        ],
    )


def _refuse_if_gaps_may_be_zeros(recorded: Mask, missing: Mask, understood: str) -> None:
    """Many gaps between an item's records suggest an export that leaves out its zeros."""
    before_last = np.logical_or.accumulate(recorded[:, ::-1], axis=1)[:, ::-1]
    inside = (missing & before_last).sum()
    if (share := inside / (inside + recorded.sum())) > MOST_GAPS_UNASKED:
        raise Question(
            f"{share:.0%} of its periods have no value; {set_to('gaps', 'zero')} if nothing was "
            f"sold then, or {set_to('gaps', 'recent_median')} if the values are unknown. First "
            f"check that its periods were meant as they were read. {understood}",
            [
                Choice({"gaps": "zero"}, f"{inside:,} periods in which nothing was sold"),
                Choice({"gaps": "recent_median"}, f"{inside:,} periods whose demand is unknown"),
            ],
        )


def _starts_from_one(values: Array, recorded: Mask) -> bool:
    """Whether the smallest size is 1, more than twice. It copies no numbers, to save memory."""
    has_smaller = (recorded & (values > -1) & (values < 1)).any()
    ones = np.count_nonzero(recorded & ((values == 1) | (values == -1)))
    return bool(ones > 2 and not has_smaller)
