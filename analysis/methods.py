"""Which safety-stock method, and which forecaster, suits which demand?"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import chainsim
from analysis.replication import Replication, orange_juice

METHOD, FORECASTER = "nodes.shop.safety_stock", "nodes.shop.forecaster"
FORECASTERS = ["ses", "auto_ets", "auto_arima", "naive", "sba", "tsb"]


def cells(folder: Path, key: str, baseline: str) -> pd.DataFrame:
    """Service, and total cost relative to the baseline with each item scaled by its demand."""
    table = chainsim.load_results(folder).metrics
    if "demand" not in table:
        table["demand"] = "Orange juice"
    table = table[table["mean_demand"] > 0]
    table = table.assign(cost=table["total_cost"] / table["mean_demand"])
    results = {}
    for demand, rows in table.groupby("demand", sort=False):
        costs, service = (
            rows.pivot(index="replication", columns=key, values=column)[rows[key].unique()]
            for column in ("cost", "cycle_service_level")
        )
        ratios = costs.mean() / costs[baseline].mean()
        residuals = costs - np.outer(costs[baseline], ratios)
        halves = 1.96 * residuals.sem() / costs[baseline].mean()
        results[demand] = {
            name: f"{100 * service[name].mean():.1f} / {ratios[name]:.2f} ±{halves[name]:.2f}"
            for name in costs
        }
    return pd.DataFrame(results).replace("±0[.]", "±.", regex=True)


def compare(out: Replication, name: str, key: str, baseline: str, changes: dict[str, Any]) -> None:
    tables = [cells(out.run(name, changes), key, baseline)]
    if demand := orange_juice():
        train = min(61, changes.get("periods.train", 61))
        periods = {"train": train, "burn_in": changes.get("periods.burn_in", 20), "test": 40}
        real = {key: value for key, value in changes.items() if not key.startswith("periods")}
        real |= {"sweep.demand": None, "replications": None, "nodes.shop.demand": demand}
        real["periods"] = periods
        tables.append(cells(out.run(f"{name} orange juice", real), key, baseline))
    table = pd.concat(tables, axis=1)
    out.table(name, ["", *table], ([f"`{method}`", *row] for method, row in table.iterrows()))


def main() -> None:
    out = Replication("methods", __doc__)
    compare(out, "Long history", METHOD, "cumulative", {})
    short = {"periods.train": 26, "periods.burn_in": 0, "periods.test": 40}
    compare(out, "Short history", METHOD, "cumulative", short)
    forecasters = {f"sweep.{METHOD}": None, f"sweep.{FORECASTER}": FORECASTERS}
    compare(out, "Forecasters", FORECASTER, "ses", forecasters)
    out.finish()


if __name__ == "__main__":
    main()
