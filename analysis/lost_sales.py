"""The policy `projected_stock` on the 32 lost-sales cases of Zipkin (2008).

    python -m analysis.lost_sales

Its level is tuned on one seed and scored on another. Without a level it goes by its costs alone.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import chainsim
from analysis.shortages_page import write_section

CASES = "reference/optimisation/lost_sales_zipkin.csv"
DEMANDS = {
    "poisson": {"kind": "poisson", "mean": 5},
    "geometric": {"kind": "negative_binomial", "mean": 5, "sigma": 30**0.5},
}
LEVELS = {"poisson": np.arange(6, 13, 0.25), "geometric": np.arange(5.0, 26, 1.0)}


def stock_and_losses(
    demand: str, lead_time: int, sweep: dict, seed: int, runs: int
) -> pd.DataFrame:
    """The mean of each case of the sweep."""
    shop = {"demand": DEMANDS[demand], "lead_time": lead_time, "shortage": "lost_sales"}
    shop |= {"forecaster": "true_model", "policy": {"kind": "projected_stock"}}
    periods = {"train": 200, "burn_in": 10, "test": 1500}
    study = chainsim.Scenario(
        nodes={"shop": shop}, periods=periods, sweep=sweep, seed=seed, replications=runs
    )
    metrics = chainsim.run(study, workers=1).metrics
    return metrics.groupby("case")[["mean_on_hand", "mean_shortage"]].mean()


def gaps(cases: pd.DataFrame) -> pd.DataFrame:
    """Four cases of one demand and lead time. Chance is taken out by a known policy's cost."""
    demand, lead_time, prices = cases["demand"].iloc[0], int(cases["lead_time"].iloc[0]), cases["p"]
    levels = LEVELS[demand]
    tried = stock_and_losses(demand, lead_time, {"nodes.shop.policy.level": list(levels)}, 1, 12)
    costs = [tried["mean_on_hand"] + p * tried["mean_shortage"] for p in prices]
    best = [float(levels[np.argmin(each)]) for each in costs]
    tuned = [{"nodes.shop.policy.level": level} for level in best]
    by_costs = [{"nodes.shop.shortage_cost": int(p)} for p in prices]
    capped = [
        {
            "nodes.shop.policy": {"kind": "base_stock", "level": int(level)},
            "nodes.shop.max_order": int(cap),
        }
        for level, cap in cases[["computed_capped_level", "computed_capped_max_order"]].to_numpy()
    ]
    rules = [{"label": n} | keys for n, keys in enumerate([*tuned, *by_costs, *capped])]
    scored = stock_and_losses(demand, lead_time, {"rule": rules}, 2, 40)
    cost = (scored["mean_on_hand"] + np.tile(prices, 3) * scored["mean_shortage"]).to_numpy()
    ours, untuned, known = cost.reshape(3, -1)
    scale = cases["computed_capped"] / known / cases["computed_optimal"]
    columns = {"level": best, "tuned": ours * scale - 1, "from_costs": untuned * scale - 1}
    return cases[["demand", "p", "lead_time"]].assign(**columns)


def main() -> None:
    cases = pd.read_csv(Path(os.environ["CHAINSIM_SHARED"]) / CASES)
    table = pd.concat(gaps(each) for _, each in cases.groupby(["demand", "lead_time"]))
    print(table.round(4).to_string(index=False))
    cells = table[["tuned", "from_costs"]].agg(["mean", "max"]).T.map("{:.1%}".format)
    cells.index = pd.Index(["With its level tuned", "From its costs, with a normal safety stock"])
    cells.columns = pd.Index(["Above the optimum, on average", "At most"])
    method = """The policy `projected_stock` on the 32 cases of Zipkin (2008), with the true mean as
        the forecast. Levels are tuned on other random numbers than they are scored on. Each cost is
        measured as a ratio to that of a capped base-stock policy on the same demand, whose exact
        cost is known."""
    write_section("Lost sales beside the optimum", method, cells)


if __name__ == "__main__":
    main()
