"""The estimators beyond section 2.4 of the thesis."""

import numpy as np
import pytest
from scipy import stats
from support import assert_mean_is, series, shop

import chainsim
from chainsim import formulas
from chainsim.safety_stock import SAFETY_STOCKS
from chainsim.theory.aggregation import model_of_totals
from chainsim.theory.arima import ArimaParameters, Differencing

RETURNS = {"kind": "order_up_to", "returns": True}
NORMAL = {"kind": "normal", "mean": 10, "sigma": 2}


def mean_variance(scenario):
    """At one standard deviation of safety stock, the mean net stock is the estimated one."""
    metrics = chainsim.run(scenario.replace({"nodes.shop.service_level": 0.8413447})).metrics
    return (metrics["mean_on_hand"] - metrics["mean_shortage"]) ** 2


@pytest.mark.parametrize(
    ("method", "service"),
    [
        ({"kind": "per_period_mse", "sigma": 2}, 0.9228),
        ({"kind": "demand_variance", "sigma": 2}, 0.9104),
        ("demand_variance", 0.8894),
        ({"kind": "corrected", "sigma": 2}, 0.95),
        ("student_t", 0.95),
    ],
)
def test_praks_approaches_reach_their_exact_service_levels(method, service):
    keys = {"forecaster": {"kind": "sma", "window": 8}, "lead_time": 3, "policy": RETURNS}
    scenario = shop((20, 10, 500), 1000, demand=NORMAL, safety_stock=method, **keys)
    assert_mean_is(chainsim.run(scenario).metrics["cycle_service_level"], service)


def test_student_reorder_level_on_plain_arrays():
    demand = np.array([9, 12, 8, 11, 13, 7.0])
    keys = {"demand": demand, "forecaster": {"kind": "sma", "window": 4}}
    expected = stats.t.ppf(0.9, 3) * demand[-4:].std(ddof=1) * np.sqrt(3 + 9 / 4)
    assert chainsim.estimate_safety_stock(
        np.ones((2, 3)), "student_t", 0.9, **keys
    ) == pytest.approx(expected)


@pytest.mark.parametrize("strategy", ["sum", "cumulative", "aggregated"])
def test_running_strategies_converge_to_babais_closed_forms(strategy):
    demand = {"kind": "arima", "ar": [0.7], "ma": [0.3], "mean": 1000, "sigma": 50}
    lead_time = {"kind": "uniform", "low": 0, "high": 4}
    keys = {"forecaster": {"kind": "ses", "alpha": 0.1}, "lead_time": lead_time}
    method = {"kind": strategy, "lead_time_variance": False}
    estimates = []

    class Reader:
        def start(self, task):
            return lambda now: (
                estimates.append(now.safety_stock) or chainsim.Order(0 * now.position)
            )

    chainsim.run(
        shop((200, 0, 2000), 100, demand=demand, safety_stock=method, policy=Reader(), **keys)
    )
    expected = getattr(formulas.strategy_variances(demand, lead_time, 0.1), strategy)
    assert_mean_is((estimates[-1] / stats.norm.ppf(0.95)) ** 2, expected)


def test_the_model_of_totals_has_the_known_ma_term_of_an_aggregated_walk():
    """Differences of two-period totals of a random walk have autocorrelation 1/6."""
    none = np.empty(0)
    totals = model_of_totals(ArimaParameters(none, none, none, none, Differencing(1), 0.5), 2)
    theta = 3 - np.sqrt(8)
    np.testing.assert_allclose(totals.ar[:3], [theta, -(theta**2), theta**3])
    assert totals.mean == 2


def test_aggregated_errors_of_the_true_model_exceed_the_cumulative_ones_as_theory_says():
    """Totals of an AR(1) hide its last value. The variance is that of the best linear forecast."""
    lags = np.arange(3 * 41)
    covariance = 0.7 ** np.abs(lags[:, None] - lags) / (1 - 0.49)
    totals = covariance.reshape(41, 3, 41, 3).sum(axis=(1, 3))
    keys = {"forecaster": "true_model", "lead_time": 2, "safety_stock": "aggregated"}
    scenario = shop(
        (90, 3000, 1500), 500, demand={"kind": "arima", "ar": [0.7], "sigma": 1}, **keys
    )
    assert_mean_is(mean_variance(scenario), 1 / np.linalg.inv(totals)[0, 0])


@pytest.mark.parametrize("forecaster", ["true_model", "true_order"])
def test_exact_variance_converges_to_that_of_the_model(forecaster):
    demand = {"kind": "arima", "ar": [0.5], "d": 1, "ma": [0.3], "mean": 1e5}
    keys = {"forecaster": forecaster, "lead_time": 3, "safety_stock": "exact"}
    scenario = shop((1000, 500, 1500), 600, demand=demand, **keys)
    assert_mean_is(mean_variance(scenario), formulas.lead_time_variance(demand, 3))


def test_wrong_order_never_chooses_the_true_one():
    scenario = shop(
        (100, 0, 1), 12, demand={"kind": "arima", "ar": [0.6]}, forecaster="wrong_order"
    )

    def chosen(study):
        return [chainsim.Simulation(study, 0, r)["shop"].model[:12] for r in range(12)]

    assert "ARIMA(1,0,0)" in chosen(scenario.replace({"nodes.shop.forecaster": "auto_arima"}))
    assert "ARIMA(1,0,0)" not in chosen(scenario)


