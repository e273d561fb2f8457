"""Service and cost on hold-outs, beside the textbook rule."""

import numpy as np
import pandas as pd

import chainsim
from chainsim.planning.history import History
from chainsim.planning.methods import DEFAULT, Pool
from chainsim.planning.series import coming


def test_real_hold_outs_are_within_two_points_at_most_85_percent_of_the_cost(shared_data):
    files = ["hospital_monthly.csv", "avocado_markets_weekly.csv"]
    plans = [chainsim.plan(shared_data / "demand" / f, 2, t) for f in files for t in (0.9, 0.99)]
    cases = pd.concat(plan.comparison.iloc[:1] for plan in plans)
    assert (cases["service"] - cases["target"]).abs().mean() <= 0.02
    assert np.exp(np.log(cases["cost_ratio"]).mean()) <= 0.85


def test_a_lone_steady_item_costs_within_a_tenth_of_the_rule_that_is_right_for_it():
    costs, target = np.zeros(2), np.array([0.95])
    for demand in np.random.default_rng(5).normal(100, 20, (60, 104, 1)):
        pool = Pool(History(demand, (52,)), 3, 78)
        left = np.hstack([pool.decide(DEFAULT, target)[1], pool.textbook(target)])
        left -= coming(demand, 3)[78:]
        costs += np.nansum(np.maximum(left, -19 * left), axis=0)
    assert costs[0] < 1.1 * costs[1]
