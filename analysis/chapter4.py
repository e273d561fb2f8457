"""Chapter 4 of Saoud (2019): what is point-of-sale data worth to the manufacturer?"""

from itertools import product
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import chainsim
from analysis import published
from analysis.late_orders import LateOrders
from analysis.replication import Replication, interval
from analysis.thesis import (
    COLOURS,
    HORIZONS,
    MANUFACTURER_LEAD_TIME,
    MANUFACTURER_SERVICE,
    PROCESSES,
    RETAILER_LEAD_TIME,
    RETAILER_SERVICE,
    SHARED_READINGS,
    SIGMA,
    with_horizons,
)
from chainsim.policies.order_up_to import OrderUpTo

SHARING = "nodes.manufacturer.sharing"
ADJUSTED = "nodes.retailer.policy.over_ordering.probability"
NAMES = {
    "uis(accounting=demand)": "UIS (demand)",
    "mis": "MIS",
    "fis": "FIS",
    "uis(accounting=mixed)": "UIS (mixed)",
    "uis(accounting=orders)": "UIS (orders)",
    "projected_orders": "Projected orders",
}
THESIS, REAL = list(NAMES)[:3], list(NAMES)[3:]
TABLES = {
    "4.3": ("rfu", 0.0),
    "4.4": ("total_cost", 0.0),
    "4.5": ("rfu", 0.3),
    "4.6": ("total_cost", 0.3),
}
PAIRS = list(product(HORIZONS, HORIZONS))

UIS = {"kind": "uis", "accounting": "demand"}
MIDDLE = {
    f"sweep.{SIGMA}": [5],
    f"sweep.{RETAILER_SERVICE}": [0.95],
    f"sweep.{MANUFACTURER_SERVICE}": [0.95],
    f"sweep.{SHARING}": ["nis", UIS, "mis", "fis"],
}
KNOWN_MODEL = {"nodes.retailer.forecaster": "true_model"}
PROJECTIONS: dict[str, dict[str, Any]] = {
    "As above": {},
    "Retailer knows the true model": KNOWN_MODEL,
    "Manufacturer uses auto_arima": {"nodes.manufacturer.forecaster": "auto_arima"},
    "Manufacturer uses ses": {"nodes.manufacturer.forecaster": "ses"},
}


def manufacturer(folder: Path) -> chainsim.Results:
    columns = ["rfu", "total_cost", "cycle_service_level"]
    return chainsim.load_results(folder, where={"node": "manufacturer"}, columns=columns)


def ratios(results: chainsim.Results, *by: str) -> pd.DataFrame:
    """Equation 4.4, pooled over all keys but `by` and the strategy."""
    return with_horizons(results.compare({SHARING: "nis"}, by=by))


def by_cell(results: chainsim.Results) -> pd.DataFrame:
    table = ratios(results, "process", ADJUSTED, RETAILER_LEAD_TIME, MANUFACTURER_LEAD_TIME)
    return table.set_index(["metric", ADJUSTED, "process", SHARING, "h", "H"]).sort_index()


def plus_minus(row: pd.Series) -> str:
    return f"{row['ratio']:.2f} ±{(row['ci_high'] - row['ci_low']) / 2:.3f}".replace("±0.", "±.")


def thesis_tables(out: Replication, cells: pd.DataFrame) -> None:
    for number, (metric, adjusted) in TABLES.items():
        rows = []
        for process in PROCESSES:
            printed = dict(zip(THESIS, published.CHAPTER_4[number][process], strict=True))
            for strategy, name in NAMES.items():
                if strategy in printed:
                    theirs = (f"*{value:.2f}*" for value in printed[strategy])
                    rows.append([process, f"*{name[:3]}, published*", *theirs])
                ours = cells.loc[metric, adjusted, process, strategy]
                rows.append([process, name, *(plus_minus(ours.loc[pair]) for pair in PAIRS)])
        out.table(f"Table {number}", ["Process", "h, H", *(f"{h}, {H}" for h, H in PAIRS)], rows)


