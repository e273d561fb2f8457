"""The order of events, with every expected number worked out by hand."""

import numpy as np
import pytest
from support import AR1, SES, base_stock, of, pair, series, shop

import chainsim


def columns(trace, *names):
    return [trace[name].tolist() for name in names]


@pytest.mark.parametrize("lead_time", [0, 1, 3])
def test_goods_shipped_in_t_arrive_at_the_start_of_t_plus_lead_time_plus_one(lead_time):
    demand = series([7, 0, 0, 0, 0, 0])
    trace = chainsim.trace(
        shop((0, 0, 6), demand=demand, policy=base_stock(9), lead_time=lead_time)
    )
    assert trace["received"].tolist() == [7 * (t == lead_time + 1) for t in range(6)]


def test_backlog_is_shipped_before_new_demand():
    scenario = shop((0, 0, 4), demand=series([4, 9, 3, 1]), policy=base_stock(10), lead_time=1)
    assert columns(chainsim.trace(scenario), "shipped", "on_hand", "backlog", "on_order") == [
        [4, 6, 4, 3],
        [6, 0, 0, 6],
        [0, 3, 2, 0],
        [4, 13, 12, 4],
    ]
    row = chainsim.run(scenario).metrics.iloc[0]
    assert row["fill_rate"] == pytest.approx((4 + 6 + 1 + 1) / 17)
    assert row["cycle_service_level"] == 0.5
    assert row["holding_cost"] == 3
    assert row["shortage_cost"] == pytest.approx(19 * 5 / 4)
    assert row["total_cost"] == pytest.approx(3 + 19 * 5 / 4)


def test_lost_sales_are_not_reordered_and_are_charged_once():
    keys = {"policy": base_stock(10), "lead_time": 1, "shortage": "lost_sales", "shortage_cost": 2}
    scenario = shop((0, 0, 4), demand=series([4, 9, 3, 1]), **keys)
    trace = chainsim.trace(scenario)
    assert columns(trace, "lost", "order", "backlog") == [[0, 3, 0, 0], [4, 6, 3, 1], [0] * 4]
    row = chainsim.run(scenario).metrics.iloc[0]
    assert (row["shortage_cost"], row["cycle_service_level"]) == (1.5, 0.75)
    assert row["fill_rate"] == pytest.approx(14 / 17)


@pytest.mark.parametrize(
    ("shortage", "received", "backlog", "orders"),
    [
        ("backorder", [0, 5, 3], [3, 0, 0], [8, 0, 0]),
        ("expedite", [0, 8, 0], [3, 0, 0], [8, 0, 0]),
        ("lost_sales", [0, 5, 3], [0, 0, 0], [8, 3, 0]),
    ],
)
def test_a_suppliers_shortage_reaches_its_customer_as_its_mode_says(
    shortage, received, backlog, orders
):
    retailer = {"demand": series([8, 0, 0]), "policy": base_stock(20)}
    scenario = pair(retailer, {"policy": base_stock(5), "shortage": shortage}, (0, 0, 3))
    trace = chainsim.trace(scenario)
    assert columns(of(trace, "retailer"), "received", "order") == [received, orders]
    assert of(trace, "manufacturer")["backlog"].tolist() == backlog
    assert of(chainsim.run(scenario).metrics, "manufacturer")["fill_rate"][0] < 1


def test_cycles_end_just_before_an_order_arrives():
    keys = {"policy": base_stock(10), "lead_time": 1, "review_period": 3}
    scenario = shop((0, 0, 8), demand=series([1, 2, 2, 2, 5, 1, 1, 1]), **keys)
    trace = chainsim.trace(scenario)
    assert columns(trace, "order", "backlog") == [
        [1, 0, 0, 6, 0, 0, 7, 0],
        [0, 0, 0, 0, 1, 0, 0, 0],
    ]
    assert chainsim.run(scenario).metrics["cycle_service_level"][0] == pytest.approx(2 / 3)


def test_an_order_is_negative_only_with_returns():
    def orders(returns):
        keys = {
            "forecaster": {"kind": "sma", "window": 1},
            "safety_stock": {"kind": "fixed", "units": 0},
            "policy": {"kind": "order_up_to", "returns": returns},
        }
        trace = chainsim.trace(shop((2, 0, 3), demand=series([10, 10, 2, 2, 5]), **keys))
        return trace["order"].tolist()

    assert (orders(False), orders(True)) == ([0, 0, 4], [-6, 2, 8])


def test_orders_are_rounded_up_to_whole_batches():
    scenario = shop((0, 0, 4), demand=series([3, 7, 1, 20]), policy=base_stock(30, batch_size=10))
    assert chainsim.trace(scenario)["order"].tolist() == [10, 0, 10, 20]


