"""A forecaster and a policy of your own, at every store of a network.

Run it with `python scenarios/own_components.py`. Every array has one entry for each lane.
"""

import numpy as np

import chainsim


class RecentMedian:
    """Forecasts the median of the last eight periods, which a promotion hardly moves."""

    def fit(self, history, task):
        self.recent, self.steps = [], task.steps
        return self

    def update(self, demand):
        self.recent = [*self.recent[-7:], demand]
        return np.median(self.recent, axis=0)[:, None].repeat(self.steps, axis=1)


class WholePallets:
    """Orders the nearest whole number of pallets."""

    def __init__(self, size):
        self.size = size

    def start(self, task):
        def order(now):
            level = now.forecast + now.safety_stock
            pallets = np.round(np.maximum(level - now.position, 0) / self.size)
            return chainsim.Order(pallets * self.size, order_up_to=level)

        return order


if __name__ == "__main__":
    usual = {"kind": "poisson", "mean": 30}
    stores = {
        "members": 5,
        "supplier": "warehouse",
        "demand": {"kind": "promotions", "base": usual, "probability": 0.05, "factor": 4},
        "policy": WholePallets(24),
    }
    study = chainsim.Scenario(
        replications=50,
        defaults={"lead_time": 1, "forecaster": "ses"},
        groups={"store": stores},
        nodes={"warehouse": {}},
        sweep={"groups.store.forecaster": [{"kind": "sma", "window": 8}, RecentMedian()]},
    )
    tiers = chainsim.run(study).tiers().query("metric in ('bwr', 'total_cost')")
    print(tiers.pivot(index=["tier", "groups.store.forecaster"], columns="metric", values="mean"))