def overall(out: Replication, results: chainsim.Results) -> None:
    """Cost over the whole grid, and the service that it bought."""
    whole = ratios(results).query("metric == 'total_cost'").set_index(SHARING)
    parts = (
        ratios(results, "process").query("metric == 'total_cost'").set_index([SHARING, "process"])
    )
    service = results.summary().query("metric == 'cycle_service_level'")
    achieved = 100 * service.groupby([SHARING, MANUFACTURER_SERVICE])["mean"].mean()
    rows = []
    for strategy, name in ({"nis": "NIS"} | NAMES).items():
        costs = ["1"] * 4
        if strategy in NAMES:
            costs = [interval(*whole.loc[strategy, ["ratio", "ci_low", "ci_high"]], form=".3f")]
            costs += [plus_minus(parts.loc[strategy, process]) for process in PROCESSES]
        rows.append([name, *costs, " / ".join(f"{level:.1f}" for level in achieved[strategy])])
    headings = ["Strategy", "Cost, whole grid", *PROCESSES, "Service at 90 / 95 / 99%"]
    out.table("Overall", headings, rows)


def factors(out: Replication, results: chainsim.Results) -> None:
    keys = {
        "Retailer's horizon 1 / 3 / 5": RETAILER_LEAD_TIME,
        "Manufacturer's horizon 1 / 3 / 5": MANUFACTURER_LEAD_TIME,
        "Over-ordering no / yes": ADJUSTED,
        "Noise 1 / 5 / 10": SIGMA,
        "Retailer's service 90 / 95 / 99%": RETAILER_SERVICE,
        "Manufacturer's service 90 / 95 / 99%": MANUFACTURER_SERVICE,
    }
    shown, rows = [*THESIS, *REAL[1:]], []
    for name, key in keys.items():
        table = results.compare({SHARING: "nis"}, by=[key], metrics="total_cost")
        levels = (table[table[SHARING] == strategy]["ratio"] for strategy in shown)
        rows.append([name, *(" / ".join(f"{ratio:.2f}" for ratio in each) for each in levels)])
    out.table("Factors", ["Cost relative to NIS", *(NAMES[strategy] for strategy in shown)], rows)


def cost_figure(cells: pd.DataFrame) -> Figure:
    figure, axes = plt.subplots(
        1, 3, figsize=(10, 3.6), sharex=True, sharey=True, layout="constrained"
    )
    costs = cells.loc["total_cost", "ratio"]
    for axis, process in zip(axes, PROCESSES, strict=True):
        axis.axvline(1, color="0.3", linewidth=1)
        for adjusted, offset, colour in ((0.0, -0.15, COLOURS[0]), (0.3, 0.15, COLOURS[1])):
            points = [
                (c, y + offset) for y, s in enumerate(NAMES) for c in costs[adjusted, process, s]
            ]
            label = "Retailer over-orders" if adjusted else "No adjustments"
            axis.scatter(*zip(*points, strict=True), s=18, color=colour, alpha=0.8, label=label)
        axis.set(title=process, xscale="log", xlabel="Manufacturer's cost ÷ that under NIS")
        ticks = [0.1, 0.3, 1, 3, 10]
        axis.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes[0].set_yticks(range(len(NAMES)), NAMES.values())
    axes[0].invert_yaxis()
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    return figure


def figure_4_1(out: Replication) -> Figure:
    one = {"sweep.process": ["AR(1)"], f"sweep.{SHARING}": ["nis"]}
    times = {f"sweep.{key}": [2] for key in (RETAILER_LEAD_TIME, MANUFACTURER_LEAD_TIME)}
    scenario = out.scenario(MIDDLE | one | times)
    figure, axis = plt.subplots(figsize=(10, 3.2), layout="constrained")
    for case, label in enumerate(["No adjustments", "Retailer over-orders"]):
        rows = chainsim.trace(scenario, case).query("node == 'retailer' and stage == 'test'")
        axis.plot(rows["period"], rows["order"], color=COLOURS[case], label=label, zorder=3 - case)
    axis.set(xlabel="Period", ylabel="Retailer's order")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def late_orders(delays: list[int]) -> dict[str, Any]:
    """Changes that delay the retailer's orders, by one delay for each of its lead times."""
    levels = [
        {
            "label": f"{lead_time} {adjusted}",
            RETAILER_LEAD_TIME: lead_time,
            "nodes.retailer.policy": LateOrders(
                OrderUpTo(over_ordering={"probability": adjusted}), delay
            ),
        }
        for (lead_time, delay), adjusted in product(zip((0, 2, 4), delays, strict=True), (0.0, 0.3))
    ]
    return {
        f"sweep.{RETAILER_LEAD_TIME}": None,
        f"sweep.{ADJUSTED}": None,
        "sweep.retailer": levels,
    }


