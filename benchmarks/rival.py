"""Cost and service of `plan` on the hold-outs of seven real files, beside LightGBM's.

Both are scored on the same decisions, each level against the demand that followed it. A plain
simulated store with `blend` and `pooled_regression` is run on the same files.
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import chainsim
from benchmarks.lightgbm_rival import rival_levels
from chainsim.api.planning import recommendation_of
from chainsim.base.arrays import Array
from chainsim.planning.scores import cost

LEAD_TIME, TARGETS = 2, (0.90, 0.95, 0.99)
JUICE = {"item": ["store", "brand"], "period": "week", "quantity": "sales"}
FILES: dict[str, tuple[str, dict[str, Any]]] = {
    "Orange juice": ("dominicks_orange_juice_weekly.csv", JUICE),
    "Jewelry": ("jewelry_weekly.csv", {}),
    "Hospital": ("hospital_monthly.csv", {}),
    "Avocado": ("avocado_markets_weekly.csv", {}),
    "VN2": ("vn2_sales_weekly.csv", {}),
    "Rossmann": ("rossmann_daily.csv", {"quantity": "sales", "holidays": "DE"}),
    "M5": ("m5_sample_daily.csv", {}),
}


def beside_the_rival(
    path: Path, options: dict[str, Any], rival: Callable[..., Array] = rival_levels
) -> pd.DataFrame:
    """A row for each target."""
    plans = [recommendation_of(chainsim.plan(path, LEAD_TIME, t, **options)) for t in TARGETS]
    sales, holdout, rows = plans[0].sales, plans[0].holdout, []
    shape = {"season": sales.season, "horizon": LEAD_TIME + 1, "targets": TARGETS}
    theirs = rival(sales.demand, sales.calendar, **shape)
    means = np.where(holdout.means > 0, holdout.means, np.nan)
    for target, plan, levels in zip(TARGETS, plans, theirs, strict=True):
        ours, left = plan.comparison.iloc[0], levels - holdout.actual
        rows.append(
            {
                "target": target,
                "beside_rival": ours["cost"]
                / np.nanmean(cost(left, target / (1 - target)) / means),
                "beside_textbook": ours["cost_ratio"],
                "service": ours["service"],
                "simulated": ours["simulated_service"],
                "rival": (left[holdout.scored] >= 0).mean(),
            }
        )
    return pd.DataFrame(rows).assign(store=store_service(path, options, sales.first))


def store_service(path: Path, options: dict[str, Any], train: int) -> Array:
    """At each target, over the same last quarter, with gaps filled as in any other scenario."""
    store = {"demand": {"kind": "file", "path": path, **options}, "lead_time": LEAD_TIME}
    study = chainsim.Scenario(
        nodes={"store": store | {"forecaster": "blend", "safety_stock": "pooled_regression"}},
        periods={"train": train, "burn_in": LEAD_TIME + 1},
        sweep={"nodes.store.service_level": TARGETS},
    )
    metrics = chainsim.run(study, workers=1).metrics
    return metrics.groupby("case")["cycle_service_level"].mean().to_numpy()


def row_of(name: str, rows: pd.DataFrame) -> str:
    """One file's figures by target, or the means of several files'."""
    ratios = [np.exp(np.log(rows[key]).mean()) for key in ("beside_rival", "beside_textbook")]
    cells = [f"{ratio:.2f}" for ratio in ratios]
    for key in ("service", "simulated", "store", "rival"):
        if len(rows) == len(TARGETS):
            cells.append(", ".join(f"{100 * service:.1f}" for service in rows[key]))
        else:
            cells.append(f"{100 * (rows[key] - rows['target']).abs().mean():.2f} off")
    return f"| {name} | {' | '.join(cells)} |"


def main() -> None:
    folder = Path(os.environ.get("CHAINSIM_SHARED", "")) / "data" / "demand"
    if not folder.is_dir():
        print("Skipped: set CHAINSIM_SHARED to a folder that has data/demand.")
        return
    print("| Data | Cost ÷ LightGBM's | ÷ textbook's | Service | Simulated | Store | LightGBM's |")
    print("| --- " * 7 + "|")
    every = {}
    for name, (file, options) in FILES.items():
        every[name] = beside_the_rival(folder / file, options)
        print(row_of(name, every[name]), flush=True)
    print(row_of("All", pd.concat(every)))
    del every["Avocado"]  # LightGBM does far worse there, which flatters the mean.
    print(row_of("All but avocado", pd.concat(every)))
