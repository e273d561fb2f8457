"""The reading that reproduces the published tables, and what each part of it contributes."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from analysis import published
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
from analysis.chapter4.squared_stock import StockFromMeanSquare
from analysis.replication import Replication
from analysis.thesis import (
    ADJUSTED,
    HORIZONS,
    PROCESSES,
    SHARING,
    SIGMA,
    aged_forecasts,
    processes,
)

SCENARIO = "chapter4_thesis"
UIS = {"kind": "uis", "accounting": "demand"}
NAMES = {"uis(accounting=demand)": "UIS", "mis(horizon=5)": "MIS", "fis(horizon=5)": "FIS"}
LONGEST = [{"kind": kind, "horizon": 5} for kind in ("mis", "fis")]
OPEN_CHOICES: dict[str, dict[str, Any]] = {
    "All three, and a gamma draw of scale 0.5": {"nodes.retailer.policy.over_ordering.rate": 2},
    "All three, and negative orders": {
        "nodes.retailer.policy.returns": True,
        "nodes.manufacturer.policy.returns": True,
    },
}


def printed(number: str) -> np.ndarray:
    """A published table, `(process, strategy, pair of horizons)`."""
    return np.array([published.CHAPTER_4[number][process] for process in PROCESSES])


def ours(cells: pd.DataFrame, number: str, strategies: list[str] | None = None) -> np.ndarray:
    """Our ratios in the same layout."""
    table = cells.loc[TABLES[number], "ratio"]
    return np.array([[table[p, s] for s in strategies or NAMES] for p in PROCESSES])


def miscopied(number: str) -> np.ndarray:
    """Cells of the last column that repeat Table 4.4, and the rows of 4.6 that repeat 4.5."""
    repeats = np.zeros((3, 3, len(PAIRS)), dtype=bool)
    if number != "4.4":
        repeats[..., -1] = printed(number)[..., -1] == printed("4.4")[..., -1]
    if number == "4.6":
        repeats |= (printed("4.6") == printed("4.5")).all(axis=-1, keepdims=True)
    return repeats


def gap(grid: np.ndarray, number: str) -> float:
    """The mean absolute difference from a published table, without its miscopied cells."""
    return float(np.abs(grid - printed(number))[~miscopied(number)].mean())


def tables(out: Replication, cells: pd.DataFrame) -> None:
    gaps = []
    for number, (metric, adjusted) in TABLES.items():
        rows, theirs, repeats = [], printed(number), miscopied(number)
        for (p, process), (s, strategy) in product(enumerate(PROCESSES), enumerate(NAMES)):
            marked = zip(theirs[p, s], np.where(repeats[p, s], "†", ""), strict=True)
            texts = (f"*{value:.2f}*{mark}" for value, mark in marked)
            rows.append([process, f"*{NAMES[strategy]}, published*", *texts])
            own = cells.loc[metric, adjusted, process, strategy]
            rows.append([process, NAMES[strategy], *(plus_minus(own.loc[x]) for x in PAIRS)])
        out.table(f"Table {number}", ["Process", "h, H", *PAIR_HEADINGS], rows)
        grid = ours(cells, number)
        sound, every = gap(grid, number), np.abs(grid - theirs).mean()
        gaps.append([number, repeats.sum(), f"{sound:.3f}", f"{every:.3f}"])
    out.table("Gaps", ["Table", "Cells miscopied", "Mean gap without them", "With them"], gaps)


def correlations(out: Replication, cells: pd.DataFrame) -> None:
    """Section 4.5.2: the 81 cells without over-ordering against the same cells with it."""
    rows = []
    for name, numbers in {"RFU": ("4.3", "4.5"), "Cost": ("4.4", "4.6")}.items():
        pairs = [printed(n).ravel() for n in numbers], [ours(cells, n).ravel() for n in numbers]
        found = (f"{np.corrcoef(pair)[0, 1]:.2f}" for pair in pairs)
        rows.append([name, f"*{published.CORRELATIONS[name]}*", *found])
    out.table("Correlations", ["Ratio", "In the text", "From its printed tables", "Ours"], rows)


def summary(name: str, without: np.ndarray, with_over_ordering: np.ndarray) -> list[str]:
    """A row from a reading's Tables 4.3 and 4.5."""
    logs = np.log(without).reshape(len(PROCESSES), len(NAMES), len(HORIZONS), len(HORIZONS))
    by_h = (" / ".join(f"{x:.2f}" for x in each) for each in np.exp(logs.mean(axis=(0, 3))))
    return [name, *by_h, f"{gap(without, '4.3'):.3f}", f"{gap(with_over_ordering, '4.5'):.3f}"]


