"""The figures of a study."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from chainsim.report.parts.charts import intervals, labelled_points, spans_decades
from chainsim.report.parts.figure import BLUE, COLOURS, GREY, Figure, figure
from chainsim.report.run.finding import SERVICE, best
from chainsim.report.run.network import network_figure
from chainsim.report.run.strategies import Strategies
from chainsim.report.run.study import Study, pivoted
from chainsim.report.run.vague import TOO_FEW, is_vague

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_OPTIONS, MOST_LINES, MOST_DOTS = 16, 6, 1000
MOST_COVER = 1000
"""Stock for more periods than this means that there was as good as no demand."""


def of_strategies(study: Study, choice: Strategies) -> Iterator[Figure]:
    base, others = choice.options.iloc[:1], choice.options.iloc[1:].dropna(subset="cost")
    shown = others.sort_values("cost", kind="stable").iloc[:MOST_OPTIONS]
    colours = choice.colours(best(choice).Index)
    changes = 100 * (shown[["cost", "low", "high"]] - 1)
    changes.loc[shown["is_vague"], ["low", "high"]] = np.nan
    caption = "From a single run."
    if changes["high"].notna().any():
        caption = "A bar that crosses the dashed line is no clear difference."
        caption += " The 95% intervals hold for all options at once."
    elif shown["is_vague"].any():
        caption = ""
    if shown["is_vague"].any():
        caption = f"{caption} A dot without a bar rests on {TOO_FEW}.".strip()
    if len(shown) < len(others):
        caption += f" These are the cheapest {len(shown)}."
    yield intervals(
        list(shown.index),
        changes,
        f"Cost of the whole chain, against {base.index[0]}",
        caption,
        reference=0,
        colours=[colours[name] for name in shown.index],
        unit="Change in cost, %",
        height=2.9,
    )
    points, unit = pd.concat([base, shown]), f"Stock in the chain, % of that with {base.index[0]}"
    points["stock"] *= 100
    if choice.settings == 1:
        points["stock"], unit = study.means("stock").loc[points["case"]].to_numpy(), ""
    yield from _trade_off(
        study, points, study.cases, unit, [colours[name] for name in points.index]
    )


def of_cases(study: Study) -> Iterator[Figure]:
    points = pd.DataFrame({name: study.means(name) for name in ("stock", "service")})
    points.index = pd.Index([", ".join(study.labels(case)) for case in study.cases])
    yield from _trade_off(study, points, study.cases, what="case")


def of_shops(study: Study, shops: pd.DataFrame, what: str) -> Iterator[Figure]:
    """`shops` has the metrics of each item or node, in the first case."""
    cover = shops["mean_on_hand"] / shops["mean_demand"].where(shops["mean_demand"] > 0)
    cover = cover.where(cover < MOST_COVER)
    points = pd.DataFrame({"stock": cover, "service": shops[study.service]})
    yield from _trade_off(study, points, study.cases[:1], "Stock, in periods of demand", what=what)


def _trade_off(
    study: Study,
    points: pd.DataFrame,
    cases: list[int],
    unit: str = "",
    colours: Sequence[str] = (),
    what: str = "option",
) -> Iterator[Figure]:
    points = points.assign(colour=colours or BLUE).dropna(subset=["stock", "service"])
    step, target = -(-len(points) // MOST_DOTS), study.target(cases)
    if len(points) < 2:
        return
    points = points.iloc[::step]
    few = len(points) <= MOST_OPTIONS + 1
    extreme = (points["service"].rank(method="first") <= 3) | (
        points["stock"].rank(method="first", ascending=False) <= 2
    )
    named = points if few else points[extreme]

    def paint(axes: "Axes") -> None:
        if target is not None:
            axes.axhline(100 * target, color=GREY, linewidth=1, linestyle="--")
        for colour, each in points.groupby("colour"):
            style = {"ms": 6, "alpha": 1} if few else {"ms": 4, "alpha": 0.55}
            axes.plot(each["stock"], 100 * each["service"], "o", color=colour, mew=0, **style)
        axes.set_xlabel(unit or "Mean stock in the chain")
        axes.set_ylabel(f"{SERVICE[study.service].capitalize()}, %")
        axes.set_xscale("log" if spans_decades(points["stock"]) else "linear")
        axes.margins(0.15 if few else 0.04)
        low, high = axes.get_ylim()
        room = max(2 - (high - low), 0) / 2  # Tenths of a point must not look like a gulf.
        axes.set_ylim(low - room, min(high + room, 100 + 0.06 * max(high - low, 2)))
        axes.get_xlim()  # Asking for the limits settles them, which the labels need.
        labelled_points(axes, named["stock"], 100 * named["service"], list(named.index))

    caption = f"One dot for each {what}." if step == 1 else f"One dot for every {step} {what}s."
    caption += " Up and to the left is better." + (" The target is dashed." if target else "")
    yield figure(paint, "Service against stock", caption, wide=what != "option")


def of_network(study: Study, choice: Strategies | None) -> Iterator[Figure]:
    first = study.cases[0]
    graph, by_tier = study.results.network(first), study.tiers[study.tiers["metric"] == "bwr"]
    of_nodes = pivoted(study.summary[study.summary["case"] == first], "node")["bwr"].loc[first]
    of_tiers = by_tier[by_tier["case"] == first].set_index("tier")["mean"]
    caption = f"With {study.named(first)}." if study.keys else ""
    if len(graph) > 1:
        shops = [name for name, node in study.settings(first).items() if node["demand"]]
        yield network_figure(
            graph,
            of_nodes.to_dict(),
            dict(zip(of_tiers.index, of_tiers, strict=True)),
            shops,
            caption,
        )
    if len(of_tiers.dropna()) > 1:
        yield _bullwhip(study, choice, by_tier)


def _bullwhip(study: Study, choice: Strategies | None, by_tier: pd.DataFrame) -> Figure:
    cases = {", ".join(study.labels(case)): case for case in study.cases[:MOST_LINES]}
    caption = "The variance of a tier's orders ÷ that of customer demand, with 95% intervals."
    colours = dict(zip(cases, COLOURS, strict=False))
    if choice is not None:
        names = [choice.options.index[0], best(choice).Index, *choice.options.index]
        cases = {name: int(choice.options["case"][name]) for name in names}
        cases = dict(list(cases.items())[:MOST_LINES])
        caption += " Other keys are at their first values." if choice.settings > 1 else ""
        of_options = choice.colours(best(choice).Index)
        colours = {name: of_options[name] for name in cases}
    rows = by_tier[by_tier["case"].isin(list(cases.values()))].sort_values("tier")
    if (vague := is_vague(rows)).any():
        rows = rows.assign(ci_high=rows["ci_high"].mask(vague))
        caption += f" A dot without a bar rests on {TOO_FEW}."

    def paint(axes: "Axes") -> None:
        axes.axhline(1, color=GREY, linewidth=1, linestyle="--")
        for number, (name, case) in reversed(list(enumerate(cases.items()))):
            own = rows[rows["case"] == case]
            x = own["tier"] + 0.03 * (number - (len(cases) - 1) / 2)
            axes.plot([-1, *x], [1, *own["mean"]], "o-", color=colours[name], markersize=3.5)
            axes.vlines(
                x, own["ci_low"].clip(lower=0), own["ci_high"], color=colours[name], linewidth=1
            )
        top = int(rows["tier"].max())
        ticks = [tick for tick in range(-1, top + 1, 1 + top // 12) if tick or top < 6]
        axes.set_xticks(ticks, ["demand" if tick < 0 else str(tick) for tick in ticks])
        axes.set(xlabel="Orders of tier", ylabel="BWR")
        axes.set_yscale("log" if spans_decades([1, *rows["mean"]]) else "linear")

    height = float(np.clip(1.7 + 0.72 * rows["tier"].max(), 2.5, 4))  # As the network beside it.
    legend = colours if len(cases) > 1 else None
    return figure(paint, "Bullwhip by tier", caption, legend=legend, height=height)
