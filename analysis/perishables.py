"""The perishable products of De Moor, Gijsbrechts and Boute (2022), with lives of 2 and 3.

The costs are those of Table 3 of Farrington and others (2025), who solved the cases exactly.
Run it with `python -m analysis.perishables`.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import chainsim

DISCOUNT, BURN_IN, TEST = 0.99, 100, 365


class Published(NamedTuple):
    """`level` is the best base-stock level."""

    life: int
    lead_time: int
    waste_cost: float
    issue: str
    level: int
    base_stock_cost: float
    optimal_cost: float


CASES = [
    Published(2, 1, 7, "lifo", 5, 1565, 1553),
    Published(2, 1, 7, "fifo", 7, 1474, 1457),
    Published(2, 1, 10, "lifo", 5, 1581, 1571),
    Published(2, 1, 10, "fifo", 6, 1485, 1463),
    Published(2, 2, 7, "lifo", 7, 1590, 1551),
    Published(2, 2, 7, "fifo", 9, 1495, 1461),
    Published(2, 2, 10, "lifo", 7, 1606, 1569),
    Published(2, 2, 10, "fifo", 9, 1504, 1469),
    Published(3, 1, 7, "lifo", 6, 1500, 1490),
    Published(3, 1, 7, "fifo", 8, 1435, 1424),
    Published(3, 1, 10, "lifo", 6, 1512, 1498),
    Published(3, 1, 10, "fifo", 8, 1436, 1425),
    Published(3, 2, 7, "lifo", 8, 1533, 1513),
    Published(3, 2, 7, "fifo", 10, 1456, 1435),
    Published(3, 2, 10, "lifo", 8, 1544, 1526),
    Published(3, 2, 10, "fifo", 10, 1457, 1437),
]


class DiscountedCost:
    def __init__(self, terms: chainsim.Terms) -> None:
        self._terms, self._total, self._weight = terms, 0.0, 1.0

    def observe(self, closing: chainsim.Closing) -> None:
        cost = self._terms.holding_cost * closing.on_hand + self._terms.shortage_cost * closing.lost
        self._total += self._weight * (cost + sum(closing.link_costs.values()))
        self._weight *= DISCOUNT

    def metrics(self) -> dict[str, Any]:
        return {"discounted_cost": self._total}


def scenario_of(case: Published, policies: list[dict], replications: int, seed: int = 1):
    """Demand is gamma with mean 4 and standard deviation 2, rounded."""
    values = np.arange(30)
    weights = np.diff(stats.gamma.cdf(np.append(0, values + 0.5), 4))
    shop = {
        "demand": {"kind": "discrete", "values": values, "weights": weights},
        "lead_time": case.lead_time,
        "shelf_life": case.life,
        "issue": case.issue,
        "shortage": "lost_sales",
        "purchase_cost": 3,
        "shortage_cost": 5,
        "waste_cost": case.waste_cost,
        "max_order": 10,
        "forecaster": "true_model",
    }
    return chainsim.Scenario(
        nodes={"shop": shop},
        periods={"train": 5, "burn_in": BURN_IN, "test": TEST},
        replications=replications,
        seed=seed,
        sweep={"nodes.shop.policy": policies},
    )


def discounted_costs(scenario: chainsim.Scenario) -> np.ndarray:
    """`(policies, replications)`."""
    metrics = chainsim.run(scenario, workers=1, collectors=[DiscountedCost]).metrics
    return metrics["discounted_cost"].to_numpy().reshape(len(scenario.cases), -1)


def best_ewa(case: Published) -> dict:
    """Whole orders, a whole level and one of three weights, chosen on other random numbers."""
    policies = [
        {"kind": "ewa", "level": level, "weight": weight, "batch_size": 1}
        for level in range(case.level - 2, case.level + 2)
        for weight in (0.5, 0.75, 1)
    ]
    costs = discounted_costs(scenario_of(case, policies, replications=200, seed=2))
    return policies[costs.mean(axis=1).argmin()]


def main() -> None:
    print("| Life | Lead time | Waste cost | Issue | Published | Simulated | Gap, % | With `ewa` |")
    print("| --- " * 8 + "|")
    gaps = []
    for case in CASES:
        policies = [{"kind": "base_stock", "level": case.level}, best_ewa(case)]
        base_stock, ewa = discounted_costs(scenario_of(case, policies, replications=2000))
        saving = np.mean(base_stock - ewa)
        above = case.base_stock_cost - case.optimal_cost
        gaps.append(100 * np.array([above, above - saving]) / case.optimal_cost)
        print(
            f"| {case.life} | {case.lead_time} | {case.waste_cost} | {case.issue} "
            f"| {case.base_stock_cost:,} | {base_stock.mean():,.1f} ± {stats.sem(base_stock):.1f} "
            f"| {gaps[-1][0]:.2f} | {gaps[-1][1]:.2f} |"
        )
    print("Mean gaps to the optimum: {:.2f}% and, with ewa, {:.2f}%".format(*np.mean(gaps, axis=0)))


if __name__ == "__main__":
    main()
