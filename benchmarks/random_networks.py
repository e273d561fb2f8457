"""Seeded random networks, with several alike nodes in each tier, that use every feature of 0.2.0.

Run as a module, it saves the metrics of the first so many to a Parquet file.
"""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

import chainsim

Keys = dict[str, Any]
PERIODS = {"train": 70, "burn_in": 3, "test": 20}
LEAD_TIMES = [
    *(0, 1, 1, 2, 3),
    {"kind": "uniform", "low": 0, "high": 3},
    {"kind": "uniform", "low": 1, "high": 2, "crossing": False},
    {"kind": "discrete", "values": [0, 3], "weights": [3, 1]},
    {"kind": "geometric", "p": 0.9},
]
FORECASTERS = [
    *("ses", "ses", "ses", "naive", "croston", "sba", "tsb", "auto_ets", "auto_arima"),
    {"kind": "sma", "window": 3},
    {"kind": "seasonal_naive", "season_length": 4},
    {"kind": "arima", "order": [1, 0, 0]},
    {"kind": "refit", "forecaster": "ses", "every": 6},
]
ESTIMATORS = [
    *("cumulative", "cumulative", "regular", "sum", "exact", "smoothed", "garch", "kernel"),
    *("percentile", "aggregated", "demand_variance", "per_period_mse", "corrected", "student_t"),
    *("conformal", "adaptive_conformal", "pooled"),
]
OCCASIONAL_NUMBERS = {
    "min_order": 25,
    "max_order": 150,
    "production_capacity": 60,
    "shipping_capacity": 60,
    "opening_stock": 30,
    "opening_flow": 12,
    "transit_cost": 0.5,
    "order_cost": 3,
    "shortage_cost": 9,
}
SWEEPS = [
    {},
    {"nodes.n0_0.holding_cost": [1, 2], "nodes.n0_0.review_period": [1, 3]},
    {"nodes.n0_0.shortage": ["backorder", "lost_sales"]},
    {"nodes.n0_0.max_order": [170, 300]},
]


class Chance:
    def __init__(self, seed: int) -> None:
        self._generator = np.random.default_rng(seed)

    def of(self, probability: float) -> bool:
        return bool(self._generator.random() < probability)

    def one_of(self, options: Sequence[Any]) -> Any:
        return options[self._generator.integers(len(options))]

    def near(self, number: float) -> float:
        return float(number * self._generator.uniform(0.7, 1.3))

    def values(self, count: int) -> list[float]:
        return self._generator.gamma(4, 5, count).tolist()


def _demand(chance: Chance) -> Keys:
    mean = chance.near(20)
    normal = {"kind": "normal", "mean": mean, "sigma": chance.near(8)}
    return chance.one_of(
        [
            normal,
            normal | {"correlation": 0.4},
            normal | {"kind": "gamma"},
            normal | {"kind": "lognormal"},
            normal | {"kind": "negative_binomial", "sigma": 9},
            {"kind": "poisson", "mean": mean},
            {"kind": "intermittent", "probability": 0.6, "mean_size": mean},
            {"kind": "arima", "ar": [0.6], "mean": mean, "sigma": 3},
            {"kind": "garch", "mean": mean, "omega": 0.3, "alpha": 0.1, "beta": 0.8},
            {"kind": "regimes", "mean": mean, "sigmas": [2, 6], "switch_probability": 0.1},
            {"kind": "promotions", "base": normal, "probability": 0.2, "factor": 3},
            {"kind": "steps", "base": normal, "at": [80], "factors": [2]},
            {"kind": "series", "values": chance.values(sum(PERIODS.values()))},
        ]
    )


def _policies(chance: Chance) -> list[Keys]:
    return [
        *[{"kind": "order_up_to"}] * 4,
        {"kind": "order_up_to", "returns": True},
        {"kind": "order_up_to", "batch_size": chance.near(15)},
        {"kind": "order_up_to", "over_ordering": {"probability": 0.3}},
        {"kind": "base_stock", "level": chance.near(150)},
        {"kind": "echelon_base_stock", "level": chance.near(400)},
        {"kind": "s_s", "gap": chance.near(40)},
        {"kind": "s_s", "reorder_level": chance.near(60), "level": chance.near(150)},
        {"kind": "r_q", "quantity": chance.near(60)},
        {"kind": "proportional", "gain": chance.near(0.4)},
        {"kind": "days_of_cover", "days": 0.5},
        {"kind": "sterman", "target": chance.near(90), "alpha": chance.near(0.5), "beta": 0.4},
    ]


def _methods(chance: Chance, habit: Chance) -> Keys:
    """`habit` chooses the kinds, and `chance` their numbers."""
    policy = habit.one_of(_policies(chance))
    smoothing = {"kind": "ses", "alpha": chance.near(0.3)}
    forecaster = habit.one_of([*FORECASTERS, smoothing, smoothing])
    estimator = habit.one_of([*ESTIMATORS, {"kind": "fixed", "units": chance.near(20)}])
    keys = {"policy": policy}
    if "level" not in policy:
        keys["forecaster"] = forecaster
    if "level" not in policy and policy["kind"] not in ("days_of_cover", "sterman"):
        keys |= {"safety_stock": estimator, "service_level": chance.one_of([0.8, 0.95])}
        if isinstance(estimator, str) and habit.of(0.2):
            keys["service_measure"] = "fill_rate"
    return keys