def test_conformal_takes_the_rank_that_guarantees_coverage():
    errors, method = (
        np.random.default_rng(0).permutation(39) - 10,
        {"kind": "conformal", "smoothing": 0},
    )
    assert chainsim.estimate_safety_stock(errors, method, 0.9) == pytest.approx(np.sort(errors)[35])
    with pytest.warns(UserWarning, match="too few errors"):
        assert (
            errors.max() < chainsim.estimate_safety_stock(errors, method, 0.99) < 3 * errors.max()
        )


class Skewed:
    """Exponential demand, on a scale that differs between replications."""

    def generate(self, streams, periods):
        rows = [
            10 ** rng.random() * rng.exponential(size=periods) for rng in streams.generators("d")
        ]
        return chainsim.Realisation([np.array(rows)])


def service(method, windows, level, metric="cycle_service_level", **keys):
    keys = {
        "demand": Skewed(),
        "forecaster": {"kind": "ses", "alpha": 0.05},
        "policy": RETURNS,
    } | keys
    node = {"safety_stock": method, "service_level": level, "service_measure": metric, **keys}
    return chainsim.run(shop(windows, 300, **node)).metrics[metric]


def test_conformal_holds_its_target_where_normal_errors_do_not():
    assert service("cumulative", (50, 200, 200), 0.99).mean() < 0.97
    assert_mean_is(service({"kind": "conformal", "window": 199}, (50, 200, 200), 0.99), 0.99)


def test_pooling_reaches_a_quantile_that_one_short_history_cannot_show():
    alone, pooled = (
        service(method, (30, 0, 20), 0.99).mean() for method in ("conformal", "pooled")
    )
    assert abs(pooled - 0.99) < min(0.01, abs(alone - 0.99))


def test_a_pooled_trace_runs_with_its_whole_pool():
    scenario = shop((30, 0, 20), 7, demand=Skewed(), forecaster="ses", safety_stock="pooled")
    held = chainsim.run(scenario).metrics["mean_on_hand"][4]
    assert chainsim.trace(scenario, replication=4)["on_hand"].mean() == pytest.approx(
        held, rel=1e-12
    )


def test_the_adaptive_margin_steers_to_the_target_when_errors_keep_growing():
    rng = np.random.default_rng(0)
    demand = series(1000 + np.arange(3000) ** 1.5 / 100 + rng.normal(size=3000))
    method = {"window": 2000, "smoothing": 0}

    def achieved(kind):
        keys = {"forecaster": {"kind": "sma", "window": 20}, "service_level": 0.9}
        scenario = shop(
            (100, 100, 2800), demand=demand, safety_stock={"kind": kind, **method}, **keys
        )
        return chainsim.run(scenario).metrics["cycle_service_level"][0]

    assert achieved("conformal") < 0.7
    assert achieved("adaptive_conformal") == pytest.approx(0.9, abs=0.015)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["cumulative", "conformal", "adaptive_conformal", "pooled"])
@pytest.mark.parametrize(("lead_time", "review"), [(0, 1), (3, 2)])
def test_fill_rate_targets_are_met(method, lead_time, review):
    keys = {
        "demand": NORMAL,
        "forecaster": "true_model",
        "lead_time": lead_time,
        "review_period": review,
    }
    achieved = service(method, (100, 40, 40), 0.95, "fill_rate", **keys)
    assert achieved.mean() == pytest.approx(0.95, abs=0.005)


def test_a_fill_rate_follows_the_normal_loss_function():
    keys = {"service_measure": "fill_rate", "demand": [100]}
    k = chainsim.estimate_safety_stock([30, -30], "cumulative", 0.99, **keys) / 30
    assert 30 * (stats.norm.pdf(k) - k * stats.norm.sf(k)) == pytest.approx(1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "kind",
    [
        pytest.param(kind, marks=[pytest.mark.slow] * kind.startswith("pooled_"))
        for kind in sorted(SAFETY_STOCKS.kinds.keys() - {"fixed"})
    ],
)
def test_every_method_works_on_a_plain_array(kind):
    rng = np.random.default_rng(0)
    demand = 100 + 10 * rng.normal(size=3000)
    given = {"demand": demand, "forecaster": {"kind": "ses", "alpha": 0.001}}
    keys = {name: given[name] for name in getattr(SAFETY_STOCKS.resolve(kind), "needs", ())}
    errors = np.lib.stride_tricks.sliding_window_view(demand - 100, 4)[::4]
    units = chainsim.estimate_safety_stock(
        [errors] if kind == "pooled" else errors, kind, 0.9, **keys
    )
    assert units == pytest.approx(20 * stats.norm.ppf(0.9), rel=0.25)


@pytest.mark.parametrize(
    ("arguments", "keys", "message"),
    [
        (([1, np.nan],), {}, "errors has a missing"),
        (([],), {}, "give a list of numbers"),
        (([1, 2], "corrected"), {}, "demand is needed"),
        (([1, 2], "cumulative"), {"demand": [1]}, "demand has no effect"),
        (([1, 2], "cumulative", 95), {}, "give a fraction"),
    ],
)
def test_plain_arrays_that_are_wrong_are_refused(arguments, keys, message):
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.estimate_safety_stock(*arguments, **keys)


def test_corrected_stock_knows_that_a_fitted_level_averages_the_whole_window():
    """With α = 0 the forecast is the mean of the 20 training periods, so v = 1/20."""
    keys = {"forecaster": {"kind": "ses", "alpha": 0}, "lead_time": 5, "service_level": 0.9}
    method = {"kind": "corrected", "sigma": 2}
    trace = chainsim.trace(shop((20, 0, 3), demand=NORMAL, safety_stock=method, **keys))
    np.testing.assert_allclose(
        trace["safety_stock"], stats.norm.ppf(0.9) * 2 * np.sqrt(6 + 36 / 20)
    )
