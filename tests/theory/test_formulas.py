import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma2ma
from support import assert_mean_is, shop

import chainsim
from analysis.published import PRAK_TABLES
from chainsim import formulas


def covariance(lead_time=2, **process):
    return formulas.error_covariance({"sigma": 1, **process}, lead_time)


def test_error_covariances_of_the_thesis_special_cases():
    phi, theta, steps = 0.7, 0.4, np.arange(1, 4)
    shared = np.minimum.outer(steps, steps)
    np.testing.assert_allclose(covariance(), np.eye(3))
    np.testing.assert_allclose(covariance(d=1), shared)
    later = 1 + theta**2
    ma = [[1, theta, 0], [theta, later, theta], [0, theta, later]]
    np.testing.assert_allclose(covariance(ma=[theta]), ma)
    apart = np.abs(np.subtract.outer(steps, steps))
    ar = phi**apart * (1 - phi ** (2 * shared)) / (1 - phi**2)
    np.testing.assert_allclose(covariance(ar=[phi]), ar)
    a = 1 + theta
    np.testing.assert_allclose(
        covariance(d=1, ma=[theta]), np.where(apart, a, 1) + (shared - 1) * a**2
    )
    assert formulas.lead_time_variance({"ar": [phi], "sigma": 1}, 2) == pytest.approx(8.6861)


def test_lead_time_variance_of_a_seasonal_model():
    process = {"ar": [0.5], "ma": [0.3], "seasonal_d": 1, "seasonal_ma": [0.6], "season_length": 4}
    ar, ma = np.convolve([1, -0.5], [1, 0, 0, 0, -1]), np.convolve([1, 0.3], [1, 0, 0, 0, 0.6])
    expected = (arma2ma(ar, ma, 10).cumsum() ** 2).sum()
    assert covariance(9, **process).sum() == pytest.approx(expected)
    assert formulas.lead_time_variance(process, 9) == pytest.approx(100 * expected)


@pytest.mark.parametrize(("forecaster", "approach", "percentages"), PRAK_TABLES)
def test_praks_tables_to_the_printed_digit(forecaster, approach, percentages):
    factors = [formulas.correction_factors(forecaster, time)[approach] for time in range(6)]
    assert [round(100 * (factor - 1)) for factor in factors] == percentages


def test_finite_sample_variance_of_smoothing_is_that_of_its_weights():
    weights = [0.2 * 0.8**k for k in range(5)] + [0.8**5]
    factors = formulas.correction_factors({"kind": "ses", "alpha": 0.2}, 2, observations=5)
    assert factors["demand_variance"] ** 2 == pytest.approx(1 + 3 * np.dot(weights, weights))


def uniform(high, **keys):
    """The paper's U[1, high]."""
    return {"kind": "uniform", "low": 0, "high": high - 1, **keys}


@pytest.mark.parametrize(
    ("phi", "theta", "high", "expected"),
    [
        (0.7, 0, 3, (9053.78, 16789.67, 17446.28)),
        (0.7, 0, 9, (25548.31, 91231.51, 82978.63)),
        (-0.5, 0.5, 9, (29737.95, 8257.00, 5708.25)),
    ],
)
def test_babais_strategies_match_the_autocovariance_matrix(phi, theta, high, expected):
    demand = {"ar": [phi], "ma": [-theta], "sigma": 50}
    assert formulas.strategy_variances(demand, uniform(high), 0.1)[:3] == pytest.approx(
        expected, abs=0.005
    )


def test_variance_of_lead_time_demand_is_the_textbook_one():
    variances = formulas.strategy_variances({"mean": 100, "sigma": 50}, uniform(9), 0.1)
    assert variances.lead_time_demand == pytest.approx(5 * 50**2 + 100**2 * 80 / 12)
    assert variances.sum == pytest.approx(variances.aggregated)


@pytest.mark.parametrize(("phi", "theta", "high"), [(0.7, 0, 3), (-0.5, -0.5, 9), (0.3, 0.4, 6)])
def test_appendix_c_matches_the_engine(phi, theta, high):
    demand, units = {"kind": "arima", "ar": [phi], "ma": [theta], "mean": 500, "sigma": 50}, 400
    keys = {
        "forecaster": {"kind": "ses", "alpha": 0.1},
        "safety_stock": {"kind": "fixed", "units": units},
        "policy": {"kind": "order_up_to", "returns": True},
        "holding_cost": 0.1,
        "shortage_cost": 0.9,
    }
    scenario = shop((20, 100, 1000), 400, demand=demand, lead_time=uniform(high), **keys)
    metrics = chainsim.run(scenario).metrics
    exact = formulas.inventory_distribution(demand, uniform(high), 0.1)
    assert_mean_is(metrics["total_cost"], exact.cost(units, 0.1, 0.9))
    assert_mean_is(metrics["cycle_service_level"], exact.service(units))
