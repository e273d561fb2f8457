"""A node that quotes a service time ships that much later, and is short only if later still."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from support import SES, assert_mean_is, base_stock, of, pair, periods, series, shop

import chainsim

NORMAL = {"kind": "normal", "mean": 100, "sigma": 10}


def test_an_order_is_shipped_when_due_and_reordered_at_once():
    demand = series([5, 7, 9, 0, 0, 0])
    scenario = shop((0, 0, 6), demand=demand, lead_time=2, service_time=2, policy=base_stock(6))
    table = chainsim.trace(scenario)
    assert table["order"].tolist() == [5, 7, 9, 0, 0, 0]
    assert table["shipped"].tolist() == [0, 0, 5, 6, 7, 3]
    assert table["backlog"].tolist() == [0, 0, 0, 1, 3, 0]
    assert chainsim.run(scenario).metrics["fill_rate"].item() == pytest.approx(17 / 21)


def test_each_of_several_customers_waits_exactly_the_service_time():
    stores = {
        name: {"supplier": "depot", "demand": series(values), "policy": base_stock(20)}
        for name, values in {"a": [1, 2, 3, 0, 0, 0], "b": [6, 0, 4, 0, 0, 0]}.items()
    }
    depot = {"lead_time": 1, "service_time": 2, "policy": base_stock(0)}
    scenario = chainsim.Scenario(nodes=stores | {"depot": depot}, periods=periods(0, 0, 6))
    table = chainsim.trace(scenario)
    assert of(table, "a")["received"].tolist() == [0, 0, 0, 1, 2, 3]
    assert of(table, "b")["received"].tolist() == [0, 0, 0, 6, 0, 4]
    assert not of(table, "depot")[["on_hand", "backlog"]].to_numpy().any()


@pytest.mark.parametrize("review_period", [1, 3])
def test_a_forecasting_node_covers_its_suppliers_time_less_its_own(review_period):
    store = {"demand": NORMAL, "lead_time": 1, "service_time": 2, "review_period": review_period}
    store |= {"forecaster": "auto_arima", "service_level": 0.9}
    supplier = {"lead_time": 3, "service_time": 4, "policy": base_stock(0)}
    scenario = pair(store, supplier, (300, 20, 300), replications=100)
    assert scenario.cases[0].nodes["retailer"].horizon == 1 + 4 - 2 + review_period
    retailer = of(chainsim.run(scenario).metrics, "retailer")
    assert retailer["cycle_service_level"].mean() == pytest.approx(0.9, abs=0.015)


def test_a_placement_gives_its_service_where_only_one_node_holds_stock():
    store = {"demand": NORMAL, "lead_time": 1, "holding_cost": 1.1, "service_level": 0.9}
    placed = chainsim.guaranteed_service(pair(store, {"lead_time": 6}, (50, 20, 500)))
    assert placed.stages["net_time"].tolist() == [0, 9]
    assert placed.cost == pytest.approx(1.1 * NormalDist().inv_cdf(0.9) * 10 * np.sqrt(9))
    retailer = of(chainsim.run(placed.scenario).metrics, "retailer")
    assert_mean_is(retailer["cycle_service_level"], 0.9)


def test_a_case_is_the_same_alone_as_beside_others_with_service_times():
    lead_time = {"kind": "uniform", "low": 1, "high": 3}
    store = {"demand": NORMAL, "forecaster": SES, "lead_time": lead_time}
    scenario = pair(store, {"forecaster": SES, "lead_time": 2}, replications=3)
    keys = "nodes.retailer.service_time", "nodes.manufacturer.service_time"
    swept = chainsim.run(scenario.replace({f"sweep.{key}": [0, 1] for key in keys})).metrics
    for times, rows in swept.groupby(list(keys)):
        alone = chainsim.run(scenario.replace(dict(zip(keys, times, strict=True)))).metrics
        pd.testing.assert_series_equal(
            rows["total_cost"], alone["total_cost"], check_index=False, check_exact=True
        )


def test_a_service_time_that_leaves_nothing_to_forecast_is_refused():
    with pytest.raises(chainsim.InputError, match=r"service_time is 3.*at most 2"):
        shop(demand=NORMAL, lead_time=2, service_time=3)