def _suppliers(chance: Chance, above: list[str]) -> Keys:
    chosen = [name for name in above if chance.of(0.3)] or [chance.one_of(above)]
    shared = chosen[: chance.one_of([0, 2, 3])]
    links = {}
    for name in chosen:
        link: Keys = {"units": chance.one_of([1, 1, 2, 0.5])}
        if name in shared:
            link = {"share": 1 / len(shared)}
        if links and chance.of(0.5):
            link |= {"lead_time": chance.one_of(LEAD_TIMES), "order_delay": chance.one_of([0, 1])}
        links[name] = link
    return links


def _dealings(chance: Chance, node: Keys, below: dict[str, Keys]) -> Keys:
    """How a supplier allocates, and what its customers share with it."""
    keys: Keys = {}
    names = list(below)
    if len(names) + ("demand" in node) > 1 and node["shortage"] != "expedite":
        priority = {"kind": "priority", "order": names[-1:]}
        keys["allocation"] = chance.one_of(["oldest_first", "proportional", priority])
    sharing = chance.one_of(["nis", "nis", "uis", "mis", "fis", "projected_orders", "on sales"])
    if "forecaster" not in node or sharing == "nis":
        return keys
    if sharing == "on sales":
        return keys | {"sharing": {"kind": "uis", "accounting": chance.one_of(["mixed", "demand"])}}
    shared_by = chance.one_of([names, names, names[:1]])
    if sharing == "projected_orders":
        shared_by = [name for name in names if below[name]["policy"]["kind"] == "order_up_to"]
        if shared_by == names and "demand" not in node:
            del node["forecaster"]
    delay = chance.one_of([0, 0, 2])
    return keys | {"sharing": sharing, "shared_by": shared_by, "reporting_delay": delay}


def random_network(seed: int) -> chainsim.Scenario:
    chance = Chance(seed)
    widths = [chance.one_of([2, 4, 7]), chance.one_of([1, 2, 4]), chance.one_of([0, 1, 2])]
    tiers = [[f"n{tier}_{at}" for at in range(width)] for tier, width in enumerate(widths)]
    nodes: dict[str, Keys] = {}
    for tier, names in enumerate(tiers):
        above = [name for later in tiers[tier + 1 :] for name in later]
        for name in names:
            habit = Chance(10 * seed + 3 * tier + chance.one_of([0, 0, 0, 1]))
            node = _methods(chance, habit)
            node |= {k: chance.near(v) for k, v in OCCASIONAL_NUMBERS.items() if chance.of(0.1)}
            node["lead_time"] = (habit if chance.of(0.6) else chance).one_of(LEAD_TIMES)
            node["review_period"] = chance.one_of([1, 1, 1, 1, 2])
            node["order_delay"] = chance.one_of([0, 0, 0, 0, 2])
            node["holding_cost"] = chance.near(1)
            node["shortage"] = chance.one_of([*["backorder"] * 4, "lost_sales", "expedite"])
            if above and chance.of(0.9):
                node["suppliers"] = _suppliers(chance, above)
            below = {n: keys for n, keys in nodes.items() if name in keys.get("suppliers", ())}
            if not below or chance.of(0.25):
                node["demand"] = _demand(chance)
            nodes[name] = node | (_dealings(chance, node, below) if below else {})
            nodes[name]["group"] = f"tier_{tier}"
    kinds = [{"kind": "outage"}, {"kind": "delay", "by": 2}, {"kind": "loss", "share": 0.4}]
    timings = [{"start": 75, "periods": 4}, {"probability": 0.2, "recovery": 0.5}]
    places = [*nodes, "tier_0", "tier_1"]
    disruptions = {
        f"d{at}": chance.one_of(kinds) | chance.one_of(timings) | {"node": chance.one_of(places)}
        for at in range(chance.one_of([0, 0, 1, 2]))
    }
    sweep = chance.one_of(SWEEPS)
    return chainsim.Scenario(
        nodes=nodes,
        disruptions=disruptions,
        periods=PERIODS,
        replications=2,
        seed=seed,
        sweep=sweep,
    )


def metrics_of(seed: int) -> pd.DataFrame:
    scenario = random_network(seed)
    metrics = chainsim.run(scenario, workers=1).metrics
    kinds = {node.sharing.kind for node in scenario.cases[0].nodes.values()}
    numbers = metrics.drop(columns=list(scenario.cases[0].labels))
    return numbers.assign(seed=seed, projects_orders="projected_orders" in kinds)


if __name__ == "__main__":
    count, path = int(sys.argv[1]), sys.argv[2]
    pd.concat(map(metrics_of, range(count)), ignore_index=True).to_parquet(path)
