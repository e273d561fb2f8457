"""The figures of a search's report."""

from typing import TYPE_CHECKING

import numpy as np

from chainsim.optimizing.outcome import Outcome
from chainsim.report.optimize.tables import by_place
from chainsim.report.optimize.text import measure
from chainsim.report.parts.charts import spans_decades
from chainsim.report.parts.figure import BLUE, GREEN, GREY, ORANGE, RED, Figure, clipped, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def before_and_after(outcome: Outcome, metric: str, title: str, unit: str) -> Figure:
    places = by_place(outcome)
    rows = np.arange(len(places))

    def paint(axes: "Axes") -> None:
        axes.barh(rows - 0.19, places[f"start_{metric}"], 0.36, color=GREY)
        axes.barh(rows + 0.19, places[metric], 0.36, color=BLUE)
        axes.set_yticks(rows, [clipped(str(place)) for place in places.index])
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        axes.grid(False, axis="y")
        axes.set_xlabel(unit)

    height = 0.9 + 0.42 * max(len(rows), 2)
    return figure(paint, title, legend={"Start": GREY, "Best": BLUE}, height=height)


def cost_against_service(outcome: Outcome) -> Figure:
    curve, floor, exact = outcome.tradeoff, outcome.problem.goal.floor, outcome.exact
    legend = {"Start": GREY, "Best": BLUE, "Less or more safety stock": ORANGE}
    legend |= {"Floor": RED} if floor else {}
    legend |= {"Least cost of any policy": GREEN} if exact else {}

    def paint(axes: "Axes") -> None:
        axes.plot(100 * curve["service"], curve["total_cost"], "o-", color=ORANGE, markersize=3)
        for scored, colour, size in ((outcome.start, GREY, 11), (outcome.kept, BLUE, 8)):
            service = 100 * outcome.service(scored.score)
            axes.plot(service, scored.score.cost, "o", color=colour, markersize=size)
        if floor:
            axes.axvline(100 * floor.at_least, color=RED, linewidth=1, linestyle="--")
        if exact:
            axes.axhline(exact.cost, color=GREEN, linewidth=1, linestyle="--")
        axes.set(xlabel=f"Customers' {measure(outcome)}, %", ylabel="Cost of the whole chain")
        if spans_decades([*curve["total_cost"], outcome.start.score.cost]):
            axes.set_yscale("log")

    caption = (
        "Along the line, all the settings that were varied move down or up together from the best. "
        "They are not tuned again, so another service level may be had for less than it shows."
    )
    return figure(paint, "What more or less service would cost", caption, legend=legend, wide=True)
