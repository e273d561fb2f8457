"""What each strategy is worth to a manufacturer that ships the orders that it receives."""

from itertools import product
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

import chainsim
from analysis.chapter4.ratios import (
    PAIR_HEADINGS,
    PAIRS,
    SLICE,
    TABLES,
    by_cell,
    manufacturer,
    plus_minus,
    ratios,
)
from analysis.replication import Replication, interval
from analysis.thesis import (
    ADJUSTED,
    COLOURS,
    MANUFACTURER_LEAD_TIME,
    MANUFACTURER_SERVICE,
    PROCESSES,
    RETAILER_LEAD_TIME,
    RETAILER_SERVICE,
    SHARING,
    SIGMA,
    processes,
)

SHIPPED = {
    "uis(accounting=orders)": "UIS (orders)",
    "mis": "MIS",
    "fis": "FIS",
    "inferred_orders": "Inferred orders",
    "projected_orders": "Projected orders",
}
"""The strategies that also measure their errors on the orders."""
NAMES = {"uis(accounting=demand)": "UIS (demand)", "uis(accounting=mixed)": "UIS (mixed)"} | SHIPPED
VARIATIONS: dict[str, dict[str, Any]] = {
    "As above": {},
    "MA coefficients on (−1, 0)": {"sweep.process": processes(ma=(-1.0, 0.0))},
    "Retailer knows the true model": {"nodes.retailer.forecaster": "true_model"},
    "Manufacturer uses auto_arima": {"nodes.manufacturer.forecaster": "auto_arima"},
    "Manufacturer uses ses": {"nodes.manufacturer.forecaster": "ses"},
}


def costs(results: chainsim.Results, *by: str) -> pd.DataFrame:
    return ratios(results, *by).query("metric == 'total_cost'").set_index([SHARING, *by])


def overall(out: Replication, results: chainsim.Results) -> None:
    """Cost over the whole grid, and the service that it bought."""
    whole, parts = costs(results), costs(results, "process")
    service = results.summary().query("metric == 'cycle_service_level'")
    achieved = 100 * service.groupby([SHARING, MANUFACTURER_SERVICE])["mean"].mean()
    rows = []
    for strategy, name in ({"nis": "NIS"} | NAMES).items():
        texts = ["1"] * 4
        if strategy in NAMES:
            texts = [interval(*whole.loc[strategy, ["ratio", "ci_low", "ci_high"]], form=".3f")]
            texts += [plus_minus(parts.loc[strategy, process]) for process in PROCESSES]
        rows.append([name, *texts, " / ".join(f"{level:.1f}" for level in achieved[strategy])])
    headings = ["Strategy", "Cost, whole grid", *PROCESSES, "Service at 90 / 95 / 99%"]
    out.table("Overall", headings, rows)


def ranges(out: Replication, cells: pd.DataFrame) -> None:
    """The least and the greatest cost over the nine pairs of horizons."""
    rows = []
    for process, adjusted in product(PROCESSES, (0.0, 0.3)):
        own = (cells.loc[("total_cost", adjusted, process, s), "ratio"] for s in SHIPPED)
        spans = (f"{each.min():.2f} to {each.max():.2f}" for each in own)
        rows.append([process, "Yes" if adjusted else "No", *spans])
    out.table("Ranges", ["Demand", "Over-ordering", *SHIPPED.values()], rows)


def factors(out: Replication, results: chainsim.Results) -> None:
    keys = {
        "Retailer's horizon 1 / 3 / 5": RETAILER_LEAD_TIME,
        "Manufacturer's horizon 1 / 3 / 5": MANUFACTURER_LEAD_TIME,
        "Over-ordering no / yes": ADJUSTED,
        "Noise 1 / 5 / 10": SIGMA,
        "Retailer's service 90 / 95 / 99%": RETAILER_SERVICE,
        "Manufacturer's service 90 / 95 / 99%": MANUFACTURER_SERVICE,
    }
    rows = []
    for name, key in keys.items():
        table = costs(results, key)["ratio"]
        rows.append([name, *(" / ".join(f"{x:.2f}" for x in table[each]) for each in SHIPPED)])
    out.table("Factors", ["Cost relative to NIS", *SHIPPED.values()], rows)


def tables(out: Replication, cells: pd.DataFrame) -> None:
    for number, (metric, adjusted) in TABLES.items():
        rows = []
        for process, (strategy, name) in product(PROCESSES, SHIPPED.items()):
            own = cells.loc[metric, adjusted, process, strategy]
            rows.append([process, name, *(plus_minus(own.loc[pair]) for pair in PAIRS)])
        out.table(f"Real {number}", ["Process", "h, H", *PAIR_HEADINGS], rows)


def variations(out: Replication) -> None:
    """How the gains depend on the demand, on the retailer's forecast, and on how good NIS is."""
    shown = {"uis": "UIS (orders)"} | dict(list(SHIPPED.items())[-2:])
    rows = []
    for name, changes in VARIATIONS.items():
        strategies = {f"sweep.{SHARING}": ["nis", *shown]}
        whole = costs(manufacturer(out.run(f"real {name}", SLICE | strategies | changes)))
        rows.append([name, *(plus_minus(whole.loc[strategy]) for strategy in shown)])
    out.table("Variations", ["Cost relative to NIS", *shown.values()], rows)


def cost_figure(cells: pd.DataFrame) -> Figure:
    figure, axes = plt.subplots(
        1, 3, figsize=(10, 3.2), sharex=True, sharey=True, layout="constrained"
    )
    cost = cells.loc["total_cost", "ratio"]
    for axis, process in zip(axes, PROCESSES, strict=True):
        axis.axvline(1, color="0.3", linewidth=1)
        for adjusted, offset, colour in ((0.0, -0.15, COLOURS[0]), (0.3, 0.15, COLOURS[1])):
            points = [
                (c, y + offset) for y, s in enumerate(SHIPPED) for c in cost[adjusted, process, s]
            ]
            label = "Retailer over-orders" if adjusted else "No adjustments"
            axis.scatter(*zip(*points, strict=True), s=18, color=colour, alpha=0.8, label=label)
        axis.set(title=process, xscale="log", xlabel="Cost ÷ cost without sharing")
        ticks = [0.7, 1, 1.5, 2, 3]
        axis.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axis.minorticks_off()
    axes[0].set_yticks(range(len(SHIPPED)), SHIPPED.values())
    axes[0].invert_yaxis()
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    return figure


def figure_4_1(out: Replication) -> Figure:
    one = {"sweep.process": ["AR(1)"], f"sweep.{SHARING}": ["nis"]}
    times = {f"sweep.{key}": [2] for key in (RETAILER_LEAD_TIME, MANUFACTURER_LEAD_TIME)}
    scenario = out.scenario(SLICE | one | times)
    figure, axis = plt.subplots(figsize=(10, 3.2), layout="constrained")
    for case, label in enumerate(["No adjustments", "Retailer over-orders"]):
        rows = chainsim.trace(scenario, case).query("node == 'retailer' and stage == 'test'")
        axis.plot(rows["period"], rows["order"], color=COLOURS[case], label=label, zorder=3 - case)
    axis.set(xlabel="Period", ylabel="Retailer's order")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def report(out: Replication) -> None:
    results = manufacturer(out.run("real"))
    cells = by_cell(results)
    ranges(out, cells)
    overall(out, results)
    factors(out, results)
    variations(out)
    tables(out, cells)
    out.figure("sharing-costs", cost_figure(cells))
    out.figure("figure-4-1", figure_4_1(out))
