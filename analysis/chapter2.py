"""Chapter 2 of Saoud (2019): which estimate of error variance meets the service target?"""

from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import chainsim
from analysis import published
from analysis.replication import Replication, mean_with_interval, orange_juice
from analysis.thesis import CHAPTER_4_READING, COLOURS, RETAILER_LEAD_TIME, aged_forecasts

UNCERTAINTIES = {"SSU": "true_model", "PU": "true_order", "MU": "wrong_order"}
ESTIMATORS = ["regular", "sum", "cumulative"]
COLUMNS = list(product([0.85, 0.90, 0.95], [2, 5]))
HEADINGS = [f"{level:.0%}, H = {lead_time + 1}" for level, lead_time in COLUMNS]
STATIONARY = {"2.3": True, "2.4": False}
TEST_PERIODS = 100
GROUPS = ["Table 2.3, SSU and PU", "Table 2.3, MU", "Table 2.4", "`cumulative` in Table 2.4"]

READINGS: dict[str, dict[str, Any]] = {
    "Demand lifted just to zero": {"nodes.retailer.demand.mean": 0},
    "σ = 1": {"nodes.retailer.demand.sigma": 1},
    "σ = 25": {"nodes.retailer.demand.sigma": 25},
    "Backorders": {"nodes.retailer.shortage": "backorder"},
    "Negative orders allowed": {"nodes.retailer.policy.returns": True},
    "Orders use last period's forecast": {"nodes.retailer.policy.forecast_age": 1},
}


def runs(folder: Path) -> pd.DataFrame:
    table = chainsim.load_results(folder).metrics.rename(columns=lambda name: name.split(".")[-1])
    if "h" in table:
        table["lead_time"] = table["h"] - 1
    table["gap"] = 100 * (table["cycle_service_level"] - table["service_level"])
    if "process" in table:
        table["stationary"] = ~table["process"].str.contains("I")
    return table


def gaps(table: pd.DataFrame) -> pd.DataFrame:
    """For each replication, the mean over processes of achieved less target service, in points."""
    cell = ["stationary", "forecaster", "safety_stock", "service_level", "lead_time"]
    return table.pivot_table("gap", "replication", cell)


def service_tables(out: Replication, by_cell: pd.DataFrame) -> None:
    for number, stationary in STATIONARY.items():
        rows = []
        for name, forecaster in UNCERTAINTIES.items():
            for estimator, printed in zip(
                ESTIMATORS, published.CHAPTER_2[number][name], strict=True
            ):
                ours = (by_cell[stationary, forecaster, estimator, *column] for column in COLUMNS)
                both = (
                    f"*{theirs:+.2f}* / {mean_with_interval(values, 1, '+')}".replace("-", "−")
                    for theirs, values in zip(printed, ours, strict=True)
                )
                rows.append([name, f"`{estimator}`", *both])
        out.table(f"Table {number}", ["", "Estimator", *HEADINGS], rows)


def reading(name: str, by_cell: pd.DataFrame, summary: Callable = np.max) -> list[str]:
    """A `summary` of the absolute differences from three groups of published cells."""
    means, row = by_cell.mean(), [name]
    for number, names in (("2.3", ["SSU", "PU"]), ("2.3", ["MU"]), ("2.4", list(UNCERTAINTIES))):
        cells = product(names, ESTIMATORS, COLUMNS)
        ours = [means[STATIONARY[number], UNCERTAINTIES[n], e, *column] for n, e, column in cells]
        printed = np.ravel([published.CHAPTER_2[number][n] for n in names])
        row.append(f"{summary(np.abs(ours - printed)):.2f}")
    cumulative = means[False].xs("cumulative", level="safety_stock")
    return [*row, f"{cumulative.min():+.1f} to {cumulative.max():+.1f}".replace("-", "−")]


def processes(ma: list[float]) -> list[dict[str, Any]]:
    """The scenario's six, with MA coefficients drawn from this range."""
    ar_term, ma_term = {"ar": [{"uniform": [0.0, 1.0]}]}, {"ma": [{"uniform": ma}]}
    terms = {
        "AR(1)": ar_term,
        "MA(1)": ma_term,
        "ARMA(1,1)": ar_term | ma_term,
        "I(1)": {"d": 1},
        "IMA(1,1)": {"d": 1} | ma_term,
        "ARIMA(1,1,1)": {"d": 1} | ar_term | ma_term,
    }
    return [{"label": label, "nodes.retailer.demand": each} for label, each in terms.items()]