def test_rounding_noise_does_not_cost_a_batch():
    scenario = shop((0, 0, 50), demand=series([0.3] * 50), policy=base_stock(1, batch_size=0.1))
    np.testing.assert_allclose(chainsim.trace(scenario)["order"], 0.3)


def test_over_ordering_has_the_thesis_distribution():
    """δ = s·p·ξ, with P(p = 1) = 0.3 and ξ gamma of shape 2 and rate 0.5: mean 4, variance 8."""
    walk = 5000 + np.random.default_rng(0).normal(0, 3, 6400).cumsum()
    policy = {"kind": "order_up_to", "over_ordering": {}}
    trace = chainsim.trace(shop((400, 0, 6000), demand=series(walk), forecaster=SES, policy=policy))
    draws = trace["over_order"] / np.diff(walk[:400]).std(ddof=1)
    assert (draws > 0).mean() == pytest.approx(0.3, abs=0.02)
    assert draws[draws > 0].mean() == pytest.approx(4, abs=0.25)
    assert draws[draws > 0].var() == pytest.approx(8, abs=1.5)
    gap = (trace["order_up_to"] - trace["position"]).clip(lower=0)
    np.testing.assert_allclose(trace["order"], gap + trace["over_order"])


def test_metrics_follow_their_definitions_on_the_trace():
    retailer = {"demand": AR1, "forecaster": SES, "lead_time": 1}
    scenario = pair(retailer, {"forecaster": SES, "lead_time": 3}, (60, 10, 50), replications=1)
    trace, metrics = chainsim.trace(scenario), chainsim.run(scenario).metrics
    rmse = {}
    for node, horizon in (("retailer", 2), ("manufacturer", 4)):
        rows, got = of(trace, node), of(metrics, node).iloc[0]
        errors = rows["demand"].rolling(horizon).sum() - rows["forecast"].shift(horizon)
        rmse[node] = np.sqrt((errors.tail(50 - horizon + 1) ** 2).mean())
        test, sales = rows.tail(50), of(trace, "retailer")["demand"].tail(50)
        assert got["cum_rmse"] == pytest.approx(rmse[node])
        assert got["rfu"] == pytest.approx(rmse[node] / rmse["retailer"])
        assert got["bwr"] == pytest.approx(test["order"].var() / sales.var())
        assert got["nsamp"] == pytest.approx(
            (test["on_hand"] - test["backlog"]).var() / sales.var()
        )


def test_the_run_continues_the_replay_without_a_jolt():
    retailer = {"demand": series([10.0] * 60), "forecaster": SES, "lead_time": 3}
    trace = chainsim.trace(pair(retailer, {"forecaster": SES, "lead_time": 2}, (40, 0, 20)))
    for column in ("order", "received", "shipped"):
        np.testing.assert_allclose(trace[column], 10)


def test_a_supplier_does_not_train_on_its_customers_start_up():
    seen = []

    class Spy:
        def fit(self, history, task):
            seen.append(history[0].copy())
            return self

        def update(self, demand):
            return demand[:, None]

    retailer = {
        "demand": series([10.0] * 60),
        "lead_time": 4,
        "forecaster": {"kind": "sma", "window": 6},
    }
    chainsim.run(pair(retailer, {"forecaster": Spy()}, (40, 0, 20)))
    np.testing.assert_allclose(seen[0], [10] * 34)


@pytest.mark.parametrize("value", [0.0, 0.1, 1e15])
@pytest.mark.parametrize("sharing", ["nis", "uis", "mis", "fis"])
def test_constant_demand_needs_no_safety_stock_and_has_no_ratios(value, sharing):
    scenario = pair({"demand": series([value] * 100), "lead_time": 2}, {"sharing": sharing})
    trace, results = chainsim.trace(scenario), chainsim.run(scenario)
    np.testing.assert_allclose(trace["order"], value)
    np.testing.assert_allclose(trace["safety_stock"], 0, atol=1e-12 * value)
    assert results.metrics[["bwr", "rfu", "nsamp"]].isna().all(axis=None)
    assert (results.metrics["cycle_service_level"] == 1).all()
    assert results.summary().query("metric == 'bwr'")["left_out"].tolist() == [1, 1]
    assert "no variation" in results.notes["note"][0]


def test_rounding_noise_is_reported_as_zero_and_a_dead_item_has_no_rfu():
    line = chainsim.run(shop(demand=series(0.3 + 0.1 * np.arange(100)), lead_time=2)).metrics
    assert line[["cum_rmse", "total_cost"]].to_numpy().tolist() == [[0, 0]]
    dead = {"demand": series([3, 0, 1, 4] * 10 + [0] * 60), "forecaster": SES}
    assert chainsim.run(pair(dead, {})).metrics["rfu"].isna().all()
