"""The six dual-sourcing cases of Gijsbrechts and others (2022), tuned by `chainsim.optimize`.

The optima are from value iteration, and leave out the regular price of 100 for each of the 2 units
that a period needs on average. Run it with `python -m analysis.dual_sourcing`.
"""

from scipy import stats

import chainsim

OPTIMA = {
    (2, 5): 16.770,
    (2, 10): 19.733,
    (3, 5): 16.877,
    (3, 10): 20.341,
    (4, 5): 16.893,
    (4, 10): 20.612,
}
"""By the slow supplier's lead time, and the quick one's premium."""
REGULAR_PRICE = 200


def scenario_of(slow_lead_time: int, premium: float, policy: dict, **keys) -> chainsim.Scenario:
    shop = {
        "demand": {"kind": "discrete", "values": [0, 1, 2, 3, 4]},
        "suppliers": {
            "quick": {"unlimited": True, "lead_time": 0, "purchase_cost": premium},
            "slow": {"unlimited": True, "lead_time": slow_lead_time},
        },
        "holding_cost": 5,
        "shortage_cost": 495,
        "policy": policy,
    }
    periods = {"train": 0, "burn_in": 50, "test": 300}
    return chainsim.Scenario(nodes={"shop": shop}, periods=periods, **keys)


def main() -> None:
    start = {"kind": "capped_dual_index", "quick_level": 2, "level": 15, "cap": 4}
    print("| Slow lead time | Premium | Optimum | Found | Gap, % | With the regular price |")
    print("| --- " * 6 + "|")
    for (lead_time, premium), optimum in OPTIMA.items():
        best = chainsim.optimize(scenario_of(lead_time, premium, start), workers=1).scenario
        fresh = best.replace({"seed": 99, "replications": 4000, "periods.test": 1000})
        costs = chainsim.run(fresh, workers=1).metrics["total_cost"]
        above = costs.mean() - optimum
        print(
            f"| {lead_time} | {premium} | {optimum:.3f} "
            f"| {costs.mean():.3f} ± {stats.sem(costs):.3f} | {100 * above / optimum:.2f} "
            f"| {100 * above / (optimum + REGULAR_PRICE):.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
