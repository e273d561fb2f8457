"""Chapter 3 of Saoud (2019): does RFU explain the manufacturer's cost better than BWR does?"""

from itertools import product
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import chainsim
from analysis import published
from analysis.cost_models import (
    cost_models,
    encompassing,
    net_effect_weights,
    r_squared_resamples,
)
from analysis.replication import Replication, interval, mean_with_interval
from analysis.thesis import (
    CHAPTER_4_READING,
    COLOURS,
    HORIZONS,
    MANUFACTURER_SERVICE,
    PROCESSES,
    RETAILER_LEAD_TIME,
    RETAILER_SERVICE,
    SIGMA,
    aged_forecasts,
    processes,
    with_horizons,
)

BATCH = "nodes.retailer.policy.batch_size"
CELL = ["process", "h", "H"]
MEASURES = ["rfu", "bwr", "nsamp", "cost", "retailer_uncertainty", "manufacturer_uncertainty"]
TEST_PERIODS = 100
FEWER = 100
"""Replications of each reading that needs a simulation of its own."""
READINGS: dict[str, dict[str, Any]] = {
    "Coefficients on (−1, 1)": {"sweep.process": processes(ar=(-1.0, 1.0), ma=(-1.0, 1.0))},
    "Negative orders allowed": {
        "nodes.retailer.policy.returns": True,
        "nodes.manufacturer.policy.returns": True,
    },
    "Demand lifted just to zero": {"nodes.retailer.demand.mean": 0},
}


def runs(folder: Path) -> pd.DataFrame:
    """One row for each run: the retailer's BWR, and the manufacturer's RFU, NSAmp and cost."""
    columns = ["bwr", "rfu", "nsamp", "cum_rmse", "demand_variance", "total_cost"]
    retailer, table = (
        chainsim.load_results(folder, where={"node": node}, columns=columns).metrics
        for node in ("retailer", "manufacturer")
    )
    return with_horizons(table).assign(
        bwr=retailer["bwr"],
        cost=TEST_PERIODS * table["total_cost"],
        retailer_uncertainty=retailer["cum_rmse"] ** 2 / retailer["demand_variance"],
        manufacturer_uncertainty=table["cum_rmse"] ** 2 / table["demand_variance"],
    )


def averaged(table: pd.DataFrame) -> pd.DataFrame:
    """Over noise, service levels and batch sizes, as section 3.5.3 does."""
    table = table.replace(np.inf, np.nan)
    return table.groupby([*CELL, "replication"])[MEASURES].mean().dropna().reset_index()


