"""Section 4.3 of the thesis, and projected orders."""

import numpy as np
import pytest
import statsmodels.api as sm
from support import AR1, SES, of, pair, series

import chainsim
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.arima.differencing import kpss_statistic
from chainsim.forecasting.base import ForecastTask
from chainsim.sharing import SHARINGS
from chainsim.sharing.base import SharingTask, Signals
from chainsim.sharing.stepwise import regress_on_lags
from chainsim.simulation.node import forecasts as forecasting


@pytest.mark.parametrize("seed", range(8))
def test_stepwise_regression_agrees_with_a_search_by_statsmodels(seed):
    rng = np.random.default_rng(seed)
    x = 50 + np.convolve(rng.normal(size=122), [1, 0.9, 0.5], "valid")
    target = 3 + rng.normal(size=120) + 0.4 * np.roll(x, 2) - 0.3 * np.roll(x, 5)

    def fit(lags):
        design = np.column_stack([np.ones(114), *(x[6 - k : 120 - k] for k in sorted(lags))])
        return sm.OLS(target[6:], design).fit()

    def aicc(lags):
        k = len(lags) + 2
        return -2 * fit(lags).llf + 2 * k + 2 * k * (k + 1) / (114 - k - 1)

    chosen = set()
    while aicc(best := min((chosen ^ {k} for k in range(1, 7)), key=aicc)) < aicc(chosen):
        chosen = best
    weights = np.zeros(7)
    intercept = regress_on_lags(target, x, 6, 1, weights)
    assert set(np.flatnonzero(weights)) == chosen
    np.testing.assert_allclose([intercept, *weights[sorted(chosen)]], fit(chosen).params, rtol=1e-7)


def forecasts(sharing, forecaster, orders, sales, horizon, train=2000):
    task = ForecastTask(horizon)
    signals = Signals(orders[None], sales[None])
    history = Signals(orders[None, :train], sales[None, :train])
    model = SHARINGS.resolve(sharing).fit(
        history, SharingTask(FORECASTERS.resolve(forecaster), horizon, task, task)
    )
    return np.array([model.update(signals.in_period(t))[0] for t in range(len(orders))])


def rmse_by_step(made, orders, train=2000):
    steps = range(1, made.shape[1] + 1)
    return np.array([np.std(orders[train + s :] - made[train:-s, s - 1]) for s in steps])


MEAN = {"kind": "arima", "order": [0, 0, 0]}


@pytest.mark.parametrize(
    ("sharing", "lag", "known"),
    [
        ("nis", 3, [0, 0, 0]),
        ("mis", 3, [1, 1, 1]),
        ("mis", 4, [1, 1, 1]),
        ("mis", 5, [0, 0, 0]),
        ("mis", 2, [0, 0, 0]),
        ({"kind": "mis", "lags": "per_step"}, 2, [1, 1, 0]),
        ("fis", 2, [1, 1, 0]),
        ("fis", 4, [1, 1, 1]),
        ({"kind": "mis", "horizon": 5}, 3, [0, 0, 0]),
        ({"kind": "mis", "horizon": 5}, 6, [1, 1, 1]),
        ({"kind": "mis", "horizon": 1}, 2, [1, 1, 0]),
        ({"kind": "fis", "horizon": 5}, 6, [1, 1, 1]),
        ({"kind": "fis", "horizon": 1}, 4, [0, 0, 0]),
    ],
)
def test_orders_that_copy_past_sales_are_foreseen_where_the_lag_is_allowed(sharing, lag, known):
    rng = np.random.default_rng(0)
    sales = 100 + 10 * rng.normal(size=3000)
    assert kpss_statistic(sales[:2000], 10) < 0.463, "one white noise in 20 is differenced"
    orders = np.roll(sales, lag) + rng.normal(size=3000)
    errors = rmse_by_step(forecasts(sharing, MEAN, orders, sales, 3), orders)
    np.testing.assert_allclose(errors, np.where(known, 1, np.hypot(10, 1)), rtol=0.1)


def test_fis_forecasts_the_lags_that_are_still_in_the_future():
    """Sales are a random walk whose steps are AR(1), and orders copy them a period later.

    The errors of the orders are then those of the sales, one step shorter: 0, 1, √(1 + 1.5²).
    """
    rng, steps = np.random.default_rng(2), np.zeros(4000)
    for t in range(1, 4000):
        steps[t] = 0.5 * steps[t - 1] + rng.normal()
    sales = 1000 + steps.cumsum()
    orders = np.r_[1000, sales[:-1]]

    class WalkOrAr:
        """No AR term for the orders, so that the regression has to do the work."""

        def fit(self, history, task):
            order = [1, 1, 0] if history[0, 5] == sales[5] else [0, 1, 0]
            return FORECASTERS.resolve({"kind": "arima", "order": order}).fit(history, task)

    errors = rmse_by_step(forecasts("fis", WalkOrAr(), orders, sales, 3), orders)
    np.testing.assert_allclose(errors, [0, 1, np.hypot(1, 1.5)], atol=0.08)