def contributions(out: Replication) -> None:
    """Every combination of the three assumptions. Both kinds of lag are strategies of one study."""
    found = {}
    for negative_ma, old_forecast in product((False, True), repeat=2):
        changes = SLICE | {f"sweep.{SHARING}": ["nis", UIS, "mis", "fis", *LONGEST]}
        changes["sweep.process"] = processes(ma=(-1.0, 0.0) if negative_ma else (0.0, 1.0))
        changes["sweep.h"] = aged_forecasts(HORIZONS, is_aged=old_forecast)
        study = f"thesis MA {negative_ma} old forecast {old_forecast}"
        cells = by_cell(manufacturer(out.run(study, changes, scenario=SCENARIO)))
        own_lags = [next(iter(NAMES)), "mis", "fis"]
        for long_lags, strategies in ((False, own_lags), (True, list(NAMES))):
            made = tuple(n for n, on in enumerate((long_lags, negative_ma, old_forecast), 1) if on)
            found[made] = [ours(cells, number, strategies) for number in ("4.3", "4.5")]
    rows = [summary("*Published*", printed("4.3"), printed("4.5"))]
    for made in sorted(found, key=lambda made: (len(made), made)):
        name = {0: "None", 3: "All three"}.get(len(made), " and ".join(map(str, made)))
        rows.append(summary(name, *found[made]))
    for name, changes in OPEN_CHOICES.items():
        cells = by_cell(manufacturer(out.run(name, SLICE | changes, scenario=SCENARIO)))
        rows.append(summary(name, ours(cells, "4.3"), ours(cells, "4.5")))
    headings = [f"{name}, h = 1 / 3 / 5" for name in NAMES.values()]
    out.table("Contributions", ["Assumptions", *headings, "Gap to 4.3", "Gap to 4.5"], rows)


def mean_squares(out: Replication) -> None:
    """Table 4.4 if the manufacturer held k × MSE. Unlike k × RMSE, that depends on the noise."""
    mixed, rows = {"kind": "uis", "accounting": "mixed"}, []
    strategies = {f"sweep.{SHARING}": ["nis", UIS, *LONGEST, mixed], f"sweep.{ADJUSTED}": [0.0]}
    variants = [("k × RMSE", "cumulative", 5)]
    variants += [("k × MSE", StockFromMeanSquare(), sigma) for sigma in (1, 5, 10)]
    for name, estimator, sigma in variants:
        stock = {"nodes.manufacturer.safety_stock": estimator, f"sweep.{SIGMA}": [sigma]}
        folder = out.run(f"{name} {sigma}", SLICE | strategies | stock, scenario=SCENARIO)
        results = manufacturer(folder)
        costs = ratios(results).query("metric == 'total_cost'").set_index(SHARING)
        service = results.metrics.query(f"`{SHARING}` == 'nis'")["cycle_service_level"].mean()
        to_4_4 = gap(ours(by_cell(results), "4.4"), "4.4")
        shipped = plus_minus(costs.loc["uis(accounting=mixed)"])
        rows.append([name, sigma, f"{to_4_4:.3f}", shipped, f"{service:.1%}"])
    headings = ["Safety stock", "σ", "Gap to 4.4", "Cost of UIS (mixed)", "Service under NIS"]
    out.table("Mean squares", headings, rows)


def report(out: Replication) -> None:
    cells = by_cell(manufacturer(out.run("thesis", scenario=SCENARIO)))
    tables(out, cells)
    correlations(out, cells)
    contributions(out)
    mean_squares(out)
