"""Section 2.4 of the thesis."""

import numpy as np
import pytest
from scipy.stats import norm
from support import assert_mean_is, series, shop

import chainsim

Z = norm.ppf(0.9)


@pytest.mark.parametrize(
    ("kind", "variance"),
    [("regular", 3), ("sum", 1 + (1 + 0.7**2) + (1 + 0.7**2 + 0.7**4)), ("cumulative", 8.6861)],
)
def test_estimates_converge_to_the_error_covariances_of_ar1(kind, variance):
    seen = {}

    class LastSafetyStock:
        def start(self, task):
            def rule(now):
                seen["last"] = now.safety_stock
                return chainsim.Order(0 * now.position)

            return rule

    policy, demand = LastSafetyStock(), {"kind": "arima", "ar": [0.7], "sigma": 1}
    keys = {"forecaster": "true_model", "lead_time": 2, "safety_stock": kind, "service_level": 0.9}
    chainsim.run(shop((30, 0, 2000), 100, demand=demand, policy=policy, **keys))
    assert_mean_is((seen["last"] / Z) ** 2, variance)


@pytest.mark.parametrize("kind", ["regular", "sum", "cumulative"])
def test_each_new_error_displaces_an_in_sample_one_once_it_is_observed(kind):
    """With the last value as the forecast, every error can be written down from the series."""
    y, train, h = np.random.default_rng(0).uniform(50, 150, 70), 23, 3
    keys = {"forecaster": {"kind": "sma", "window": 1}, "lead_time": h - 1, "service_level": 0.9}
    trace = chainsim.trace(shop((train, 0, 47), demand=series(y), safety_stock=kind, **keys))

    def mean_square(steps, now):
        def squares(origins):
            return [sum(y[o + step] - y[o] for step in steps) ** 2 for o in origins]

        old, new = squares(range(train - h)), squares(range(train - 1, now - max(steps) + 1))
        return np.mean(new + [np.mean(old)] * max(0, len(old) - len(new)))

    def variance(now):
        if kind == "sum":
            return sum(mean_square([step], now) for step in (1, 2, 3))
        return h * mean_square([1], now) if kind == "regular" else mean_square([1, 2, 3], now)

    np.testing.assert_allclose(
        trace["safety_stock"], [Z * variance(t) ** 0.5 for t in trace["period"]]
    )


def test_a_long_training_window_is_forgotten_after_fifty_errors():
    y = np.r_[np.random.default_rng(0).uniform(0, 100, 299), [40.0] * 61]
    scenario = shop((300, 0, 60), demand=series(y), forecaster={"kind": "sma", "window": 1})
    assert (chainsim.trace(scenario)["safety_stock"] > 0).tolist() == [True] * 49 + [False] * 11
