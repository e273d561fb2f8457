"""Signs that a sales file is not what a plan takes it for, and items to check by hand."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from chainsim.base.arrays import Array, Mask
from chainsim.base.settings import listed
from chainsim.data.calendar import Calendar
from chainsim.data.history.records import Records
from chainsim.data.keys import argument, set_to

if TYPE_CHECKING:
    from chainsim.planning.sales import Sales

FEW_DECISIONS = 100
FEWEST_DAYS = 7
"""A smaller lead time is seldom one in days that was taken for weeks or months."""
DOUBTS = {
    "discontinued": "look discontinued; check them, for they get no stock",
    "lapsed": "have lately stopped selling; check them, for they still get stock",
}
COMPARED = 12
"""The periods before the end whose smallest total the end is compared with."""


def about_the_ends(records: Records, demand: Array) -> Iterator[str]:
    calendar = records.calendar
    if records.partial_end:
        yield (
            f"The file covers only part of its last {calendar.frequency}, which is left out, so "
            f"the history ends with that of {calendar.text(len(demand) - 1)}. If it is complete, "
            f"{set_to('partial', 'keep')}."
        )
    if lost := records.only_in_partial:
        yield (
            f"{len(lost):,} item(s) sold only in a {calendar.frequency} that is left out, and have "
            f"no plan: {listed(lost, most=8)}."
        )
    yield from _low_end(demand, calendar)


def about_the_plan(
    sales: "Sales", items: pd.DataFrame, flags: Mapping[str, Mask], decisions: int
) -> Iterator[str]:
    if not decisions:
        yield "The history is too short to test the plan on; treat its levels as rough."
    elif decisions < FEW_DECISIONS:
        yield f"The hold-out has {decisions} decision(s), so its scores are rough."
    longest, periods = int(items["lead_time"].max()), len(sales.demand)
    if longest >= FEWEST_DAYS and 4 * longest > periods:
        span = sales.calendar.span
        yield (
            f"A lead time of {span(longest)} is long for a history of {span(periods)}. If it "
            "was meant in another unit, convert it."
        )
    if count := flags["no_outlook"].sum():
        yield (
            f"{count:,} item(s) lack promotions or forecasts for the coming periods, so "
            "today's levels do without them. Add rows for those periods, with no quantity."
        )
    for flag, doubt in DOUBTS.items():
        if len(names := items["item"][flags[flag]]):
            yield f"{len(names):,} item(s) {doubt}: {listed(names, most=5)}."
    if len(names := items["item"][flags["out_of_stock"] & (items["order_up_to"] == 0)]):
        mend = (
            ""
            if sales.stockouts
            else f" Mark the periods with no stock with {argument('in_stock')}."
        )
        yield (
            f"{len(names):,} item(s) are out of stock and show no sign of demand, so they get no "
            f"stock; check them: {listed(names, most=5)}.{mend}"
        )
    if (short := flags["short"]).any():
        first_sale = (sales.demand[:, short] > 0).argmax(axis=0)
        newest_first = items["item"][short].iloc[np.argsort(-first_sale, kind="stable")]
        yield (
            f"{short.sum():,} item(s) have too little history for more than a rough level; check "
            f"them: {listed(newest_first, most=10)}."
        )


def _low_end(demand: Array, calendar: Calendar) -> Iterator[str]:
    """A sheet may have a column for the running month, and zeros for those to come."""
    totals = np.nansum(demand, axis=1)
    selling = np.flatnonzero(totals > 0)
    for start in [selling[-1], selling[-1] + 1] if len(selling) else []:
        before = totals[max(start - COMPARED, 0) : start]
        if len(before) < COMPARED / 2 or start == len(totals):
            continue
        if totals[start] < before.min() / 2 and before.min() > 0:
            yield (
                f"From {calendar.text(int(start))} on, total demand is under half of that in any "
                f"of the {calendar.span(len(before))} before. If that time is not over, remove it "
                "from the file: it makes the levels too low."
            )
            return
