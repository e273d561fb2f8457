"""Babai and others (2021): three estimates of error variance under a random lead time."""

from itertools import product
from statistics import NormalDist
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import chainsim
from analysis.replication import Replication, mean_with_interval
from analysis.thesis import COLOURS
from chainsim import formulas

ALPHA, SIGMA, LEVEL, HOLDING, SHORTAGE = 0.1, 50, 100, 0.1, 0.9
Z = NormalDist().inv_cdf(SHORTAGE / (HOLDING + SHORTAGE))
STRATEGIES = ["Strategy 1", "Strategy 2", "Strategy 3"]
GEOMETRIC = {f"G({p})": {"kind": "geometric", "p": p} for p in (0.5, 0.2)}
UNIFORM = {f"U[1,{high}]": {"kind": "uniform", "low": 0, "high": high - 1} for high in (3, 9)}
LEAD_TIMES = GEOMETRIC | UNIFORM
THETAS = [0.5, 0.0, -0.5]
READINGS = {"μ is the intercept": True, "μ is the mean": False}


def evaluate(name: str, phi: float, theta: float, intercept: bool) -> dict[str, Any]:
    """Each measure has a value for each strategy. θ has the paper's sign."""
    mean = LEVEL / (1 - phi) if intercept else LEVEL
    demand = {"ar": [phi], "ma": [-theta], "mean": mean, "sigma": SIGMA}
    *variances, of_demand = formulas.strategy_variances(demand, LEAD_TIMES[name], ALPHA)
    row = {"difference": 100 * (np.array(variances) / of_demand - 1)}
    if name in UNIFORM:
        stock = formulas.inventory_distribution(demand, UNIFORM[name], ALPHA)
        units = Z * np.sqrt(variances)
        row["cost"] = np.array([stock.cost(each, HOLDING, SHORTAGE) for each in units])
        row["service"] = np.array([100 * stock.service(each) for each in units])
    return row


class Grids:
    """For each lead time and measure, values as `(θ, φ, strategy)`."""

    def __init__(self, points: int, intercept: bool) -> None:
        self.axis = np.linspace(-1, 1, points + 1)[1:-1].round(9)
        self.phi, self.theta = np.meshgrid(self.axis, self.axis)
        self.values: dict[tuple[str, str], np.ndarray] = {}
        for name in LEAD_TIMES:
            rows = [evaluate(name, p, t, intercept) for t, p in product(self.axis, self.axis)]
            for measure in rows[0]:
                table = np.array([row[measure] for row in rows])
                self.values[name, measure] = table.reshape(*self.phi.shape, 3)

    def best(self, name: str, measure: str) -> np.ndarray:
        return np.abs(self.values[name, measure]).argmin(axis=-1)


def curves(grids: Grids, names: list[str], measure: str, label: str) -> Figure:
    figure, axes = plt.subplots(2, 3, figsize=(10, 5.6), sharex=True, layout="constrained")
    for axis, (name, theta) in zip(axes.flat, product(names, THETAS), strict=True):
        values = grids.values[name, measure][np.flatnonzero(grids.axis == theta)[0]]
        for strategy, colour, style, line in zip(
            STRATEGIES, COLOURS, ("-", "-", "--"), values.T, strict=True
        ):
            axis.plot(grids.axis, line, style, color=colour, label=strategy)
        axis.set_title(f"{name}, θ = {theta:g}")
        if measure == "difference":
            axis.axhline(0, color="0.3", linewidth=1)
            axis.set_ylim(-102, 60)
        elif measure == "cost":
            axis.set_yscale("log")
            axis.yaxis.set_major_formatter("{x:g}")
            axis.yaxis.set_minor_formatter("")
        else:
            axis.axhline(90, color="0.3", linewidth=1)
            axis.set_ylim(45, 101)
    for axis in axes[1]:
        axis.set_xlabel("φ")
    figure.supylabel(label)
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False
    )
    return figure