def manufacturers_trace(sharing, **retailer):
    keys = {"lead_time": 2, "forecaster": SES, "sharing": sharing}
    retailer = {"demand": AR1, "forecaster": SES, "lead_time": 2} | retailer
    trace = chainsim.trace(pair(retailer, keys, (150, 60, 40)))
    return of(trace, "retailer"), of(trace, "manufacturer")


@pytest.mark.parametrize(
    ("accounting", "errors_on", "stock_on"),
    [("orders", "order", "order"), ("mixed", "demand", "order"), ("demand", "demand", "demand")],
)
def test_each_uis_accounting_scores_and_ships_what_it_says(accounting, errors_on, stock_on):
    retailer, manufacturer = manufacturers_trace({"kind": "uis", "accounting": accounting})
    np.testing.assert_allclose(manufacturer["forecast"], retailer["forecast"])
    errors = retailer[errors_on].rolling(3).sum() - manufacturer["forecast"].shift(3)
    np.testing.assert_allclose(manufacturer["error"][3:], errors[3:])
    np.testing.assert_array_equal(manufacturer["demand"], retailer[stock_on])


def test_uis_is_scored_on_orders_unless_told_otherwise_and_results_say_so():
    assert manufacturers_trace("uis")[1].equals(
        manufacturers_trace({"kind": "uis", "accounting": "orders"})[1]
    )
    sweep = {"nodes.manufacturer.sharing": ["nis", "uis", {"kind": "uis", "accounting": "demand"}]}
    results = chainsim.run(pair({"demand": AR1}, {}, replications=2, sweep=sweep))
    assert results.cases["uis_accounting"].tolist() == ["", "orders", "demand"]
    for table in (results.metrics, results.summary(), results.compare()):
        assert {"orders", "demand"} <= set(table["uis_accounting"])
    assert [remark.split('"')[1] for remark in results.remarks] == ["orders", "demand"]


@pytest.mark.parametrize("review_period", [1, 3])
def test_projected_orders_are_exact_when_the_customer_forecasts_exactly(review_period):
    demand = series([30, 90, 40, 10, 55] * 30, season_length=5)
    retailer = {"demand": demand, "lead_time": 1, "review_period": review_period}
    scenario = pair(retailer, {"lead_time": 3, "sharing": "projected_orders"}, (100, 10, 40))
    manufacturer = of(chainsim.trace(scenario), "manufacturer")
    assert manufacturer["demand"].std() > 20
    np.testing.assert_allclose(manufacturer["error"][4:], 0, atol=1e-8)


def test_projected_orders_reach_the_error_variance_of_lee_so_and_tang():
    """An order's surprise j periods ahead is the shock times (1 − ρ^(h+j)) / (1 − ρ)."""
    retailer = {"demand": AR1, "forecaster": "true_model", "lead_time": 2}
    manufacturer = {"lead_time": 1, "sharing": "projected_orders"}
    results = chainsim.run(pair(retailer, manufacturer, (3000, 500, 1500), replications=30))
    expected = 100 * sum(((1 - 0.7 ** (3 + j)) / 0.3) ** 2 for j in (1, 2))
    squares = of(results.metrics, "manufacturer")["cum_rmse"] ** 2
    assert squares.mean() == pytest.approx(expected, abs=4 * squares.sem())


def test_projected_orders_learn_the_mean_of_over_ordering():
    policy = {"kind": "order_up_to", "over_ordering": {"probability": 1.0}}
    retailer = {"demand": AR1, "forecaster": "true_model", "policy": policy}
    trace = chainsim.trace(pair(retailer, {"sharing": "projected_orders"}, (3000, 0, 1000)))
    assert of(trace, "retailer")["over_order"].mean() > 40
    assert abs(of(trace, "manufacturer")["error"].mean()) < 6


def test_projections_through_three_tiers_stay_inside_their_tables(monkeypatch):
    """As plain Python, the kernel has its indices checked."""
    monkeypatch.setattr(forecasting, "project_orders", forecasting.project_orders.py_func)
    sees = {"sharing": "projected_orders"}
    nodes = {"a": {"demand": AR1, "supplier": "b"}, "b": sees | {"supplier": "c"}, "c": sees}
    times = [{"label": t, "nodes.a.lead_time": t, "nodes.c.lead_time": 8 - t} for t in (0, 8)]
    scenario = chainsim.Scenario(nodes=nodes, replications=1, sweep={"times": times})
    packed, alone = chainsim.run(scenario), chainsim.run(scenario.replace({"sweep.times": [8]}))
    assert packed.metrics["total_cost"][3:].tolist() == alone.metrics["total_cost"].tolist()
