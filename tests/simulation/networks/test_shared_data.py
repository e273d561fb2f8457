"""What a supplier sees of the stores below it."""

import numpy as np
import pytest
from support import base_stock, of, periods, series

import chainsim

SALES = dict(zip("abc", np.random.default_rng(0).uniform(10, 30, (3, 40)), strict=True))


def trace_of(store=(), **supplier):
    """a and b order from the warehouse, two for each that they sell, and c from the factory."""
    usual = dict(store) or {"policy": base_stock(200, batch_size=35)}
    nodes = {name: usual | {"demand": series(values)} for name, values in SALES.items()}
    for name in "ab":
        nodes[name]["suppliers"] = {"warehouse": {"units": 2}}
    nodes["c"]["supplier"] = "factory"
    nodes["warehouse"] = usual | {"supplier": "factory"}
    nodes["factory"] = supplier
    return chainsim.trace(chainsim.Scenario(nodes=nodes, periods=periods(25, 0, 15)))


def seen(**keys):
    """A naive forecast of one period is the last value that was seen."""
    trace = trace_of(sharing="uis", forecaster="naive", **keys)
    return of(trace, "factory")["forecast"].to_numpy(), trace


@pytest.mark.parametrize("delay", [0, 3])
def test_a_node_sees_the_sales_of_all_stores_below_it_in_its_own_units(delay):
    total = 2 * (SALES["a"] + SALES["b"]) + SALES["c"]
    forecasts, trace = seen(reporting_delay=delay)
    np.testing.assert_allclose(forecasts, total[25 - delay : 40 - delay])
    np.testing.assert_allclose(of(trace, "factory")["point_of_sale"], total[25:])


def test_orders_stand_in_for_the_stores_that_do_not_share():
    forecasts, trace = seen(shared_by=["warehouse"])
    expected = 2 * (SALES["a"] + SALES["b"])[25:] + of(trace, "c")["order"]
    np.testing.assert_allclose(forecasts, expected)
    forecasts, trace = seen(shared_by=[])
    np.testing.assert_allclose(forecasts, of(trace, "factory")["demand"])
    forecasts, trace = seen(shared_by=["a", "c"])
    silent = SALES["b"][:25].sum() / (SALES["a"] + SALES["b"])[:25].sum()
    expected = (2 * SALES["a"] + SALES["c"])[25:] + silent * of(trace, "warehouse")["order"]
    np.testing.assert_allclose(forecasts, expected)


def test_late_data_is_forecast_further_ahead():
    weekly = {"kind": "seasonal_naive", "season_length": 4}
    shop = {"demand": series([1, 10, 100, 1000] * 8), "policy": base_stock(2000), "supplier": "b"}
    supplier = {"sharing": "uis", "forecaster": weekly, "reporting_delay": 2}
    study = chainsim.Scenario(nodes={"a": shop, "b": supplier}, periods=periods(20, 0, 4))
    assert of(chainsim.trace(study), "b")["forecast"].tolist() == [10, 100, 1000, 1]


@pytest.mark.parametrize(("order_delay", "reporting_delay"), [(0, 0), (2, 0), (0, 1), (1, 2)])
def test_plans_and_the_rest_add_up_to_a_perfect_forecast_of_a_known_season(
    order_delay, reporting_delay
):
    known = {"forecaster": {"kind": "seasonal_naive", "season_length": 4}}
    sharing = {
        "sharing": "projected_orders",
        "shared_by": ["a"],
        "reporting_delay": reporting_delay,
    }
    nodes = {
        "a": known | {"demand": series([5, 9, 30, 2] * 15), "review_period": 2},
        "b": {"demand": series([7, 1, 1, 4] * 15), "policy": base_stock(50), "supplier": "depot"},
        "depot": known | sharing | {"demand": series([3, 3, 8, 0] * 15), "lead_time": 2},
    }
    nodes["a"]["suppliers"] = {"depot": {"units": 3, "order_delay": order_delay, "lead_time": 1}}
    trace = of(chainsim.trace(chainsim.Scenario(nodes=nodes, periods=periods(40, 5, 15))), "depot")
    assert trace["demand"].std() > 10
    np.testing.assert_allclose(trace["error"][5:], 0, atol=1e-9)
