"""Figures as inline SVG.

Titles, captions and legends are left to the page, where they wrap to fit the screen.
"""

import io
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

INK, GREY, PALE = "#1c2430", "#7b8594", "#e3e7ec"
BLUE, ORANGE, GREEN, RED = "#0b6bb0", "#d9730d", "#0a8a68", "#c0392b"
COLOURS = (BLUE, ORANGE, GREEN, "#b5559b", "#56a8dd", "#8a6d1f", RED, "#5b4fc4")
HALF, WIDE = 4.5, 9.4
"""Inches. Two figures of half the width stand side by side, and one fills a phone."""

STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "chainsim",
    "text.parse_math": False,
    "text.color": INK,
    "savefig.transparent": True,
    "font.family": "DejaVu Sans",
    "font.size": 9.5,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.unicode_minus": False,
    "axes.formatter.useoffset": False,
    "grid.color": PALE,
    "lines.linewidth": 1.4,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "date.converter": "concise",
}


@dataclass(frozen=True)
class Figure:
    """`legend` gives the colour of each label."""

    svg: str
    title: str
    caption: str = ""
    legend: Mapping[str, str] = field(default_factory=dict)
    wide: bool = False


def figure(
    paint: Callable[["Axes"], object],
    title: str,
    caption: str = "",
    *,
    legend: Mapping[str, str] | None = None,
    wide: bool = False,
    height: float = 2.9,
) -> Figure:
    """Have `paint` draw on one pair of axes, `height` inches high.

    The same drawing gives the same bytes, whatever the user's own matplotlib settings, and leaves
    those as they were. No text is read as mathematics.
    """
    return Figure(_drawn(paint, wide, height), title, caption, dict(legend or {}), wide)


def _drawn(paint: Callable[["Axes"], object], wide: bool, height: float) -> str:
    import matplotlib
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure as Drawing

    defaults: dict[Any, Any] = dict(matplotlib.rcParamsDefault.copy().items())
    del defaults["backend"]
    with matplotlib.rc_context(defaults | STYLE), warnings.catch_warnings():
        # The browser sets the text, so a glyph that matplotlib lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")
        drawing = Drawing(figsize=(WIDE if wide else HALF, height), dpi=72)
        FigureCanvasSVG(drawing)
        axes = drawing.add_subplot()
        axes.set_prop_cycle(color=COLOURS)
        paint(axes)
        _tidy_ticks(axes.xaxis, 11 if wide else 6)
        _tidy_ticks(axes.yaxis, 6)
        drawing.tight_layout(pad=0.4)
        drawing.set_layout_engine(None)
        text = io.StringIO()
        drawing.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return _inline(text.getvalue())


def clipped(text: str, most: int = 24) -> str:
    """A user's name, short enough for an axis. Names often differ only at their end."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def _tidy_ticks(axis: "Axis", most: int) -> None:
    """Few ticks, written as plain numbers, unless the painter chose its own."""
    from matplotlib import ticker

    locator = axis.get_major_locator()
    if isinstance(locator, ticker.AutoLocator):
        locator.set_params(nbins=most, steps=[1, 2, 5, 10])
    elif isinstance(locator, ticker.LogLocator):
        low, high = sorted(axis.get_view_interval())
        locator.set_params(subs=(1.0, 2.0, 5.0) if high < 300 * low else (1.0,))
        axis.set_minor_locator(ticker.NullLocator())
    if isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
        axis.set_major_formatter(lambda value, _: f"{value:z,.10g}")


def _inline(svg: str) -> str:
    """Without the prologue, and without the styles and ids that would clash within a page."""
    box = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', svg)
    assert box
    body = re.sub(r"<style.*?</style>", "", svg[box.end() :], count=1, flags=re.DOTALL)
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    return f"<svg {box[1]}>" + re.sub(r">\s+<", "><", body).strip()
