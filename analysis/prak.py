"""Prak, Teunter and Syntetos (2017): safety stocks when the mean of i.i.d. demand is estimated."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

import chainsim
from analysis.published import PRAK_TABLES
from analysis.replication import Replication, mean_with_interval

FORECASTER, METHOD = "sweep.nodes.shop.forecaster", "sweep.nodes.shop.safety_stock"
COLOURS = {
    "demand_variance": "#d55e00",
    "per_period_mse": "#e69f00",
    "corrected": "#0072b2",
    "student_t": "#009e73",
}
HORIZON = 4

# What the text says of Figures 1 and 2: the study, M, the approach, and its service in percent.
QUOTED = [
    ("known", 1, "demand_variance", "77.5"),
    ("known", 1, "per_period_mse", "85"),
    ("known", 8, "demand_variance", "89"),
    ("known", 8, "per_period_mse", "92"),
    ("known", 8, "corrected", "95"),
    ("known", 30, "demand_variance", "about 93"),
    ("known", 30, "per_period_mse", "about 93"),
    ("known", 52, "demand_variance", "about 94"),
    ("known", 52, "per_period_mse", "about 94"),
    ("estimated", 8, "demand_variance", ""),
    ("estimated", 2, "student_t", "95"),
]


def runs(folder: Path) -> pd.DataFrame:
    """The mean reorder level is the mean net stock plus the mean demand of the interval."""
    table = chainsim.load_results(folder).metrics
    net_stock = table["mean_on_hand"] - table["mean_shortage"]
    return pd.DataFrame(
        {
            "x": table["nodes.shop.forecaster"].str.extract(r"=([0-9.]+)")[0].astype(float),
            "method": table["nodes.shop.safety_stock"].str.split("(").str[0],
            "level": net_stock + HORIZON * table["mean_demand"],
            "service": 100 * table["cycle_service_level"],
        }
    )


def correction_tables(out: Replication) -> None:
    rows = []
    for forecaster, approach, printed in PRAK_TABLES:
        factors = (chainsim.formulas.correction_factors(forecaster, time) for time in range(6))
        both = (
            f"*{t}* / {100 * (f[approach] - 1):.1f}" for t, f in zip(printed, factors, strict=True)
        )
        setting = (
            f"M = {forecaster['window']}"
            if "window" in forecaster
            else f"α = {forecaster['alpha']}"
        )
        rows.append([f"`{forecaster['kind']}`, {setting}", f"`{approach}`", *both])
    out.table("Tables 1 and 2", ["Forecaster", "Over", *(f"L = {n}" for n in range(1, 7))], rows)


def curves(panels: dict[str, pd.DataFrame]) -> Figure:
    figure, axes = plt.subplots(
        len(panels), 2, figsize=(10, 0.6 + 2.8 * len(panels)), layout="constrained", squeeze=False
    )
    for (label, table), (level, service) in zip(panels.items(), axes, strict=True):
        for method, rows in table.groupby("method", sort=False):
            means = rows.groupby("x")[["level", "service"]].mean()
            level.plot(means["level"], color=COLOURS[method], label=method)
            service.plot(means["service"], color=COLOURS[method])
        level.set(xlabel=label, ylabel="Mean reorder level")
        service.set(xlabel=label, ylabel="Service achieved, %")
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False
    )
    return figure


def main() -> None:
    out = Replication("prak", __doc__)
    averages = [{"kind": "sma", "window": window} for window in range(1, 53)]
    smoothing = [{"kind": "ses", "alpha": step / 20} for step in range(1, 21)]
    studies = {
        "known": runs(out.run("sma", {FORECASTER: averages})),
        "ses": runs(out.run("ses", {FORECASTER: smoothing})),
        "estimated": runs(
            out.run("sigma estimated", {FORECASTER: averages[1:], METHOD: list(COLOURS)})
        ),
    }
    correction_tables(out)
    window = "Periods in the moving average, M"
    out.figure("prak-1", curves({window: studies["known"], "Smoothing constant α": studies["ses"]}))
    out.figure("prak-2", curves({window: studies["estimated"]}))
    rows = []
    for study, periods, method, printed in QUOTED:
        table = studies[study]
        cell = table[(table["x"] == periods) & (table["method"] == method)]
        ours = (mean_with_interval(cell[column]) for column in ("service", "level"))
        rows.append([study, periods, f"`{method}`", printed and f"*{printed}*", *ours])
    out.table("Service", ["σ", "M", "Approach", "Published, %", "Ours, %", "Reorder level"], rows)

    rows = []
    for study, periods, right, printed in (
        ("known", 1, "corrected", "almost 20"),
        ("estimated", 2, "student_t", "67"),
    ):
        levels = studies[study].groupby(["x", "method"])["level"].mean()[periods]
        higher = levels[right] / levels["demand_variance"] - 1
        rows.append([study, periods, f"`{right}`", f"*{printed}*", f"{100 * higher:.1f}"])
    out.table("Levels", ["σ", "M", "Approach", "Published, % higher", "Ours"], rows)
    out.finish()


if __name__ == "__main__":
    main()
