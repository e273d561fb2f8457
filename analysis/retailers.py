"""What sales data is worth: against theory for seven retailers, and for many drawn at random."""

from typing import Any

import numpy as np
import pandas as pd

import chainsim
from analysis.replication import Replication
from analysis.sharing_bounds import bounds
from analysis.thesis import MANUFACTURER_LEAD_TIME, SHARING

SAFE = ["inferred_orders", "projected_orders"]
DRAWN = 100


def random_retailer(seed: int) -> dict[str, Any]:
    """Changes to the scenario's retailer. The manufacturer is told the cycle of its reviews."""
    rng = np.random.default_rng(seed)

    def one_of(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    review_period = one_of(1, 1, 1, 2, 4, 6)
    ma = [{"uniform": [-0.9, 0.0]}]
    process = one_of(
        {"season_length": review_period},
        {"season_length": review_period, "ar": [{"uniform": [-0.5, 0.9]}]},
        {"season_length": review_period, "d": 1, "ma": ma},
        {"season_length": 12, "d": 1, "ma": ma, "seasonal_d": 1, "seasonal_ma": ma},
    )
    policy: dict[str, Any] = {"kind": "order_up_to"}
    if rng.random() < 0.4:
        policy["batch_size"] = one_of(20, 50, 300, 600)
    if rng.random() < 0.4:
        policy["over_ordering"] = {"probability": one_of(0.1, 0.3, 0.6)}
    keys = {
        "demand": {"kind": "arima", "mean": 200, "sigma": one_of(5, 10, 30), **process},
        "forecaster": one_of(
            "auto_arima",
            "auto_ets",
            "naive",
            {"kind": "ses", "alpha": round(rng.uniform(0.05, 0.7), 2)},
            {"kind": "sma", "window": int(rng.integers(2, 21))},
        ),
        "policy": policy,
        "review_period": review_period,
        "lead_time": int(rng.integers(7)),
        "shortage": one_of("backorder", "lost_sales"),
        "service_level": one_of(0.7, 0.9, 0.95),
    }
    return {"label": seed} | {f"nodes.retailer.{key}": value for key, value in keys.items()}


def error_ratios(results: chainsim.Results) -> pd.DataFrame:
    """The manufacturer's mean RMSE ÷ that without sharing, for each retailer and lead time."""
    runs = results.metrics.query("node == 'manufacturer'")
    means = runs.pivot_table("cum_rmse", ["retailer", MANUFACTURER_LEAD_TIME], SHARING, sort=False)
    return means.drop(columns="nis").div(means["nis"], axis=0)


def seven(out: Replication) -> None:
    ratios, rows = error_ratios(chainsim.load_results(out.run("seven"))), []
    for retailer, own in ratios.groupby("retailer", sort=False):
        least = [bounds(retailer, lead_time + 1) for _, lead_time in own.index]
        columns = [[each.with_sales / each.orders_alone for each in least], *own.T.to_numpy()]
        rows.append([retailer, *(" / ".join(f"{x:.2f}" for x in each) for each in columns)])
    out.table("Seven", ["Retailer", "Bound", *(f"`{name}`" for name in ratios)], rows)


def drawn(out: Replication) -> None:
    retailers = [random_retailer(seed) for seed in range(10 if out.quick else DRAWN)]
    changes = {"sweep.retailer": retailers, f"sweep.{SHARING}": ["nis", *SAFE], "replications": 30}
    ratios = error_ratios(chainsim.load_results(out.run("drawn", changes)))
    keys = pd.DataFrame(retailers).rename(columns=lambda key: key.split(".")[-1])
    keys = keys.set_index("label").loc[ratios.index.get_level_values("retailer")]
    in_cycles = keys["review_period"] > 1
    adjusts = keys["policy"].map(len) > 1
    groups = {
        "Orders every period, by its rule": ~in_cycles & ~adjusts,
        "Orders every period, with batches or over-ordering": ~in_cycles & adjusts,
        "Orders every 2 to 6 periods": in_cycles,
        "Any of these, with lost sales": keys["shortage"] == "lost_sales",
    }
    rows = []
    for name, chosen in groups.items():
        own = ratios[chosen.to_numpy()]
        spans = (f"{own[s].median():.2f} ({own[s].min():.2f} to {own[s].max():.3f})" for s in SAFE)
        rows.append([name, len(own) // 2, *spans])
    out.table("Drawn", ["Retailer", "Drawn", *(f"`{name}`" for name in SAFE)], rows)


def main() -> None:
    out = Replication("retailers", __doc__)
    seven(out)
    drawn(out)
    out.finish()


if __name__ == "__main__":
    main()
