"""What sharing is worth to the warehouse and the manufacturer of 83 real stores."""

import numpy as np
import pandas as pd

import chainsim
from analysis.replication import Replication, interval, orange_juice
from chainsim.experiments.tables.statistics import ratio_of_geometric_means

SHARING = "defaults.sharing"
TIERS = ("store", "warehouse", "manufacturer")
POOLED = {"defaults.forecaster": "blend", "defaults.safety_stock": "pooled_regression"}
METHODS = {
    "`auto_arima`": {},
    "`ses`": {"defaults.forecaster": "ses"},
    "`blend`": POOLED | {f"sweep.{SHARING}": ["nis", "projected_orders"]},
    "`blend`, promotions known": POOLED
    | {
        "groups.store.demand.promotion": ["deal", "feature"],
        f"sweep.{SHARING}": ["nis", "promotions", "projected_orders"],
    },
}


def paired_ratio(costs: pd.Series, baseline: pd.Series) -> str:
    """Each has a value for each brand."""
    paired = ratio_of_geometric_means(costs.to_numpy()[None], baseline.to_numpy()[None])
    return interval(paired["ratio"], paired["ci_low"], paired["ci_high"], ".3f")


def main() -> None:
    study = Replication("orange_juice", __doc__)
    if (demand := orange_juice()) is None:
        return
    rows, tiers, chains = [], [], {}
    for forecaster, keys in METHODS.items():
        changes = {"groups.store.demand.path": demand["path"], **keys}
        metrics = chainsim.load_results(study.run(forecaster, changes)).metrics
        metrics["tier"] = metrics["node"].str.partition("_")[0]
        costs = metrics.pivot_table("total_cost", ["tier", "item"], SHARING, "sum", sort=False)
        chains[forecaster] = costs.groupby("item").sum()
        parts = [*map(costs.xs, TIERS), chains[forecaster]]
        rows += [
            [forecaster, f"`{strategy}`", *(paired_ratio(p[strategy], p["nis"]) for p in parts)]
            for strategy in costs.columns.drop("nis")
        ]
        for tier, nodes in metrics[metrics[SHARING] == "nis"].groupby("tier", sort=False):
            ratios = nodes[["bwr", "tier_bwr", "tier_rfu"]]
            ratios = np.exp(np.log(ratios[ratios > 0]).mean())  # A store's orders can be constant.
            service = f"{100 * nodes['cycle_service_level'].mean():.1f}"
            tiers.append([forecaster, tier, *(f"{ratio:.2f}" for ratio in ratios), service])
    study.table("tiers", ["Forecaster", "Tier", "BWR of a node", "BWR", "RFU", "Service %"], tiers)
    headings = ["Forecaster", "Sharing", "Stores", "Warehouse", "Manufacturer", "Whole chain"]
    study.table("costs", headings, rows)
    simplest = chains["`ses`"]["nis"]
    rows = [
        [name, *(paired_ratio(costs[each], simplest) for each in ("nis", "projected_orders"))]
        for name, costs in chains.items()
    ]
    study.table("methods", ["Forecaster", "`nis`", "`projected_orders`"], rows)
    study.finish()


if __name__ == "__main__":
    main()
