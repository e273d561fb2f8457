"""Closed forms: backorders, returns allowed, ample supply and a constant safety stock."""

import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA
from support import assert_mean_is, base_stock, of, pair, periods, shop

import chainsim

SIGMA = 10
LINEAR = {
    "policy": {"kind": "order_up_to", "returns": True},
    "safety_stock": {"kind": "fixed", "units": 0},
}


def ar1(rho):
    return {"kind": "arima", "ar": [rho], "mean": 200, "sigma": SIGMA}


def simulate(demand, forecaster, horizon):
    """Long runs, because a sample variance of correlated values is biased by about 1 / length."""
    keys = {"demand": demand, "forecaster": forecaster, "lead_time": horizon - 1, **LINEAR}
    return chainsim.run(shop((30, 100, 8000), 40, **keys)).metrics


@pytest.mark.parametrize(("rho", "p", "h"), [(0.0, 4, 1), (0.7, 5, 3), (-0.5, 8, 5)])
def test_moving_average_bullwhip_matches_chen_formula(rho, p, h):
    metrics = simulate(ar1(rho), {"kind": "sma", "window": p}, h)
    assert_mean_is(metrics["bwr"], 1 + (2 * h / p + 2 * h**2 / p**2) * (1 - rho**p))


@pytest.mark.parametrize(("rho", "a", "h"), [(0.0, 0.2, 1), (0.7, 0.3, 3), (-0.5, 0.6, 5)])
def test_smoothing_bullwhip_matches_chen_formula(rho, a, h):
    metrics = simulate(ar1(rho), {"kind": "ses", "alpha": a}, h)
    expected = 1 + (2 * h * a + 2 * h**2 * a**2 / (2 - a)) * (1 - rho) / (1 - (1 - a) * rho)
    assert_mean_is(metrics["bwr"], expected)


@pytest.mark.parametrize(("rho", "h"), [(0.7, 1), (0.7, 3), (0.4, 5), (-0.5, 2)])
def test_true_model_matches_lee_so_and_tang(rho, h):
    metrics = simulate(ar1(rho), "true_model", h)
    assert_mean_is(metrics["bwr"], 1 + 2 * rho * (1 - rho**h) * (1 - rho ** (h + 1)) / (1 - rho))
    net_stock = SIGMA**2 * sum((1 - rho**j) ** 2 for j in range(1, h + 1)) / (1 - rho) ** 2
    assert_mean_is(metrics["nsamp"] * metrics["demand_variance"], net_stock)
    assert_mean_is(metrics["cum_rmse"] ** 2, net_stock)


@pytest.mark.parametrize(("a", "h"), [(0.3, 1), (0.5, 4)])
@pytest.mark.parametrize("matching", ["ses", "true_model"])
def test_net_stock_under_ima_demand_matches_graves(a, h, matching):
    demand = {"kind": "arima", "d": 1, "ma": [a - 1], "mean": 200, "sigma": SIGMA}
    metrics = simulate(demand, {"kind": "ses", "alpha": a} if matching == "ses" else matching, h)
    expected = SIGMA**2 * sum((1 + i * a) ** 2 for i in range(h))
    assert_mean_is(metrics["nsamp"] * metrics["demand_variance"], expected)


def test_orders_under_ima_demand_are_ima_with_graves_innovation():
    a, h = 0.4, 3
    demand = {"kind": "arima", "d": 1, "ma": [a - 1], "mean": 200, "sigma": SIGMA}
    keys = {"demand": demand, "forecaster": {"kind": "ses", "alpha": a}, "lead_time": h - 1}
    trace = chainsim.trace(shop((100, 0, 3000), **keys, **LINEAR))
    shock = (trace["demand"] - trace["forecast"].shift() / h).to_numpy()[1:]
    gain = 1 + h * a
    expected = gain * shock[1:] - (gain - a) * shock[:-1]
    np.testing.assert_allclose(np.diff(trace["order"])[1:], expected, atol=1e-8)
    fitted = ARIMA(trace["order"], order=(0, 1, 1)).fit()
    assert np.sqrt(fitted.params["sigma2"]) == pytest.approx(gain * SIGMA, rel=0.05)


class Proportional:
    """Disney and Towill's rule, with a known mean, as a user would write it."""

    uses_forecast = False

    def __init__(self, mean, time):
        self.mean, self.time = mean, time

    def start(self, task):
        target = self.mean * (task.horizon - 1)
        return lambda now: chainsim.Order(self.mean + (target - now.position) / self.time)


@pytest.mark.parametrize(("time", "h"), [(1, 3), (2, 1), (4, 3)])
def test_a_users_proportional_policy_matches_disney_and_towill(time, h):
    demand = {"kind": "normal", "mean": 100, "sigma": SIGMA}
    scenario = shop(
        (0, 200, 8000), 40, demand=demand, policy=Proportional(100, time), lead_time=h - 1
    )
    metrics = chainsim.run(scenario).metrics
    if time == 1:
        np.testing.assert_allclose(metrics["bwr"], 1)
    else:
        assert_mean_is(metrics["bwr"], 1 / (2 * time - 1))
    assert_mean_is(metrics["nsamp"], h + (time - 1) ** 2 / (2 * time - 1))


def test_newsvendor_has_its_textbook_cost():
    demand = {"kind": "normal", "mean": 50, "sigma": 8}
    costs = {"holding_cost": 0.18, "shortage_cost": 0.70}
    scenario = shop((0, 0, 1000), 400, demand=demand, policy=base_stock(56.604), **costs)
    metrics = chainsim.run(scenario).metrics
    assert_mean_is(metrics["total_cost"], 1.9976)
    assert_mean_is(metrics["cycle_service_level"], 0.70 / 0.88)


def test_serial_chain_has_its_textbook_cost():
    def stage(level, holding, **keys):
        return {"policy": base_stock(level), "holding_cost": holding, "shortage_cost": 0, **keys}

    demand = {"kind": "normal", "mean": 5, "sigma": 1}
    nodes = {
        "1": stage(6.49, 7, supplier="2", demand=demand, shortage_cost=37.12),
        "2": stage(5.53, 4, supplier="3"),
        "3": stage(10.69, 2, lead_time=1),
    }
    scenario = chainsim.Scenario(nodes=nodes, replications=400, periods=periods(0, 20, 1000))
    costs = chainsim.run(scenario).metrics.groupby("replication")["total_cost"].sum()
    assert_mean_is(costs, 17.66)


@pytest.mark.parametrize(("lead_time", "review"), [(0, 1), (2, 1), (1, 3), (4, 2)])
def test_true_model_reaches_its_service_target_for_any_review_period(lead_time, review):
    keys = {"lead_time": lead_time, "review_period": review, "service_level": 0.9}
    scenario = shop((50, 2000, 1200), 60, demand=ar1(0.6), forecaster="true_model", **keys)
    assert_mean_is(chainsim.run(scenario).metrics["cycle_service_level"], 0.9)


def test_rfu_of_a_chain_that_passes_demand_on_is_the_root_of_the_horizons_ratio():
    demand = {"kind": "normal", "mean": 100, "sigma": SIGMA}
    retailer = {"demand": demand, "forecaster": "true_model", **LINEAR}
    manufacturer = {"lead_time": 3, "forecaster": "true_model", "sharing": "uis"}
    results = chainsim.run(pair(retailer, manufacturer, (30, 0, 4000), replications=40))
    assert_mean_is(of(results.metrics, "manufacturer")["rfu"], 2)
    assert (of(results.metrics, "retailer")["rfu"] == 1).all()
