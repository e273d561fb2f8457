"""The pooled quantile regression."""

import numpy as np
import pytest
from scipy import stats

import chainsim
from chainsim.base.pools import Pools
from chainsim.safety_stock.pooled.regression import QUANTILES, QuantileRegression
from chainsim.safety_stock.pooled.seasons import SeasonOfErrors
from chainsim.safety_stock.pooled.steering import Steering


def test_the_running_regression_finds_the_true_conditional_quantiles():
    random, lanes = np.random.default_rng(0), 400
    regression, pools = QuantileRegression(1, 2), Pools(np.zeros(lanes, np.int64), 1)
    for _ in range(150):
        size = random.uniform(-1, 1, lanes)
        errors = 1 + (2 + size) * random.normal(size=lanes)
        regression.update(np.array([np.ones(lanes), size]), errors, np.ones(lanes), pools)
    z = stats.norm.ppf(QUANTILES)
    exact = np.column_stack([1 + 2 * z, z])
    assert regression.coefficients[0, :-1] == pytest.approx(exact[:-1], abs=0.15)


@pytest.mark.parametrize(
    ("keys", "metric"),
    [
        ({"lead_time": 2, "service_measure": "fill_rate"}, "fill_rate"),
        ({"lead_time": {"kind": "uniform", "low": 1, "high": 3}}, "cycle_service_level"),
    ],
)
@pytest.mark.slow
def test_it_meets_a_fill_rate_and_allows_for_a_random_lead_time(keys, metric):
    demand = {"kind": "normal", "mean": 100, "sigma": 30}
    shops = {"members": 15, "demand": demand, "supplier": "depot", **keys}
    shops |= {"forecaster": "blend", "safety_stock": "pooled_regression"}
    study = chainsim.Scenario(
        groups={"shop": shops},
        nodes={"depot": {"forecaster": "ses", "shortage": "expedite"}},
        periods={"train": 60, "burn_in": 10, "test": 80},
        replications=4,
    )
    metrics = chainsim.run(study, workers=1).metrics
    assert metrics[metrics["node"] != "depot"][metric].mean() == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize("bias", [-0.4, 0.4])
def test_steering_closes_the_whole_of_a_lasting_gap_in_service(bias):
    z = stats.norm.ppf(QUANTILES)
    steering = Steering(QUANTILES, stats.norm.pdf(z), pools=1, horizon=3)
    for _ in range(400):
        missed = stats.norm.sf(z[:, None] + steering.shifts, loc=bias)
        steering.learn(missed, np.array([500.0]))
    assert steering.shifts[:, 0] == pytest.approx(np.full(len(z), bias), abs=0.01)


def test_steering_does_not_stay_at_its_limit_for_long_after_a_peak():
    steering = Steering(QUANTILES, stats.norm.pdf(stats.norm.ppf(QUANTILES)), pools=1, horizon=3)
    for missed in [1.0] * 4 + [0.0] * 13:
        steering.learn(np.full((len(QUANTILES), 1), missed), np.array([500.0]))
    assert steering.shifts[QUANTILES <= 0.99].max() < 0.5


def test_each_point_of_a_season_gets_its_own_size_of_error():
    season = SeasonOfErrors(4, Pools(np.zeros(2, np.int64), 1))
    for period in range(12):
        season.add(period, np.array([-3.0 if period % 4 == 1 else 1.0, np.nan]))
    assert [season.excess(period)[1] for period in (12, 13)] == pytest.approx([-0.5, 1.5])


def test_constant_demand_is_covered_for_a_late_delivery():
    """A sixth of deliveries take a third period, so 95% needs a level of four periods' demand."""
    shops = {"members": 30, "demand": {"kind": "normal", "mean": 70, "sigma": 0}}
    shops |= {"lead_time": {"kind": "discrete", "values": [1, 2, 3], "weights": [1, 4, 1]}}
    shops |= {"forecaster": "blend", "safety_stock": "pooled_regression"}
    study = chainsim.Scenario(
        groups={"shop": shops}, periods={"train": 150, "burn_in": 5, "test": 60}, replications=1
    )
    assert chainsim.run(study, workers=1).metrics["cycle_service_level"].mean() > 0.93
