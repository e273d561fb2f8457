"""What a plan assumed, and what to check by hand before acting on it."""

from collections.abc import Iterator

import numpy as np

from chainsim.base.settings import listed
from chainsim.data.keys import argument
from chainsim.forecasting.blend.forecasters import seasons_of
from chainsim.planning.recommendation import Recommendation
from chainsim.planning.sales import Sales

FEW_DECISIONS = 100
RECENT_PERIODS = 12
FEWEST_DAYS = 7
"""A smaller lead time is seldom one in days that was taken for weeks or months."""
DOUBTS = {
    "discontinued": "look discontinued; check them, for they get no stock",
    "lapsed": "have lately stopped selling; check them, for they still get stock",
}


def remarks(plan: Recommendation) -> Iterator[str]:
    known = plan.sales.known
    yield plan.sales.understood
    if columns := [*known.get("promotion", ()), *filter(None, [known.get("forecast")])]:
        yield f"Took {listed(columns)} as known a lead time and a review period ahead."
    if "holidays" in known:
        yield f"Allowed for the public holidays of {known['holidays']}."
    yield from plan.remarks_on_terms
    yield _season_in_words(plan.sales)
    if plan.rules.loses_sales and plan.stock is not None and plan.stock.undated.any():
        yield "Open orders with no due date are taken to arrive evenly over the lead time."
    if has_lot_sizes(plan):
        yield (
            "Packs and minimum orders lift stock above the levels, and service with it. With "
            f"{argument('policy')} min_max, the levels allow for that."
        )


def has_lot_sizes(plan: Recommendation) -> bool:
    """Whether packs or minimum orders are forced on a policy that orders up to a level."""
    sizes = plan.terms[["pack_size", "min_order"]]
    return not plan.rules.has_settings and bool((sizes > 1).any(axis=None))


def _season_in_words(sales: Sales) -> str:
    lengths = seasons_of(sales.season, sales.calendar, with_longer=not sales.season_given)
    if seen := [str(length) for length in lengths if length <= len(sales.demand)]:
        found = "" if sales.season_known else ", which forecast best before the hold-out"
        return f"Allowed for a season of {' and of '.join(seen)} periods{found}."
    if lengths:
        return f"No season allowed for: that needs {lengths[0]} periods."
    return "No season allowed for" + ("." if sales.season_known else ": none helped.")


def doubts(plan: Recommendation) -> Iterator[str]:
    sales, items, flags, decisions = plan.sales, plan.items, plan.flags, len(plan.backtest)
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
    yield from _of_distant_orders(plan)
    if plan.rules.loses_sales and len(names := items["item"][plan.terms["on_hand"].array < 0]):
        yield (
            f"{len(names):,} item(s) have less than no stock, which is taken as none, since sales "
            f"are lost. Count them, or give what is owed as backlog: {listed(names, most=5)}."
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
    if sales.stockouts is not None:
        is_guessed = sales.stockouts.ran_out[-RECENT_PERIODS:].sum(axis=0) > RECENT_PERIODS / 2
        if len(names := items["item"][is_guessed]):
            yield (
                f"{len(names):,} item(s) ran out in most of the last {RECENT_PERIODS} periods, so "
                f"their demand is largely a guess; check them: {listed(names, most=5)}."
            )
    if (short := flags["short"]).any():
        first_sale = (sales.demand[:, short] > 0).argmax(axis=0)
        newest_first = items["item"][short].iloc[np.argsort(-first_sale, kind="stable")]
        yield (
            f"{short.sum():,} item(s) have too little history for more than a rough level; check "
            f"them: {listed(newest_first, most=10)}."
        )


def _of_distant_orders(plan: Recommendation) -> Iterator[str]:
    """A policy that goes by the position counts every open order, however late it comes."""
    if (stock := plan.stock) is None:
        return
    arrivals = np.arange(stock.due.shape[1]) + stock.delay[:, None]
    is_distant = ((arrivals >= plan.holdout.spans[:, None]) & (stock.due > 0)).any(axis=1)
    goes_by_dates = plan.rules.loses_sales | plan.terms["shelf_life"].notna().to_numpy()
    is_counted = plan.rules.has_settings | ~goes_by_dates
    late = "an open order that is due only after the time that their level covers"
    if len(names := plan.items["item"][is_distant & is_counted]):
        mend = "bring it forward, or order more"
        yield f"{len(names):,} item(s) count on {late}; {mend}: {listed(names, most=5)}."
    if len(names := plan.items["item"][is_distant & ~is_counted & (plan.items["order"] > 0)]):
        mend = "Today's order does without it, so try to bring it forward instead"
        yield f"{len(names):,} item(s) have {late}. {mend}: {listed(names, most=5)}."
