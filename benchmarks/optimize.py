"""The search by simulation: its gap to known optima, and its time beside stockpyl's and a run's.

Each known problem starts from levels of zero, and the exact solvers are kept out of the search.
"""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import chainsim
from benchmarks import optima
from benchmarks.measuring import best_seconds
from benchmarks.peers import STOCKPYL_SOLVERS
from benchmarks.solvers import stockpyl
from chainsim.optimizing.exact.policies import min_max_costs

SUPPLIERS = ("warehouse", "manufacturer")
SCENARIOS = Path(__file__).parents[1] / "scenarios"


def searched(scenario: chainsim.Scenario, **options: Any) -> tuple[chainsim.Optimization, float]:
    """With its CPU seconds, which include the score on fresh random numbers."""
    started = time.process_time()
    best = chainsim.optimize(scenario, exact_start=False, workers=1, **options)
    return best, time.process_time() - started


def gap_of(chain: optima.Chain, levels: list[float]) -> float:
    return chain.true_cost(levels) / chainsim.optimal_base_stock(chain.scenario()).cost - 1


def serial_gap(chain: optima.Chain, **size: Any) -> tuple[float, float]:
    best, seconds = searched(chain.scenario(**size))
    return gap_of(chain, best.settings["best"].tolist()), seconds


def min_max_gap(mean: int, **size: Any) -> tuple[float, float]:
    scenario = optima.min_max(mean, **size)
    best, seconds = searched(scenario)
    cost = min_max_costs(scenario.cases[0]).of_policy(*best.changes.values())
    return cost / chainsim.optimal_s_s(scenario).cost - 1, seconds


def warehouse_gap(lead_times: tuple[int, ...]) -> tuple[float, float]:
    """No formula gives the cost, so it is that of a long run with another seed."""
    best, seconds = searched(optima.warehouse(lead_times))
    metrics = chainsim.run(best.scenario.replace({"seed": 1, "replications": 2000})).metrics
    return metrics["total_cost"].sum() / 2000 / optima.KAYNOV_BOUNDS[lead_times] - 1, seconds


def known_optima() -> None:
    families: dict[str, tuple[Callable[[Any], tuple[float, float]], Any]] = {
        "Pirhooshyaran and Snyder": (serial_gap, optima.PIRHOOSHYARAN_AND_SNYDER),
        "Shang and Song": (serial_gap, optima.SHANG_AND_SONG),
        "Zheng and Federgruen": (min_max_gap, optima.ZHENG_AND_FEDERGRUEN),
        "Kaynov, above the lower bound": (warehouse_gap, optima.KAYNOV_BOUNDS),
    }
    for name, (gap, cases) in families.items():
        gaps, seconds = zip(*map(gap, cases), strict=True)
        print(
            f"{name}: {len(gaps)} cases, gaps from {min(gaps):z.3%} to {max(gaps):z.3%}, "
            f"{sum(seconds) / len(gaps):.1f} s each",
            flush=True,
        )


def beside_stockpyl() -> None:
    if not STOCKPYL_SOLVERS.is_ready():
        print(STOCKPYL_SOLVERS.is_missing)
        return
    chain = optima.PIRHOOSHYARAN_AND_SNYDER[2]
    levels, their_seconds = stockpyl("descent", chain._asdict())
    print(f"stockpyl's coordinate descent: gap {gap_of(chain, levels):.3%}, {their_seconds:.0f} s")
    for replications, burn_in, test in ((250, 20, 200), (400, 100, 1000)):
        periods = {"train": 0, "burn_in": burn_in, "test": test}
        runs = [serial_gap(chain, replications=replications, periods=periods) for _ in range(3)]
        gap, seconds = min(runs)
        print(
            f"chainsim, {replications} replications of {burn_in + test:,} periods: gap {gap:.3%}, "
            f"{seconds:.2f} s, or 1/{their_seconds / seconds:.0f} of that time"
        )


