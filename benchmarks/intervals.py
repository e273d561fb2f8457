"""How often the intervals of `chainsim.measure` hold the true ratio, and its cautions are due."""

import json
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import chainsim
from benchmarks import pages, release

H, WINDOW, ALPHA = 3, 4, 0.3
PERIODS = 52, 156, 500
ABOUT = """# How often the intervals of `measure` hold the truth

Each row is of simulated series whose ratio is known in closed form: 2,000 series for BWR (Chen and
others), and 500 for RFU (Graves). Orders cover three periods. The intervals are meant to hold the
true ratio 95% of the time, and their settings were chosen on other series than these."""


class Row(NamedTuple):
    """`held` and `trends` are shares of the series; `estimate` and `width` are medians."""

    demand: str
    periods: int
    truth: str
    estimate: float
    held: float
    width: float
    trends: float


def items(demand: np.ndarray, orders: np.ndarray, forecaster: str) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(map(range, demand.shape), names=["item", "period"])
    table = pd.DataFrame({"sales": demand.ravel(), "orders": orders.ravel()}, index).reset_index()
    keys = {"item": "item", "period": "period", "forecaster": forecaster, "season_length": 1}
    return chainsim.measure(table, quantity=["sales", "orders"], lead_time=H - 1, **keys).items


def measured() -> Iterator[Row]:
    random = np.random.default_rng(0)
    for periods in PERIODS:
        for rho in (0, 0.7, 0.9):
            demand = 100 + lfilter([1], [1, -rho], random.normal(size=(2000, 100 + periods)))
            orders = demand + H / WINDOW * (demand - np.roll(demand, WINDOW, axis=1))
            truth = 1 + 2 * (H / WINDOW + H**2 / WINDOW**2) * (1 - rho**WINDOW)
            found = items(demand[:, 100:], orders[:, 100:], "naive")
            yield row(f"AR(1), ρ = {rho}", found, "bwr", truth)
        shocks = random.normal(size=(500, periods))
        demand = 100 + shocks + ALPHA * (shocks.cumsum(axis=1) - shocks)
        larger, steps = 1 + H * ALPHA, np.arange(H) * ALPHA
        truth = np.hypot.reduce(larger + steps) / np.hypot.reduce(1 + steps)
        found = items(demand, demand + H * ALPHA * shocks, "auto_arima")
        yield row(f"IMA(1,1), α = {ALPHA}", found, "rfu", truth)


def row(name: str, found: pd.DataFrame, ratio: str, truth: float) -> Row:
    low, high = found[f"{ratio}_low"], found[f"{ratio}_high"]
    return Row(
        demand=name,
        periods=int(found["periods"][0]),
        truth=f"{ratio.upper()} {truth:.2f}",
        estimate=found[ratio].median(),
        held=((low < truth) & (truth < high)).mean(),
        width=(high - low).median(),
        trends=found["pattern"].str.contains("trend").mean(),
    )


def main() -> None:
    if sys.argv[1:] == ["--json"]:
        print(json.dumps(list(measured())))
        return
    if not release.is_ready():
        sys.exit(release.IS_MISSING)
    released = json.loads(release.run("benchmarks.intervals", "--json"))
    header = ["Demand", "Periods", "True ratio", "Median estimate", "Held by the interval"]
    header += [f"Width against {release.VERSION}", "Called a trend"]
    rows = [
        [
            *(now.demand, now.periods, now.truth, f"{now.estimate:.2f}", f"{now.held:.1%}"),
            *(f"{now.width / before.width:.2f}", f"{now.trends:.0%}"),
        ]
        for now, before in zip(measured(), map(Row._make, released), strict=True)
    ]
    print(results := pages.table(header, rows))
    if "--page" in sys.argv:
        pages.write_page("intervals", "python -m benchmarks.intervals --page", ABOUT, results)


if __name__ == "__main__":
    main()
