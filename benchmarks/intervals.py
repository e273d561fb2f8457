"""How often the intervals of `chainsim.measure` hold the true ratio, and its cautions are due."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import chainsim

H, WINDOW, ALPHA = 3, 4, 0.3


def items(demand: np.ndarray, orders: np.ndarray, forecaster: str) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(map(range, demand.shape), names=["item", "period"])
    table = pd.DataFrame({"sales": demand.ravel(), "orders": orders.ravel()}, index).reset_index()
    keys = {"item": "item", "period": "period", "forecaster": forecaster, "season_length": 1}
    return chainsim.measure(table, quantity=["sales", "orders"], lead_time=H - 1, **keys).items


def row(name: str, found: pd.DataFrame, ratio: str, truth: float) -> str:
    held = (found[f"{ratio}_low"] < truth) & (truth < found[f"{ratio}_high"])
    trends = found["pattern"].str.contains("trend").mean()
    return (
        f"| {name} | {found['periods'][0]} | {ratio.upper()} {truth:.2f} | "
        f"{found[ratio].median():.2f} | {held.mean():.0%} | {trends:.0%} |"
    )


def main() -> None:
    random = np.random.default_rng(0)
    print("| Demand | Periods | True ratio | Median estimate | Held | Called a trend |")
    print("| --- " * 6 + "|")
    for periods in (52, 156, 500):
        for rho in (0, 0.7, 0.9):
            demand = 100 + lfilter([1], [1, -rho], random.normal(size=(2000, 100 + periods)))
            orders = demand + H / WINDOW * (demand - np.roll(demand, WINDOW, axis=1))
            truth = 1 + 2 * (H / WINDOW + H**2 / WINDOW**2) * (1 - rho**WINDOW)
            found = items(demand[:, 100:], orders[:, 100:], "naive")
            print(row(f"AR(1), ρ = {rho}", found, "bwr", truth))
        shocks = random.normal(size=(500, periods))
        demand = 100 + shocks + ALPHA * (shocks.cumsum(axis=1) - shocks)
        larger, steps = 1 + H * ALPHA, np.arange(H) * ALPHA
        truth = np.hypot.reduce(larger + steps) / np.hypot.reduce(1 + steps)
        found = items(demand, demand + H * ALPHA * shocks, "auto_arima")
        print(row(f"IMA(1,1), α = {ALPHA}", found, "rfu", truth))


if __name__ == "__main__":
    main()
