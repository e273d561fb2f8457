"""The kinds of figure that several pages draw."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from chainsim.report.parts.figure import BLUE, GREY, Figure, clipped, figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_POINTS = 1200
"""A longer series is drawn through the lowest and highest value of each stretch."""


def intervals(
    labels: Sequence[str],
    estimates: ArrayLike,
    title: str,
    caption: str = "",
    *,
    reference: float | None = None,
    colours: Sequence[str] | None = None,
    legend: Mapping[str, str] | None = None,
    ratios: bool = False,
    unit: str = "",
    height: float = 0.0,
) -> Figure:
    """A dot and a bar for each row of `estimates`, which is (value, low, high)."""
    values, low, high = np.asarray(estimates, float).T
    rows, tints = np.arange(len(labels)), colours or [BLUE] * len(labels)
    wide = max(map(len, labels)) > 26

    def paint(axes: "Axes") -> None:
        if reference is not None:
            axes.axvline(reference, color=GREY, linewidth=1, linestyle="--")
        axes.hlines(rows, low, high, colors=tints, linewidth=3, alpha=0.45)
        axes.scatter(values, rows, c=tints, s=26, zorder=3)
        axes.set_yticks(rows, [clipped(label, 60 if wide else 26) for label in labels])
        axes.set_ylim(len(labels) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.set_xlabel(unit)
        if ratios and spans_decades([*values, *low, *high, reference or np.nan]):
            axes.set_xscale("log")

    height = max(0.75 + 0.25 * max(len(labels), 2), height)
    return figure(paint, title, caption, legend=legend, wide=wide, height=height)


def spans_decades(values: ArrayLike) -> bool:
    """Whether values are better shown on a logarithmic axis."""
    finite = np.asarray(values, float)[np.isfinite(values)]
    return bool(len(finite) and 0 < 12 * finite.min() < finite.max())


def over_time(axes: "Axes", periods: Any, values: ArrayLike, colour: str, bold: float = 1) -> None:
    """A line that keeps its peaks, however many periods it has."""
    periods, values = np.asarray(periods), np.asarray(values, float)
    if len(values) > MOST_POINTS:
        stretches = np.array_split(np.arange(len(values)), MOST_POINTS // 2)
        ranked = [each[np.argsort(np.nan_to_num(values[each]))] for each in stretches]
        kept = np.unique([(each[0], each[-1]) for each in ranked])
        periods, values = periods[kept], values[kept]
    marker = "o" if len(values) <= 20 else ""
    width = 1.4 if len(values) <= 200 else 0.9
    axes.plot(periods, values, color=colour, marker=marker, markersize=3, linewidth=width * bold)
    if periods.dtype.kind == "i":
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.margins(x=0.01)


def labelled_points(axes: "Axes", xs: ArrayLike, ys: ArrayLike, labels: Sequence[str]) -> None:
    """Name each point in the nearest free place. Call it once the axes' limits are settled."""
    width, height = axes.bbox.width * 1.05, axes.bbox.height * 0.95
    points = np.column_stack([xs, ys])
    places = (axes.transScale + axes.transLimits).transform(points) * (width, height)
    taken = [(x - 3, y - 3, x + 3, y + 3) for x, y in places]
    for point, (x, y), label in zip(points, places, map(clipped, labels), strict=True):
        length = 5.2 * len(label)
        for rise, side in product((0, 11, -11, 22, -22, 33, -33, 44, -44), (1, -1)):
            gap = 6 + abs(rise) / 2
            left = x + gap if side > 0 else x - gap - length
            box = left, y + rise - 5, left + length, y + rise + 5
            inside = box[0] > 0 and box[1] > 0 and box[2] < width and box[3] < height + 6
            if inside and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                line = {"arrowstyle": "-", "color": GREY, "lw": 0.5, "shrinkA": 0, "shrinkB": 3}
                axes.annotate(
                    label,
                    tuple(point),
                    (side * gap, rise),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    va="center",
                    size=8.5,
                    bbox={"fc": "white", "lw": 0, "pad": 0.5, "alpha": 0.8},
                    arrowprops=line | {"relpos": (side < 0, 0.5), "patchA": None} if rise else None,
                ).set_in_layout(False)
                break


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
