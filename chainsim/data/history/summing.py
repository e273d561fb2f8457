"""From entries to one row for each item and period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Indices
from chainsim.base.settings import listed
from chainsim.data.calendar import as_written, lay_out
from chainsim.data.keys import set_to, spelled
from chainsim.data.layout.entries import Entries
from chainsim.data.options import ReadOptions
from chainsim.data.questions import Choice, Question, one_of


def join_split_weeks(entries: Entries) -> Entries:
    """Some reports cut a week in two at the end of a month. Give both parts the week's date."""
    stamps = entries.periods.stamps
    if stamps.dtype.kind != "M" or len(stamps) < 5 or (stamps != stamps.astype("M8[D]")).any():
        return entries
    days = stamps.astype("M8[D]").astype(np.int64)
    offsets = (days - np.bincount(days % 7).argmax()) % 7
    is_part, dates = offsets > 0, pd.DatetimeIndex(stamps)
    if not 0 < is_part.mean() <= 0.4:
        return entries
    earlier, later = (days - offsets)[is_part], (days - offsets + 7)[is_part]
    # A label that has only slipped by a day would leave the week on its other side empty.
    if dates[is_part].is_month_end.all() and np.isin(earlier[earlier >= days[0]], days).all():
        weeks, shares_a_week = later, np.isin(later, days).any()
    elif dates[is_part].is_month_start.all() and np.isin(later[later <= days[-1]], days).all():
        weeks, shares_a_week = earlier, np.isin(earlier, days).any()
    else:
        return entries
    if not shares_a_week:
        return entries
    days[is_part] = weeks
    distinct, codes = np.unique(days, return_inverse=True)
    periods = entries.periods._replace(
        codes=codes.astype(np.int32)[entries.periods.codes],
        stamps=distinct.astype("M8[D]").astype("M8[us]"),
    )
    remark = f"{is_part.sum():,} week(s) that are split at a month's end joined"
    return replace(entries, periods=periods, remarks=[*entries.remarks, remark])


def settle_repeats(
    entries: Entries, names: list[str], options: ReadOptions, *, in_parts: bool
) -> Entries:
    """Several rows for an item's period are added up if they are sales, or the user says so.

    Where weeks are `in_parts`, only a second row for the same date is a repeat.
    """
    positions, own = lay_out(entries.periods.stamps)
    keys = _keys(entries, np.arange(len(positions)) if in_parts else positions)
    if _ascend(keys):
        return entries
    ordered = np.sort(keys)
    if not (count := int((ordered[1:] == ordered[:-1]).sum())):
        return entries
    is_daily = own.unit == "second" or own.frequency == "day"
    sales = entries.transactions or (is_daily and _look_like_sales(entries, keys, count))
    asked = options.repeats in ("sum", "count") or (is_daily and options.frequency is not None)
    if options.repeats == "refuse" or not (sales or asked):
        at = int(pd.Index(keys).duplicated().argmax())
        label = as_written(pd.Index(entries.periods.stamps)[entries.periods.codes[at]])
        mend = f"{set_to('repeats', 'sum')} to add them up, or remove them"
        choices = one_of("repeats", "sum")
        if entries.splitting:
            choices.insert(0, Choice({"item": entries.splitting}))
            mend = f"{set_to('item', entries.splitting)} if that is what names an item, or {mend}"
        elif entries.spare:
            spare = listed(entries.spare, most=8)
            mend += f", or list in {spelled('item')} all the columns that name an item ({spare}?)"
        raise Question(
            f'line {entries.lines[at]}: item "{names[entries.items.codes[at]]}" has a second row '
            f"for {entries.periods.name} {label}, one of {count:,} "
            f"repeat(s); {mend}",
            choices,
        )
    remark = f"{len(keys):,} transaction lines" if sales else f"{count:,} repeat(s) added up"
    return replace(entries, transactions=sales, remarks=[*entries.remarks, remark])


def _look_like_sales(entries: Entries, keys: Indices, count: int) -> bool:
    """Many repeats, which are neither copies nor series that are stacked without their names."""
    is_sparse = 2 * len(keys) < len(entries.items.ids) * len(entries.periods.stamps)
    if entries.splitting or count < max(5, 0 if is_sparse else len(keys) / 10):
        return False
    sizes = np.bincount(np.unique(keys, return_counts=True)[1])
    return bool(2 * entries.copies < count and sizes[2:].max() < 0.8 * sizes.sum())


def added_up(entries: Entries, positions: Indices, rates: Sequence[str]) -> Entries:
    """One entry for each item and position, in that order.

    An extra column is added up like demand, unless it holds only 0 and 1: then any 1 is a 1.
    Any other that is among `rates` is averaged.
    """
    keys = _keys(entries, positions)
    if _ascend(keys):
        return entries
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    is_first = np.concatenate([[True], keys[1:] != keys[:-1]])
    del keys
    if is_first.all():
        return entries.taken(order)
    starts = np.flatnonzero(is_first)

    def summed(values: Array, *, flags: bool, mean: bool = False) -> Array:
        largest, known = np.fmax.reduceat(values[order], starts), np.nan_to_num(values[order])
        if flags and is_yes_or_no(values):
            return largest
        sums = np.where(np.isnan(largest), np.nan, np.add.reduceat(known, starts))
        return sums / np.add.reduceat(~np.isnan(values[order]), starts, dtype=int) if mean else sums

    extra = {
        name: summed(values, flags=True, mean=name in rates)
        for name, values in entries.extra.items()
    }
    extra |= {n: np.fmin.reduceat(entries.extra[n][order], starts) for n in entries.stocks}
    return replace(entries.taken(order[starts]), y=summed(entries.y, flags=False), extra=extra)


def is_yes_or_no(values: Array) -> bool:
    return bool(np.isin(np.nan_to_num(values), (0, 1)).all())


def _keys(entries: Entries, positions: Indices) -> Indices:
    ranks = np.unique(positions, return_inverse=True)[1].astype(np.int32)
    keys = entries.items.codes.astype(np.int64) * len(ranks)
    keys += ranks[entries.periods.codes]
    return keys


def _ascend(keys: Indices) -> bool:
    return bool((keys[1:] > keys[:-1]).all())