def many_stores(policy: str, in_groups: bool) -> chainsim.Scenario:
    """Fifty stores below each of four warehouses. Only the floor keeps any stock in the chain."""
    defaults: dict[str, Any] = {"shortage_cost": 0, "forecaster": "ses"}
    if policy == "base_stock":
        defaults = {"shortage_cost": 0, "policy": {"kind": "base_stock", "level": 10}}
    groups, nodes = {}, {}
    for region in range(1, 5):
        nodes[f"warehouse_{region}"] = {"lead_time": 2 + region, "holding_cost": 0.5}
        store = {"supplier": f"warehouse_{region}", "lead_time": 1 + region % 2}
        for number in range(50):
            mean = 10 * region + (0 if in_groups else number)
            demand = {"kind": "gamma", "mean": mean, "sigma": 2 * mean**0.5}
            if in_groups:
                groups[f"region_{region}"] = store | {"members": 50, "demand": demand}
            else:
                nodes[f"store_{region}_{number}"] = store | {"demand": demand}
    periods = {"train": 0 if policy == "base_stock" else 100, "burn_in": 30, "test": 100}
    keys = {"defaults": defaults, "groups": groups, "nodes": nodes}
    return chainsim.Scenario(replications=50, periods=periods, **keys)


def with_floor(policy: str, in_groups: bool, each: bool) -> None:
    scenario = many_stores(policy, in_groups)
    one_run = best_seconds(lambda: chainsim.run(scenario, workers=1), repeats=3)
    best, seconds = searched(scenario, service={"at_least": 0.98, "each": each})
    where = "at each" if each else "overall"
    print(
        f"200 stores, {policy}, {len(best.settings)} numbers, 98% {where}"
        f": {seconds:.0f} s, or {seconds / one_run:.0f} runs, for {best.candidates} candidates; "
        f"cost {best.cost:,.0f}, fill rate {best.service:.2%}",
        flush=True,
    )


def orange_juice() -> None:
    sales = Path(os.environ.get("CHAINSIM_SHARED", "")) / "data" / "demand"
    if not (sales := sales / "dominicks_orange_juice_weekly.csv").exists():
        print("The orange juice sales are missing: set CHAINSIM_SHARED to a folder with data/")
        return
    changes = {"groups.store.demand.path": str(sales.absolute()), "sweep": None}
    free_upstream = {f"nodes.{name}.shortage_cost": 0 for name in SUPPLIERS}
    for title, more in (("as it is", {}), ("with shortages charged only at stores", free_upstream)):
        best, seconds = searched(chainsim.load(SCENARIOS / "orange_juice.toml", changes | more))
        low, high = best.saving_interval
        print(
            f"Orange juice, {title}: the tuned targets save {best.saving:.1%} in later weeks "
            f"({low:.1%} to {high:.1%}). Kept: {best.settings['best'].tolist()}, with a fill rate "
            f"of {best.service:.1%} against {best.start_service:.1%}; {seconds:.0f} s",
            flush=True,
        )
        gain = best_in_hindsight(changes | more)
        print(f"The best of a grid of targets, chosen on the later weeks, saves {gain:.1%}")


def best_in_hindsight(changes: dict[str, Any]) -> float:
    """What any targets of a coarse grid can save against 95%, at the same costs."""
    grid = {"groups.store.service_level": [0.9, 0.95, 0.99]}
    grid |= {f"nodes.{name}.service_level": [0.5, 0.9, 0.95, 0.98] for name in SUPPLIERS}
    fixed_costs = {"defaults.shortage_cost": 19, "sweep": grid}
    scenario = chainsim.load(SCENARIOS / "orange_juice.toml", changes | fixed_costs)
    costs = chainsim.run(scenario, workers=1).metrics.groupby(list(grid))["total_cost"].sum()
    return 1 - costs.min() / costs[0.95, 0.95, 0.95]


def main() -> None:
    serial_gap(optima.SHANG_AND_SONG[0], replications=10)  # Loads the kernels and libraries.
    known_optima()
    beside_stockpyl()
    with_floor("order_up_to", in_groups=True, each=False)
    with_floor("base_stock", in_groups=True, each=False)
    with_floor("order_up_to", in_groups=False, each=False)
    with_floor("base_stock", in_groups=False, each=True)
    orange_juice()
