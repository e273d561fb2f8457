"""A supply chain as a diagram, with a row for each tier."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx
import numpy as np

from chainsim.report.parts.figure import GREY, INK, PALE, Figure, clipped, figure
from chainsim.report.parts.table import times

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED, MOST_DOTS, MOST_ROWS = 3, 16, 12
"""A tier is named boxes, or dots, or else one box. The middle of a longer chain is one box too."""
SHADES = {"BWR under 1": "#cfe6f5", "1 to 2": "#fdf0d5", "2 to 5": "#fbcf8f", "over 5": "#f29e5c"}
BOUNDS = (1 - 1e-9, 2, 5)


class Mark(NamedTuple):
    """A box, or a dot if it has no text."""

    x: float
    row: int
    text: str
    bwr: float
    stacked: bool = False


def network_figure(
    graph: "nx.DiGraph[str]",
    of_nodes: Mapping[str, float],
    of_tiers: Mapping[int, float],
    shops: Sequence[str],
    caption: str,
) -> Figure:
    """`of_nodes` and `of_tiers` are bullwhip ratios."""
    marks, labels = _layout(graph, of_nodes, of_tiers)
    customers = Mark(0.5, -1, "customers", np.nan)
    links = {(marks[a][:2], marks[b][:2]) for a, b in graph.edges if marks[a].row != marks[b].row}
    links |= {(marks[name][:2], customers[:2]) for name in shops if name in marks}
    distinct = [*{mark[:2]: mark for mark in marks.values()}.values(), customers]

    def paint(axes: "Axes") -> None:
        from matplotlib.collections import LineCollection

        lines = [_curve(*link) for link in sorted(links)]
        styles = ["solid" if len(line) == 2 else "dotted" for line in lines]
        axes.add_collection(LineCollection(lines, colors=GREY, lw=0.9, ls=styles, zorder=1))
        for mark in distinct:
            _draw(axes, mark)
        for row, label in enumerate(labels):
            axes.text(-0.2, row, label, va="center", color="#566070", size=8.5)
        axes.set(xlim=(-0.2, 1.02), ylim=(-1.3, len(labels) - 0.55))
        axes.set_axis_off()

    if any(start[1] - end[1] > 1 for start, end in links):
        caption += " Dotted links skip a tier."
    height = 0.3 + (0.72 if len(labels) < 6 else 0.56) * (len(labels) + 1)
    return figure(paint, "Goods flow down, orders up", caption, legend=SHADES, height=height)


def _layout(
    graph: "nx.DiGraph[str]", of_nodes: Mapping[str, float], of_tiers: Mapping[int, float]
) -> tuple[dict[str, Mark], list[str]]:
    by_tier = defaultdict(list)
    for name in graph:
        by_tier[graph.nodes[name]["tier"]].append(name)
    tiers = sorted(by_tier)
    rows = [[tier] for tier in tiers]
    if len(rows) > MOST_ROWS:
        rows = [*rows[:4], tiers[4:-3], *rows[-3:]]
    marks: dict[str, Mark] = {}
    labels = []

    def above_its_customers(name: str) -> float:
        return float(np.mean([marks[c].x for c in graph.successors(name) if c in marks] or [0]))

    for row, (first, *more) in enumerate(rows):
        names = [name for tier in (first, *more) for name in by_tier[tier]]
        bwr = np.nan if more else of_tiers.get(first, np.nan)
        labels.append(f"Tiers {first}–{more[-1]}" if more else f"Tier {first}")
        if more or len(names) > MOST_DOTS:
            box = Mark(0.5, row, f"{len(names):,} nodes{_second_line(bwr)}", bwr, stacked=True)
            marks |= dict.fromkeys(names, box)
            continue
        if row:
            names.sort(key=above_its_customers)
        else:  # Those with the same suppliers stand together.
            names.sort(key=lambda name: sorted(graph.predecessors(name)))
        for place, name in enumerate(names):
            own = of_nodes.get(name, np.nan)
            text = clipped(name, 36 // len(names) - 1) + _second_line(own)
            x = (place + 0.5) / len(names)
            marks[name] = Mark(x, row, text if len(names) <= MOST_NAMED else "", own)
        if len(names) > MOST_NAMED:
            labels[-1] += _second_line(bwr)
    return marks, labels


def _second_line(bwr: float) -> str:
    return "" if np.isnan(bwr) else f"\nBWR {times(bwr)}"


def _curve(start: tuple[float, int], end: tuple[float, int]) -> list[tuple[float, float]]:
    """A link that skips tiers bows outwards, so that it does not seem to pass through them."""
    skipped = abs(start[1] - end[1]) - 1
    side = 1 if start[0] + end[0] >= 1 else -1
    room = 0.5 - abs((start[0] + end[0]) / 2 - 0.5)
    bow = side * min(0.2 + 0.04 * skipped, room) if skipped else 0
    steps = np.linspace(0, 1, 17 if skipped else 2)
    xs = start[0] + (end[0] - start[0]) * steps + 4 * bow * steps * (1 - steps)
    return list(zip(xs, start[1] + (end[1] - start[1]) * steps, strict=True))


def _draw(axes: "Axes", mark: Mark) -> None:
    shade = PALE if np.isnan(mark.bwr) else [*SHADES.values()][np.searchsorted(BOUNDS, mark.bwr)]
    if not mark.text:
        axes.plot(mark.x, mark.row, "o", ms=11, color=shade, mec=GREY, mew=0.8)
        return
    box = {"boxstyle": "round,pad=0.4", "fc": shade, "ec": GREY, "lw": 0.8}
    if mark.stacked:
        box |= {"ec": INK, "lw": 1.4}
    axes.text(mark.x, mark.row, mark.text, ha="center", va="center", size=9, bbox=box)
