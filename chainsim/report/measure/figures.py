"""The figures of a measurement."""

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from chainsim.measuring.measurement import MeasuredBullwhip
from chainsim.report.measure.text import against_demand
from chainsim.report.parts.charts import intervals, over_time, spans_decades
from chainsim.report.parts.figure import COLOURS, GREEN, GREY, ORANGE, Figure, clipped, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ITEMS_NAMED = 10
MOST_DOTS = 1500
VERDICTS = {"amplifies": ORANGE, "smooths": GREEN, "unclear": GREY}


def by_tier(measured: MeasuredBullwhip) -> Iterator[Figure]:
    for ratio, title in (("bwr", "Variance (BWR)"), ("rfu", "Forecast errors (RFU)")):
        rows = []
        for tier in measured.overall.to_dict("records"):
            name = clipped(tier["tier"], 22)
            plain, adjusted = (
                [tier[column + end] for end in ("", "_low", "_high")]
                for column in (ratio, f"{ratio}_adjusted")
            )
            rows.append((name, plain))
            if not np.allclose(plain, adjusted, rtol=0.005, equal_nan=True):
                rows.append(("adjusted", adjusted))
        if measured.overall[ratio].notna().any():
            labels, estimates = zip(*rows, strict=True)
            caption = f"Relative to {measured.tiers[0]} (dashed)"
            has_intervals = measured.overall[f"{ratio}_low"].notna().any()
            caption += ", with 95% intervals." if has_intervals else "."
            yield intervals(labels, estimates, title, caption, reference=1, ratios=True)


def histories(measured: MeasuredBullwhip) -> Iterator[Figure]:
    series, colours = measured.series.copy(), dict(zip(measured.tiers, cycle(COLOURS)))
    caption = ""
    volumes = measured.overall["volume_ratio"]
    for verdict, volume in zip(against_demand(measured), volumes, strict=True):
        if "volume" in verdict.basis and volume > 0:
            series[verdict.tier] /= volume
            caption = (
                f"Where totals disagree, a tier is scaled to the volume of {series.columns[0]}."
            )

    def paint(axes: "Axes") -> None:
        for tier in reversed(measured.tiers):
            over_time(axes, series.index, series[tier], colours[tier])
        axes.set_ylabel("Per period")

    title = "Demand and orders by tier" + (", all items together" if len(measured.total) else "")
    yield figure(paint, title, caption, legend=colours, wide=True)


def of_items(measured: MeasuredBullwhip) -> Iterator[Figure]:
    """Of the tier furthest upstream."""
    tier = measured.tiers[-1]
    items = measured.items[(measured.items["tier"] == tier) & (measured.items["bwr_adjusted"] > 0)]
    items = items[items["demand_mean"] > 0].sort_values("demand_mean", ascending=False)
    if not len(items):
        return
    sides = [items["bwr_adjusted_low"] > 1, items["bwr_adjusted_high"] < 1]
    colours = np.select(sides, [VERDICTS["amplifies"], VERDICTS["smooths"]], VERDICTS["unclear"])
    top = items.iloc[:ITEMS_NAMED]
    yield intervals(
        list(top["item"]),
        top[["bwr_adjusted", "bwr_adjusted_low", "bwr_adjusted_high"]],
        "The largest items" if len(items) > ITEMS_NAMED else "Each item",
        f"Adjusted BWR of {tier}, with 95% intervals.",
        reference=1,
        colours=list(colours[:ITEMS_NAMED]),
        legend=VERDICTS,
        ratios=True,
    )
    step = -(-len(items) // MOST_DOTS)

    def paint(axes: "Axes") -> None:
        sizes, ratios = items["demand_mean"].iloc[::step], items["bwr_adjusted"].iloc[::step]
        axes.axhline(1, color=GREY, linewidth=1, linestyle="--")
        for colour in VERDICTS.values():
            which = colours[::step] == colour
            axes.plot(sizes[which], ratios[which], "o", color=colour, ms=4.5, alpha=0.7, mew=0)
        axes.set(xlabel="Mean demand", ylabel="Adjusted BWR")
        axes.set_xscale("log" if spans_decades(sizes) else "linear")
        axes.set_yscale("log" if spans_decades([1, *ratios]) else "linear")

    if len(items) > ITEMS_NAMED:
        caption = "One dot for each item." if step == 1 else f"One dot for every {step} items."
        yield figure(paint, "Bullwhip against size", caption, legend=VERDICTS, height=3.25)
