"""What sharing is worth to the warehouse and the manufacturer of 83 real stores."""

import numpy as np
import pandas as pd

import chainsim
from analysis.replication import Replication, interval, orange_juice
from chainsim.experiments.tables.statistics import ratio_of_geometric_means

SHARING = "defaults.sharing"


def beside_no_sharing(values: pd.DataFrame, strategy: str) -> str:
    """`values` has a row for each brand and a column for each strategy."""
    paired = ratio_of_geometric_means(values[[strategy]].to_numpy().T, values[["nis"]].to_numpy().T)
    return interval(paired["ratio"], paired["ci_low"], paired["ci_high"], ".3f")


def main() -> None:
    study = Replication("orange_juice", __doc__)
    if (demand := orange_juice()) is None:
        return
    rows, tiers = [], []
    for forecaster in ("auto_arima", "ses"):
        changes = {"groups.store.demand.path": demand["path"], "defaults.forecaster": forecaster}
        metrics = chainsim.load_results(study.run(forecaster, changes)).metrics
        metrics["tier"] = metrics["node"].str.partition("_")[0]
        costs = metrics.pivot_table("total_cost", ["tier", "item"], SHARING, "sum", sort=False)
        parts = [
            *map(costs.xs, ("store", "warehouse", "manufacturer")),
            costs.groupby("item").sum(),
        ]
        rows += [
            [f"`{forecaster}`", f"`{strategy}`", *(beside_no_sharing(p, strategy) for p in parts)]
            for strategy in costs.columns.drop("nis")
        ]
        for tier, nodes in metrics[metrics[SHARING] == "nis"].groupby("tier", sort=False):
            ratios = np.exp(np.log(nodes[["bwr", "tier_bwr", "tier_rfu"]]).mean())
            service = f"{100 * nodes['cycle_service_level'].mean():.1f}"
            tiers.append([f"`{forecaster}`", tier, *(f"{ratio:.2f}" for ratio in ratios), service])
    study.table("tiers", ["Forecaster", "Tier", "BWR of a node", "BWR", "RFU", "Service %"], tiers)
    headings = ["Forecaster", "Sharing", "Stores", "Warehouse", "Manufacturer", "Whole chain"]
    study.table("costs", headings, rows)
    study.finish()


if __name__ == "__main__":
    main()