def chapter_4_reading(out: Replication) -> None:
    rows = []
    for name, (negative_ma, old_forecast) in CHAPTER_4_READING.items():
        changes = {
            "replications": 100,
            "sweep.process": processes([-1.0, 0.0] if negative_ma else [0.0, 1.0]),
            f"sweep.{RETAILER_LEAD_TIME}": None,
            "sweep.h": aged_forecasts([3, 6], is_aged=old_forecast),
        }
        rows.append(reading(name, gaps(runs(out.run(f"chapter 4 {name}", changes))), np.mean))
    out.table("Chapter 4's reading", ["Mean difference", *GROUPS], rows)


def draw_curves(axis: plt.Axes, table: pd.DataFrame, scale: pd.Series | float) -> None:
    """Each curve joins the three service targets."""
    table = table.assign(stock=table["mean_on_hand"] * scale, lost=table["mean_shortage"] * scale)
    means = table.groupby(["safety_stock", "lead_time", "service_level"])[["stock", "lost"]].mean()
    for (estimator, colour), lead_time in product(zip(ESTIMATORS, COLOURS, strict=True), (2, 5)):
        points, style = means.loc[estimator, lead_time], "o-" if lead_time == 2 else "s--"
        label = f"{estimator}, H = {lead_time + 1}"
        axis.plot(points["stock"], points["lost"], style, color=colour, markersize=4, label=label)
    axis.update_datalim([(means["stock"].min(), 0)])


def trade_offs(table: pd.DataFrame) -> Figure:
    figure, axes = plt.subplots(
        2, 3, figsize=(10, 6), sharex="row", sharey="row", layout="constrained"
    )
    for axis, (stationary, name) in zip(
        axes.flat, product((True, False), UNCERTAINTIES), strict=True
    ):
        wanted = (table["stationary"] == stationary) & (table["forecaster"] == UNCERTAINTIES[name])
        draw_curves(axis, table[wanted], TEST_PERIODS)
        axis.set_title(f"{'Stationary' if stationary else 'Non-stationary'}, {name}")
    figure.supylabel("Lost sales in the test")
    for axis in axes[1]:
        axis.set_xlabel("Stock on hand, summed over the test")
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False
    )
    return figure


def real_data(out: Replication, demand: dict[str, Any]) -> None:
    changes = {
        "nodes.retailer.demand": demand,
        "nodes.retailer.forecaster": "auto_ets",
        "periods": {"train": 61, "burn_in": 30, "test": 30},
        **dict.fromkeys(["replications", "sweep.process", "sweep.nodes.retailer.forecaster"]),
    }
    table = runs(out.run("orange juice", changes))
    by_cell = table.pivot_table(
        "gap", "replication", ["safety_stock", "service_level", "lead_time"]
    )
    rows = [
        [f"`{estimator}`", *(mean_with_interval(by_cell[estimator, *c], 1, "+") for c in COLUMNS)]
        for estimator in ESTIMATORS
    ]
    out.table("Orange juice", ["Estimator", *HEADINGS], rows)
    figure, axis = plt.subplots(figsize=(7, 3.6), layout="constrained")
    draw_curves(axis, table, 1 / table["mean_demand"])
    axis.set(xlabel="Stock on hand, in weeks of demand", ylabel="Share of demand lost")
    figure.legend(loc="outside right center", frameon=False)
    out.figure("figure-2-6", figure)


def main() -> None:
    out = Replication("chapter2", __doc__)
    table = runs(out.run("study"))
    service_tables(out, gaps(table))
    out.figure("figures-2-3-and-2-4", trade_offs(table))
    others = {name: runs(out.run(name, changes)) for name, changes in READINGS.items()}
    rows = [reading(name, gaps(each)) for name, each in ({"As above": table} | others).items()]
    out.table("Readings", ["Largest difference", *GROUPS], rows)
    chapter_4_reading(out)
    if demand := orange_juice():
        real_data(out, demand)
    out.finish()


if __name__ == "__main__":
    main()