def with_own_series(table: pd.DataFrame) -> pd.DataFrame:
    """Renumber the replications, so that the three noise levels of one have unrelated series."""
    count = table["replication"].nunique()
    shift = pd.factorize(table[SIGMA])[0] * (count // 3)
    return table.assign(replication=(table["replication"] + shift) % count)


def table_3_3(out: Replication, cells: pd.DataFrame) -> None:
    by_cell, rows = cells.groupby(CELL), []
    for process in PROCESSES:
        printed = published.TABLE_3_3_RETAILER[process] + published.TABLE_3_3_MANUFACTURER[process]
        tiers = [("retailer", 1), *(("manufacturer", big_h) for big_h in HORIZONS)]
        for (tier, big_h), theirs in zip(tiers, np.reshape(printed, (4, 3)), strict=True):
            ours = (by_cell.get_group((process, h, big_h))[f"{tier}_uncertainty"] for h in HORIZONS)
            name = "Retailer" if tier == "retailer" else f"Manufacturer, H = {big_h}"
            both = (
                f"*{t:.2f}* / {mean_with_interval(o)}" for t, o in zip(theirs, ours, strict=True)
            )
            rows.append([process, name, *both])
    out.table("Table 3.3", ["Process", "Tier", *(f"h = {h}" for h in HORIZONS)], rows)


def violins(cells: pd.DataFrame, measure: str) -> Figure:
    """Densities are of the logarithm, because both measures are ratios with long tails."""
    figure, axes = plt.subplots(1, 3, figsize=(10, 4), sharey=True, layout="constrained")
    by_cell, logs = cells.groupby(CELL)[measure], np.log10(cells[measure])
    for axis, big_h in zip(axes, HORIZONS, strict=True):
        axis.axhspan(-9, 0, color="0.92")
        for offset, (process, colour) in enumerate(zip(PROCESSES, COLOURS, strict=True)):
            values = [np.log10(by_cell.get_group((process, h, big_h))) for h in HORIZONS]
            places = np.arange(3) + 0.28 * (offset - 1)
            for body in axis.violinplot(values, places, widths=0.27, showextrema=False)["bodies"]:
                body.set(facecolor=colour, alpha=0.85)
            axis.plot(places, [np.median(each) for each in values], "k_", markersize=7)
        axis.set_xticks(range(3), map(str, HORIZONS))
        axis.set(title=f"Manufacturer's horizon H = {big_h}", xlabel="Retailer's horizon h")
    ticks = [step * 10.0**power for power in range(-2, 4) for step in (1, 2, 5)]
    axes[0].set_yticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
    axes[0].set(ylabel=f"{measure.upper()} (log scale)", ylim=(logs.min() - 0.1, logs.max() + 0.1))
    keys = [Patch(color=c, label=p) for p, c in zip(PROCESSES, COLOURS, strict=True)]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return figure


def main_effects(out: Replication, table: pd.DataFrame) -> None:
    factors = {
        "Process": "process",
        "Retailer's horizon": "h",
        "Manufacturer's horizon": "H",
        "Noise σ": SIGMA,
        "Retailer's service": RETAILER_SERVICE,
        "Manufacturer's service": MANUFACTURER_SERVICE,
        "Batch size": BATCH,
    }
    logs, rows = np.log(table[["rfu", "bwr", "total_cost"]].where(lambda values: values > 0)), []
    for name, key in factors.items():
        means = np.exp(logs.groupby(table[key], sort=False).mean())
        cells = (
            " / ".join(f"{value:.{d}f}" for value in means[m])
            for m, d in zip(means, (2, 2, 0), strict=True)
        )
        rows.append([name, " / ".join(map(str, means.index)), *cells])
    below = table[(table["process"] == "AR(1)") & (table["H"] == 1) & (table["h"] > 1)]["rfu"] < 1
    rows.append(["Share with RFU < 1", "AR(1), H = 1, h > 1", f"{below.mean():.0%}", "", ""])
    out.table("Main effects", ["Factor", "Levels", "RFU", "BWR", "Cost per period"], rows)


def thousands(model: Any, weights: pd.Series, printed: pd.Series) -> str:
    test = model.t_test(weights.to_numpy())
    ours = interval(test.effect[0] / 1000, *test.conf_int()[0] / 1000, form="z.1f")
    return f"*{weights @ printed / 1000:.1f}* / {ours}".replace("-", "−")


def regressions(out: Replication, cells: pd.DataFrame) -> None:
    models = cost_models(cells)
    printed = pd.DataFrame(published.TABLE_3_4).T
    one_each = pd.DataFrame(np.eye(len(printed)), printed.index, printed.index)
    rows = [
        [name, *(thousands(model, weights, printed[i]) for i, model in enumerate(models))]
        for name, weights in one_each.iterrows()
    ]
    bounds = np.quantile(r_squared_resamples(cells), [0.025, 0.975], axis=0).T
    fits = zip(published.R_SQUARED, models, bounds, strict=True)
    rows.append(["R²", *(f"*{r}* / {interval(m.rsquared, *b, form='.3f')}" for r, m, b in fits)])
    rows.append(["R² about zero", *(f"{1 - m.ssr / m.uncentered_tss:.3f}" for m in models)])
    out.table("Table 3.4", ["Term", "M1 (RFU)", "M2 (BWR)"], rows)

    for name, intercept in (("Table 3.5", True), ("Slopes", False)):
        rows = []
        for (i, model), big_h, h in product(enumerate(models), HORIZONS, HORIZONS):
            weights = (net_effect_weights(process, h, big_h, intercept) for process in PROCESSES)
            effects = (thousands(model, each, printed[i]) for each in weights)
            rows.append([("RFU", "BWR")[i], big_h, h, *effects])
        out.table(name, ["X", "H", "h", *PROCESSES], rows)

    names = "β: does BWR add to RFU?", "γ: does RFU add to BWR?"
    rows, tests = [], encompassing(cells, models)
    for name, theirs, test in zip(names, published.ENCOMPASSING, tests, strict=True):
        ours = interval(test.params.iloc[0], *test.conf_int().iloc[0], form="z.3f")
        rows.append([name, f"*{theirs}*", ours, p_value(test), p_value(test.model.fit())])
    out.table("Encompassing", ["Test", "Published", "Ours", "p, clustered", "p, ordinary"], rows)


def three_measures(out: Replication, table: pd.DataFrame) -> None:
    """R² with each measure under both designs, and whether RFU and NSAmp add to each other."""
    measures, rows = ("rfu", "bwr", "nsamp"), []
    designs = {"One series at all σ": table, "Its own series at each σ": with_own_series(table)}
    for name, each in designs.items():
        cells = averaged(each)
        models, resamples = cost_models(cells, measures), r_squared_resamples(cells, measures)
        bounds = np.quantile(resamples, [0.025, 0.975], axis=0).T
        fits = [interval(m.rsquared, *b) for m, b in zip(models, bounds, strict=True)]
        for other in (1, 2):
            lead = np.quantile(resamples[:, 0] - resamples[:, other], [0.025, 0.975])
            fits.append(interval(models[0].rsquared - models[other].rsquared, *lead))
        tests = encompassing(cells, [models[0], models[2]])
        rows.append([name, *fits, *(f"p {p_value(test)}" for test in tests)])
    headings = ["RFU", "BWR", "NSAmp", "RFU less BWR", "RFU less NSAmp"]
    out.table("Measures", ["R²", *headings, "NSAmp adds to RFU", "RFU adds to NSAmp"], rows)


def chapter_4_reading(out: Replication) -> None:
    """For each process, the factor by which a cell typically differs from Table 3.3."""
    rows = []
    for name, (negative_ma, old_forecast) in CHAPTER_4_READING.items():
        changes = {f"sweep.{key}": [0.95] for key in (RETAILER_SERVICE, MANUFACTURER_SERVICE)} | {
            "replications": FEWER,
            "sweep.process": processes(ma=(-1.0, 0.0) if negative_ma else (0.0, 1.0)),
            f"sweep.{RETAILER_LEAD_TIME}": None,
            "sweep.h": aged_forecasts(HORIZONS, is_aged=old_forecast),
        }
        cells = averaged(runs(out.run(f"chapter 4 {name}", changes)))
        means, row = cells.groupby(["process", "H", "h"])[MEASURES].mean(), [name]
        for process in PROCESSES:
            tiers = {
                "retailer": (means.loc[process, 1], published.TABLE_3_3_RETAILER),
                "manufacturer": (means.loc[process], published.TABLE_3_3_MANUFACTURER),
            }
            logs = (
                np.log(ours[f"{tier}_uncertainty"] / printed[process])
                for tier, (ours, printed) in tiers.items()
            )
            row.append(" / ".join(f"{np.exp(each.abs().mean()):.2f}" for each in logs))
        rows.append(row)
    out.table("Chapter 4's reading", ["Retailer / manufacturer", *PROCESSES], rows)


def p_value(test: Any) -> str:
    return "< 0.001" if (p := test.pvalues.iloc[0]) < 0.001 else f"{p:.3f}"


def reading(name: str, table: pd.DataFrame) -> list[str]:
    """The chapter's main figures, from rows that are already at the level to be regressed."""
    table = table.replace(np.inf, np.nan).dropna(subset=MEASURES)
    models = cost_models(table)
    gap = np.quantile(r_squared_resamples(table) @ [1, -1], [0.025, 0.975])
    uncertainty = table.groupby(["process", "h"])["retailer_uncertainty"].mean()
    return [
        name,
        *(f"{uncertainty[process, 5]:.2f}" for process in PROCESSES),
        *(f"{model.rsquared:.3f}" for model in models),
        interval(models[0].rsquared - models[1].rsquared, *gap),
        *(
            f"{t.params.iloc[0]:z.2f}, p {p_value(t)}".replace("-", "−")
            for t in encompassing(table, models)
        ),
    ]


def readings(out: Replication, table: pd.DataFrame) -> None:
    printed = [published.TABLE_3_3_RETAILER[process][2] for process in PROCESSES]
    gap = f"{published.R_SQUARED[0] - published.R_SQUARED[1]:.2f}"
    figures = [*printed, *published.R_SQUARED, gap, *published.ENCOMPASSING]
    middle = table[[SIGMA, RETAILER_SERVICE, MANUFACTURER_SERVICE, BATCH]] == [10, 0.95, 0.95, 1]
    rows = [
        ["*Published*", *(f"*{figure}*" for figure in figures)],
        reading("As above", averaged(table)),
        reading("Other series at each σ", averaged(with_own_series(table))),
        reading("Runs not averaged", table),
        reading("Cost squared", averaged(table.assign(cost=table["cost"] ** 2))),
        reading("σ = 10, 95%, batch 1 only", table[middle.all(axis=1)]),
    ]
    rows.append(
        reading(f"First {FEWER} replications", averaged(table[table["replication"] < FEWER]))
    )
    for name, changes in READINGS.items():
        folder = out.run(name, changes | {"replications": FEWER})
        rows.append(reading(f"{name}, {FEWER} replications", averaged(runs(folder))))
    headings = [f"{process}, h = 5" for process in PROCESSES]
    out.table("Readings", ["Reading", *headings, "R² M1", "R² M2", "Difference", "β", "γ"], rows)


def main() -> None:
    out = Replication("chapter3", __doc__)
    table = runs(out.run("study"))
    cells = averaged(table)
    table_3_3(out, cells)
    out.figure("figure-3-2", violins(cells, "rfu"))
    out.figure("figure-3-3", violins(cells, "bwr"))
    main_effects(out, table)
    regressions(out, cells)
    three_measures(out, table[table[RETAILER_SERVICE] == 0.95])
    readings(out, table)
    chapter_4_reading(out)
    out.finish()


if __name__ == "__main__":
    main()