def regions(grids: Grids) -> Figure:
    panels = [*((name, "difference") for name in LEAD_TIMES), *((name, "cost") for name in UNIFORM)]
    figure, axes = plt.subplots(
        2, 3, figsize=(10, 6.8), sharex=True, sharey=True, layout="constrained"
    )
    for axis, (name, measure) in zip(axes.T.flat, panels, strict=True):
        best = grids.best(name, measure)
        axis.pcolormesh(grids.axis, grids.axis, best, cmap=ListedColormap(COLOURS), vmin=0, vmax=2)
        title = "lowest cost" if measure == "cost" else "closest variance"
        axis.set(title=f"{name}: {title}", xlabel="φ", ylabel="θ")
        axis.label_outer()
    keys = [
        Patch(color=colour, label=name) for name, colour in zip(STRATEGIES, COLOURS, strict=True)
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=3, frameon=False)
    return figure


def claims(reading: str, grids: Grids) -> list[list[str]]:
    """Shares of the grid on which each statement of sections 5.1 and 5.2 holds."""

    def share(holds: np.ndarray) -> str:
        return f"{100 * holds.mean():.0f}"

    def shares(best: np.ndarray) -> str:
        return " / ".join(share(best == strategy) for strategy in range(3))

    rows = []
    for name in LEAD_TIMES:
        differences = grids.values[name, "difference"]
        third_beats_first = np.abs(differences[..., 2]) < np.abs(differences[..., 0])
        as_claimed = (third_beats_first == (grids.phi > grids.theta))[grids.phi != grids.theta]
        row = [
            share((differences < 0).all(axis=-1)),
            shares(grids.best(name, "difference")),
            share(as_claimed),
        ]
        row += ["", "", ""]
        if name in UNIFORM:
            cheapest = grids.best(name, "cost")
            moderate = np.isin(grids.theta, THETAS) & (grids.phi >= -0.6) & (grids.phi <= 0.5)
            high = (grids.phi > 0.5) & (grids.phi > grids.theta)
            worst = grids.values[name, "cost"].argmax(axis=-1)
            row[3:] = shares(cheapest), share(cheapest[moderate] == 0), share(worst[high] == 0)
        rows.append([reading, name, *row])
    return rows


def simulated(out: Replication) -> None:
    """The running estimators in the engine, beside the closed forms."""
    table: pd.DataFrame = chainsim.load_results(out.run("study")).metrics
    rows = []
    for (process, name), cell in table.groupby(["process", "lead_times"]):
        exact = evaluate(name, float(process.split("=")[1]), 0.0, intercept=True)
        for number, (strategy, runs) in enumerate(cell.groupby("strategy", sort=False)):
            theory = [f"{exact[m][number]:.1f}" if number < 3 else "" for m in ("cost", "service")]
            cost = mean_with_interval(runs["total_cost"], 1)
            service = mean_with_interval(100 * runs["cycle_service_level"], 1)
            rows.append([process, name, strategy, theory[0], cost, theory[1], service])
    headings = ["Cost, exact", "Cost, simulated", "Service %, exact", "Service %, simulated"]
    out.table("Simulated", ["Demand", "Lead time", "Estimator", *headings], rows)


def main() -> None:
    out = Replication("babai", __doc__)
    simulated(out)
    grids = {name: Grids(20 if out.quick else 100, value) for name, value in READINGS.items()}
    first = next(iter(grids.values()))
    variance = "Estimate less the variance of lead-time demand, %"
    out.figure("babai-2", curves(first, list(GEOMETRIC), "difference", variance))
    out.figure("babai-4", curves(first, list(UNIFORM), "difference", variance))
    out.figure(
        "babai-6", curves(first, list(UNIFORM), "cost", "Expected cost per period (log scale)")
    )
    out.figure("babai-7", curves(first, list(UNIFORM), "service", "Service achieved, %"))
    out.figure("babai-3-5-8", regions(first))
    headings = [
        "All three too low",
        "Closest: 1 / 2 / 3",
        "3 beats 1 just where φ > θ",
        "Cheapest: 1 / 2 / 3",
        "1 cheapest, −0.6 ≤ φ ≤ 0.5",
        "1 dearest, φ > 0.5 and φ > θ",
    ]
    rows = [row for name, each in grids.items() for row in claims(name, each)]
    out.table("Claims", ["% of the grid", "Lead time", *headings], rows)
    out.finish()


if __name__ == "__main__":
    main()
