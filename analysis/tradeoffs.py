"""Newsvendor scores of several estimators, as tables and as trade-off curves."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from chainsim.experiments.tables.statistics import half_width

TARGET = "nodes.shop.service_level"
BASELINE = "Kernel"
COLOURS = {
    "SES": "#e69f00",
    "GARCH": "#0072b2",
    "Kernel": "#009e73",
    "Percentile": "#cc79a7",
    "σL(4)": "#999999",
    "σL(5)": "#000000",
    "GARCH, projected": "#56b4e9",
    "SES, early": "#e69f00",
    "GARCH, early": "#0072b2",
}
RATIOS = {"stock": "Safety stock", "backorders": "Backorders", "tick": "Tick loss"}
HEADINGS = ["Method", "85%", "90%", "95%", "99%", *RATIOS.values()]


def plus_minus(values: pd.Series, form: str = "+z.1f") -> str:
    """The mean of independent values, and half its 95% interval."""
    half = float(half_width(values.var(), len(values)))
    return f"{values.mean():{form}} ±{half:{form.lstrip('+')}}".replace("-", "−")


def ratio_of_means(values: pd.Series, baseline: pd.Series) -> str:
    """Of paired values, with an interval by the delta method."""
    ratio = values.mean() / baseline.mean()
    return plus_minus(ratio + (values - ratio * baseline) / baseline.mean(), ".2f")


def rows(scores: pd.DataFrame) -> list[list[str]]:
    """For each method: its miss of each target, and its units ÷ those of the baseline.

    `scores` has a row for each method, target and replication. Those of one `cluster` are not
    independent, so they are averaged first.
    """
    misses = scores.groupby(["method", TARGET, "cluster"])["miss"].mean()
    units = scores.groupby(["method", "cluster"])[list(RATIOS)].mean()
    return [
        [
            method,
            *(plus_minus(each) for _, each in misses[method].groupby(TARGET)),
            *(
                "1"
                if method == BASELINE
                else ratio_of_means(units.loc[method, key], units.loc[BASELINE, key])
                for key in RATIOS
            ),
        ]
        for method in scores["method"].unique()
    ]


def curves(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """Service and backorders against investment. A marker grows with its target."""
    figure, axes = plt.subplots(2, len(panels), figsize=(10, 6), sharex="col", layout="constrained")
    legend = {}
    for (upper, lower), (title, scores) in zip(axes.T, panels.items(), strict=True):
        upper.axhline(0, color="0.3", linewidth=0.8)
        for method, own in scores.groupby("method", sort=False):
            means = own.groupby(TARGET)[["stock", "miss", "backorders"]].mean()
            style = {"color": COLOURS[method], "linestyle": ":" if "early" in method else "-"}
            for axis, key in ((upper, "miss"), (lower, "backorders")):
                axis.plot(means["stock"], means[key], linewidth=1.2, **style)
                sizes = np.linspace(10, 55, len(means))
                axis.scatter(means["stock"], means[key], s=sizes, color=COLOURS[method])
            legend[method] = Line2D([], [], **style)
        upper.set_title(title)
        lower.set(xlabel="Safety stock ÷ mean demand", ylim=(0, None))
        lower.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
    axes[0, 0].set_ylabel("Service less target, points")
    axes[1, 0].set_ylabel("Backorders ÷ mean demand")
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=5, frameon=False)
    return figure
