"""Random lead times."""

import numpy as np
import pytest
from support import assert_mean_is, base_stock, series, shop

import chainsim

UNIFORM = {"kind": "uniform", "low": 1, "high": 5}


def delays(lead_time, periods=1500):
    """Every order has its own size, so that its arrival can be told from the others."""
    demand = series(1 + np.arange(periods) / 1e4)
    simulation = chainsim.Simulation(
        shop((0, 0, periods), demand=demand, policy=base_stock(50), lead_time=lead_time)
    )
    simulation.run_until()
    arrivals = simulation.events().query("event == 'shipment'")
    ordered = np.rint((arrivals["units"] - 1) * 1e4).astype(int)
    return (arrivals["period"] - ordered - 1).set_axis(ordered).sort_index()[: periods - 50]


@pytest.mark.parametrize(
    ("lead_time", "chances"),
    [
        (UNIFORM, [0, 0.2, 0.2, 0.2, 0.2, 0.2]),
        ({"kind": "geometric", "p": 0.5}, [0.5, 0.25, 0.125]),
        ({"kind": "discrete", "values": [0, 3], "weights": [1, 3]}, [0.25, 0, 0, 0.75]),
    ],
)
def test_each_shipment_draws_its_own_lead_time(lead_time, chances):
    drawn = delays(lead_time)
    assert drawn.index.tolist() == list(range(1450))
    np.testing.assert_allclose(np.bincount(drawn)[: len(chances)] / len(drawn), chances, atol=0.035)


def test_a_shipment_kept_in_sequence_waits_for_the_one_before():
    free, queued = (delays(UNIFORM | {"crossing": crossing}, 300) for crossing in (True, False))
    assert (np.diff(free + free.index) < 0).any()
    np.testing.assert_array_equal(queued + queued.index, np.maximum.accumulate(free + free.index))


@pytest.mark.parametrize("crossing", [True, False])
def test_safety_stock_covers_the_variance_of_net_stock(crossing):
    """With i.i.d. demand and a known mean, orders equal demand and the variance is exact."""
    keys = {
        "demand": {"kind": "normal", "mean": 100, "sigma": 20},
        "forecaster": "true_model",
        "lead_time": UNIFORM | {"crossing": crossing},
        "service_level": 0.8413447,  # One standard deviation.
    }
    metrics = chainsim.run(shop((200, 1000, 1000), 200, **keys)).metrics
    safety_stock = metrics["mean_on_hand"] - metrics["mean_shortage"]
    assert_mean_is(safety_stock, np.sqrt((metrics["nsamp"] * metrics["demand_variance"]).mean()))
    assert_mean_is(metrics["cum_rmse"], safety_stock.mean())


def test_leaving_out_the_lead_times_own_variance_misses_the_target():
    keys = {
        "demand": {"kind": "normal", "mean": 100, "sigma": 20},
        "forecaster": "ses",
        "lead_time": UNIFORM,
    }
    sweep = {"sweep.nodes.shop.safety_stock.lead_time_variance": [True, False]}
    metrics = chainsim.run(shop(replications=100, **keys).replace(sweep)).metrics
    included, omitted = metrics.groupby("case")["cycle_service_level"].mean()
    assert included == pytest.approx(0.95, abs=0.015)
    assert omitted < 0.8
    with pytest.raises(chainsim.InputError, match="lead_time_variance has no effect"):
        shop(**keys | {"lead_time": 2}).replace(sweep)


def test_r_q_orders_whole_batches_at_or_below_the_reorder_level():
    policy = {"kind": "r_q", "quantity": 10, "reorder_level": 4}
    trace = chainsim.trace(shop((0, 0, 5), demand=series([5, 1, 3, 25, 1]), policy=policy))
    assert trace["position"].tolist() == [5, 4, 11, -14, 5]
    assert trace["order"].tolist() == [0, 10, 0, 20, 0]


def weekly(crossing):
    """No shipment can overtake: lead times differ by less than the review period."""
    lead_time = {"kind": "uniform", "low": 5, "high": 9, "crossing": crossing}
    keys = {"demand": {"kind": "normal", "mean": 100, "sigma": 10}, "forecaster": "ses"}
    return shop((70, 14, 350), 1, lead_time=lead_time, review_period=7, service_level=0.6, **keys)


def test_crossing_changes_nothing_where_it_cannot_happen():
    free, queued = (chainsim.trace(weekly(crossing))["order"] for crossing in (True, False))
    np.testing.assert_allclose(free, queued)


def test_a_cycle_ends_just_before_its_shipment_really_arrives():
    scenario = weekly(True)
    longer = chainsim.trace(scenario.replace({"periods.test": 351}))
    ends = longer[(longer["received"].shift(-1) > 0) & (longer["stage"] == "test")]
    service = chainsim.run(scenario).metrics["cycle_service_level"][0]
    assert service == pytest.approx((ends["backlog"] == 0).mean())
    assert 0.3 < service < 0.9


@pytest.mark.parametrize("method", ["cumulative", "kernel", "conformal", "pooled"])
def test_safety_stock_covers_a_lead_time_that_is_the_only_uncertainty(method):
    keys = {"demand": {"kind": "normal", "mean": 100, "sigma": 0}, "forecaster": "ses"}
    scenario = shop((100, 0, 100), 30, lead_time=UNIFORM, safety_stock=method, **keys)
    assert chainsim.run(scenario).metrics["cycle_service_level"].mean() > 0.9
