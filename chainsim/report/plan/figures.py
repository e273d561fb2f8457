"""The figures of a plan's page."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from chainsim.base.arrays import Indices, divided
from chainsim.planning.recommendation import Recommendation
from chainsim.planning.scores import coming
from chainsim.report.parts.charts import over_time
from chainsim.report.parts.figure import BLUE, GREY, INK, ORANGE, PALE, Figure, clipped, figure
from chainsim.report.plan.text import measure_of
from chainsim.report.plan.tradeoff import MOST_ITEMS_ON_CURVE, unit_values
from chainsim.scenario.case import spaced

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ITEMS_AVERAGED = 5000
RULES = {"recommended": BLUE, "textbook": ORANGE}
LEGEND = {"Recommended": BLUE, "Textbook": ORANGE}


def service_against_stock(plan: Recommendation, curve: pd.DataFrame) -> Figure:
    """By value if unit costs are known, and in units if only today's stock is."""
    (measure, name), on_hand = measure_of(plan), plan.terms["on_hand"]
    stock, label = "simulated_stock", "Mean stock on hand, in periods of demand"
    if plan.terms["unit_cost"].notna().any():
        stock, label = "stock_value", "Mean value of the closing stock"
    elif on_hand.notna().any():
        stock, label = "stock_value", "Mean closing stock, in units"
    today = (on_hand.clip(lower=0) * unit_values(plan.terms)).sum()

    def paint(axes: "Axes") -> None:
        for rule, colour in RULES.items():
            rows = curve[curve["rule"] == rule]
            axes.plot(rows[stock], 100 * rows[measure], color=colour, marker="o", markersize=4)
        if on_hand.notna().any():
            axes.axvline(today, color=INK, linestyle="--", linewidth=1)
        axes.set_xlabel(label)
        axes.set_ylabel(f"{name.capitalize()} achieved, %")
        axes.set_xlim(left=0)

    caption = "At targets of 80, 90, 95, 98 and 99%. Higher and further left is better."
    if len(plan.items) > MOST_ITEMS_ON_CURVE:
        caption += f" From a sample of {MOST_ITEMS_ON_CURVE:,} items."
    if 0 < on_hand.count() < len(on_hand):
        caption += f" Today's stock is that of only {on_hand.count():,} of the items."
    legend = LEGEND | ({"Today's stock": INK} if on_hand.notna().any() else {})
    return figure(paint, "Service against stock", caption, legend=legend)


def service_against_target(plan: Recommendation, curve: pd.DataFrame) -> Figure:
    measure, name = measure_of(plan)

    def paint(axes: "Axes") -> None:
        axes.plot([80, 100], [80, 100], color=GREY, linestyle="--", linewidth=1)
        for rule, colour in RULES.items():
            rows = curve[curve["rule"] == rule]
            service = 100 * rows[measure]
            axes.plot(100 * rows["target"], service, color=colour, marker="o", markersize=4)
        axes.set_xlabel("Target, %")
        axes.set_ylabel(f"{name.capitalize()} achieved, %")

    caption = "A rule that keeps its promise lies on the dashed line."
    return figure(paint, "Service against target", caption, legend=LEGEND)


def histories(plan: Recommendation) -> Iterator[Figure]:
    """All items together, the largest, and the one where the textbook rule won by most."""
    items = plan.items
    if len(items) == 1:
        yield _history(plan, np.arange(1), clipped(items["item"][0]), wide=True)
        return
    # A newcomer's level can be many times its mean over the whole history, and swamp the rest.
    settled = np.flatnonzero(items["group"] != "new")
    shown = settled if len(settled) > 1 else np.arange(len(items))
    title = "The average item" + ", new ones apart" * (len(shown) < len(items))
    if len(shown) > MOST_ITEMS_AVERAGED:
        shown = np.array(spaced(shown.tolist(), MOST_ITEMS_AVERAGED))
        title += f", of a sample of {MOST_ITEMS_AVERAGED:,}"
    yield _history(plan, shown, title, wide=True)
    loss = items["simulated_cost"] - items["textbook_simulated_cost"]
    loss /= plan.terms["holding_cost"].fillna(1).to_numpy()
    largest = int(items["mean_demand"].to_numpy().argmax())
    yield _history(plan, np.array([largest]), f"The largest: {clipped(items['item'][largest])}")
    if (loss > 0).any():
        worst = int(np.nanargmax(divided(loss.to_numpy(), items["mean_demand"].to_numpy())))
        title = f"Worst beside the textbook: {clipped(items['item'][worst])}"
        yield _history(plan, np.array([worst]), title)


def _history(plan: Recommendation, items: Indices, title: str, wide: bool = False) -> Figure:
    """Several items are each divided by their mean demand, and averaged.

    They are also scaled to the mean horizon, because those with a long one end sooner.
    """
    demand, first = plan.sales.demand[:, items], plan.sales.first
    horizons, means = plan.holdout.horizons[items], plan.holdout.means[items]
    spans = plan.holdout.spans[items]
    actual, sizes = coming(demand, spans), means * spans / spans.mean()
    present = ~np.isnan(actual)
    open_ended = np.arange(len(demand))[:, None] >= len(demand) - horizons
    shown = (present | (open_ended & ~np.isnan(demand)))[first:]
    most_have_ended = open_ended.mean(axis=1, keepdims=True) <= 0.5
    lines = [(0, actual, present & most_have_ended, INK)]
    lines += [(first, plan.textbook.levels[:, items], shown, ORANGE)]
    lines += [(first, plan.ours.levels[:, items], shown, BLUE)]

    def paint(axes: "Axes") -> None:
        periods = plan.periods.to_numpy()
        axes.axvspan(periods[first], periods[-1], color=PALE, alpha=0.5, linewidth=0)
        for start, table, known, colour in lines:
            scaled = table if len(items) == 1 else divided(table, sizes)
            totals = np.where(known, scaled, 0).sum(axis=1)
            over_time(axes, periods[start:], divided(totals, known.sum(axis=1), np.nan), colour)
        axes.set_ylabel("Units" if len(items) == 1 else "Periods of mean demand")
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))

    caption = (
        "At each period, the level that was set and the demand that it then had to cover, over the "
        "lead time and the review period. The hold-out is shaded."
    )
    if plan.rules.has_settings:
        caption += " The ERP's settings are worked out from that level."
    legend = {"Demand to cover": INK, **LEGEND}
    return figure(paint, title, caption * wide, legend=legend, wide=wide)
