"""Service and cost on hold-outs, beside the textbook rule."""

import numpy as np
import pandas as pd
import pytest

import chainsim


@pytest.mark.slow
def test_real_hold_outs_are_within_two_points_at_most_85_percent_of_the_cost(shared_data):
    files = ["hospital_monthly.csv", "avocado_markets_weekly.csv"]
    plans = [chainsim.plan(shared_data / "demand" / f, 2, t) for f in files for t in (0.9, 0.99)]
    cases = pd.concat(plan.comparison.iloc[:1] for plan in plans)
    assert (cases["service"] - cases["target"]).abs().mean() <= 0.02
    assert np.exp(np.log(cases["cost_ratio"]).mean()) <= 0.85


def test_a_lone_steady_item_costs_within_a_tenth_of_the_rule_that_is_right_for_it():
    """Replications of a process are never pooled, so each is a lone item."""
    store = {"demand": {"kind": "normal", "mean": 100, "sigma": 20}, "lead_time": 2}
    blend = {"kind": "blend", "season_length": 52}
    costs = []
    for forecaster, safety_stock in ((blend, "pooled_regression"), ("ses", "textbook")):
        nodes = {"store": store | {"forecaster": forecaster, "safety_stock": safety_stock}}
        periods = {"train": 78, "burn_in": 3, "test": 23}
        study = chainsim.Scenario(nodes=nodes, periods=periods, replications=200)
        costs.append(chainsim.run(study, workers=1).metrics["total_cost"].mean())
    assert costs[0] < 1.1 * costs[1]