READINGS: dict[str, dict[str, Any]] = {
    "As above": {},
    **SHARED_READINGS,
    "Orders arrive 1 period after sales": late_orders([1, 1, 1]),
    "Orders arrive h periods after sales": late_orders([1, 3, 5]),
    "MIS per step, FIS from lag 0": {
        f"sweep.{SHARING}": [
            "nis",
            UIS,
            {"kind": "mis", "lags": "per_step"},
            {"kind": "fis", "first_lag": 0},
        ]
    },
    "Manufacturer uses auto_arima": {"nodes.manufacturer.forecaster": "auto_arima"},
    "Gamma with scale 0.5": {"nodes.retailer.policy.over_ordering.rate": 2},
}


def rfu_grid(folder: Path) -> np.ndarray:
    """RFU ratios as `(adjusted, process, strategy, h, H)`."""
    table = manufacturer(folder).compare({SHARING: "nis"}, metrics="rfu")
    if "retailer" in table:
        table[[RETAILER_LEAD_TIME, ADJUSTED]] = (
            table["retailer"].str.split(expand=True).astype(float)
        )
    keys = [ADJUSTED, "process", SHARING, RETAILER_LEAD_TIME, MANUFACTURER_LEAD_TIME]
    order = np.lexsort([pd.factorize(table[key])[0] for key in reversed(keys)])
    return table["ratio"].to_numpy()[order].reshape(2, 3, 3, 3, 3)


def readings(out: Replication) -> None:
    tables = [[published.CHAPTER_4[n][process] for process in PROCESSES] for n in ("4.3", "4.5")]
    printed = np.reshape(tables, (2, 3, 3, 3, 3))
    grids = {name: rfu_grid(out.run(name, MIDDLE | changes)) for name, changes in READINGS.items()}
    rows = []
    for name, grid in ({"*Published*": printed} | grids).items():
        by_h = np.exp(np.log(grid).mean(axis=(1, 4)))
        cells = [*by_h[0], by_h[1, 0]]
        gaps = np.abs(grid - printed).mean(axis=(1, 2, 3, 4))
        texts = [" / ".join(f"{value:.2f}" for value in values) for values in (*cells, gaps)]
        rows.append([name, *texts])
    headings = ["UIS (demand)", "MIS", "FIS", "UIS (demand), over-ordering", "Mean gap, 4.3 / 4.5"]
    out.table("Readings", ["RFU relative to NIS, h = 1 / 3 / 5", *headings], rows)


def projections(out: Replication) -> None:
    """What limits projected orders: how good the retailer's forecast is, and how good NIS is."""
    rows = []
    for name, changes in PROJECTIONS.items():
        two = {f"sweep.{SHARING}": ["nis", "projected_orders"]}
        results = manufacturer(out.run(f"projected {name}", MIDDLE | two | changes))
        whole, parts = (
            ratios(results, *by).query("metric == 'total_cost'") for by in ([], ["process"])
        )
        rows.append([name, *(plus_minus(row) for _, row in pd.concat([whole, parts]).iterrows())])
    out.table("Projections", ["Cost of projected orders ÷ NIS", "All", *PROCESSES], rows)


def main() -> None:
    out = Replication("chapter4", __doc__)
    results = manufacturer(out.run("study"))
    cells = by_cell(results)
    overall(out, results)
    factors(out, results)
    thesis_tables(out, cells)
    out.figure("sharing-costs", cost_figure(cells))
    out.figure("figure-4-1", figure_4_1(out))
    readings(out)
    projections(out)
    out.finish()


if __name__ == "__main__":
    main()
