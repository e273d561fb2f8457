"""Cost and service of `plan` on the hold-outs of seven real files, beside LightGBM's.

Both are scored on the same decisions, each level against the demand that followed it. A plain
simulated store with `blend` and `pooled_regression` is run on the same files.
"""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import chainsim
from benchmarks.lightgbm_rival import cached_levels
from benchmarks.release import ROOT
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
PAGE = ROOT / "docs" / "results" / "plan_beside_lightgbm.md"
OPENING = """\
<!-- Written by python -m benchmarks rival -->
# `plan` beside LightGBM

The last quarter of seven real files, at lead time 2, with the defaults and targets of 90, 95 and
99%. Rossmann is given `holidays="DE"`. The rival is one untuned LightGBM quantile model for all
items, on scaled lags, rolling statistics and the calendar. It is fitted at the start of that
quarter and in its middle. The command reads `data/demand` in the folder `CHAINSIM_SHARED`.

Costs and *Service* judge each level alone, against the demand that followed it. Costs are
geometric means over the targets. Service is given at each target, and for all files as the mean
number of points off target. *Simulated* is the service of the plan's store. *Store* is that of a
plain scenario with `blend` and `pooled_regression`, in which gaps are filled and scored.

The methods were developed on the first three quarters of these files, and on other data. But the
last quarters are not wholly unseen. Earlier versions were scored on them eight times, which showed
what to work on and settled two constants.

| Data | Cost ÷ LightGBM's | ÷ textbook's | Service | Simulated | Store | LightGBM's |
| --- | --- | --- | --- | --- | --- | --- |"""


def beside_the_rival(path: Path, options: dict[str, Any]) -> pd.DataFrame:
    """A row for each target."""
    plans = [recommendation_of(chainsim.plan(path, LEAD_TIME, t, **options)) for t in TARGETS]
    sales, holdout, rows = plans[0].sales, plans[0].holdout, []
    shape = {"season": sales.season, "horizon": LEAD_TIME + 1, "targets": TARGETS}
    theirs = cached_levels(sales.demand, sales.calendar, **shape)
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
    cells = [f"{ratio:.3f}" for ratio in ratios]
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
    lines, every = [OPENING], []
    print(*OPENING.splitlines()[-2:], sep="\n")
    for name, (file, options) in FILES.items():
        every.append(beside_the_rival(folder / file, options))
        lines.append(row_of(name, every[-1]))
        print(lines[-1], flush=True)
    lines.append(row_of("**All**", pd.concat(every)))
    print(lines[-1])
    PAGE.parent.mkdir(exist_ok=True)
    PAGE.write_text("\n".join([*lines, ""]), "utf-8")
