"""Small networks that can be worked by hand, and the faults that other simulators have had."""

import numpy as np
import pytest
from support import AR1, SES, base_stock, of, periods, series, shop

import chainsim

AMPLE = {"policy": base_stock(1000)}


def played(nodes, length, **keys):
    study = chainsim.Scenario(nodes=nodes, periods=periods(0, 0, length), **keys)
    simulation = chainsim.Simulation(study)
    simulation.run_until()
    return simulation.history(), simulation.links(), chainsim.run(study).metrics.set_index("node")


def link(links, supplier, customer):
    return links[(links["supplier"] == supplier) & (links["customer"] == customer)]


def store(values, level=100, **keys):
    return {"demand": series(values), "policy": base_stock(level), **keys}


class SmallestFirst:
    def start(self, task):
        def unfilled(claims):
            largest = claims.owed == claims.owed.max(axis=0)
            return claims.short * largest / largest.sum(axis=0)

        return unfilled


@pytest.mark.parametrize(
    ("allocation", "to_a", "to_b"),
    [
        ("oldest_first", [6, 4 + 2 * 2 / 14, 6 * 2 / 14], [0, 2 * 12 / 14, 6 * 12 / 14]),
        ("proportional", [6, 6 * 6 / 18, 2], [0, 6 * 12 / 18, 4]),
        ({"kind": "priority", "order": ["b"]}, [6, 0, 0], [0, 6, 6]),
        (SmallestFirst(), [6, 6, 0], [0, 0, 6]),
    ],
    ids=["oldest", "proportional", "priority", "own"],
)
def test_short_stock_is_divided_by_the_rule(allocation, to_a, to_b):
    """The depot ships 6 a period. In the second, a is owed 4 old and 2 new units, and b 12 new."""
    depot = AMPLE | {"shipping_capacity": 6, "allocation": allocation}
    nodes = {"a": store([10, 2, 0], supplier="depot"), "b": store([0, 12, 0], supplier="depot")}
    _, links, metrics = played(nodes | {"depot": depot}, 3)
    assert link(links, "depot", "a")["shipped"].tolist() == pytest.approx(to_a)
    assert link(links, "depot", "b")["shipped"].tolist() == pytest.approx(to_b)
    on_time = 6 + max(0, to_a[1] - 4) + to_b[1]
    assert metrics["fill_rate"]["depot"] == pytest.approx(on_time / 24)


def test_a_users_allocation_cannot_make_or_lose_stock():
    class Generous:
        def start(self, task):
            return lambda claims: 0 * claims.owed

    nodes = {"a": store([9], supplier="depot"), "depot": store([9], 1, allocation=Generous())}
    with pytest.raises(chainsim.InputError, match=r"depot\.allocation returned .* claims\.short"):
        played(nodes, 1)


def test_a_node_serves_its_own_customers_and_the_nodes_below_it():
    first = {"kind": "priority", "order": ["depot"]}
    nodes = {"a": store([8], supplier="depot"), "depot": store([5], 10, allocation=first)}
    trace, links, _ = played(nodes, 1)
    assert of(trace, "depot").loc[0, ["demand", "shipped", "backlog"]].tolist() == [13, 10, 3]
    assert link(links, "depot", "a")[["shipped", "owed"]].to_numpy().tolist() == [[5, 3]]


def test_an_assembler_waits_for_its_last_part_and_pays_for_the_others():
    links = {"frames": {"units": 1, "lead_time": 2}, "wheels": {"units": 2, "holding_cost": 0.5}}
    nodes = {"line": store([3, 0, 0, 0], 3, suppliers=links), "frames": AMPLE, "wheels": AMPLE}
    trace, links, metrics = played(nodes, 4)
    assert of(trace, "wheels")["demand"].tolist() == [6, 0, 0, 0]
    assert of(trace, "line")["received"].tolist() == [0, 0, 0, 3]
    assert link(links, "wheels", "line")["waiting"].tolist() == [0, 6, 6, 0]
    assert metrics["holding_cost"]["line"] == (3 + 12 * 0.5) / 4


def test_an_assembler_orders_a_cancelled_part_again():
    wheels = {"policy": base_stock(4), "shortage": "lost_sales"}
    links = {"frames": {"units": 1}, "wheels": {"units": 2}}
    nodes = {"line": store([3, 0, 0], suppliers=links), "frames": AMPLE, "wheels": wheels}
    trace, _, _ = played(nodes, 3)
    assert of(trace, "wheels")["demand"].tolist() == [6, 2, 0]
    assert of(trace, "frames")["demand"].tolist() == [3, 0, 0]
    assert of(trace, "line")["received"].tolist() == [0, 2, 1]


def test_production_is_spread_over_periods_by_its_capacity():
    trace, _, _ = played({"shop": store([10, 0, 0, 0], production_capacity=4)}, 4)
    assert trace["order"].tolist() == [10, 0, 0, 0]
    assert trace["received"].tolist() == [0, 4, 4, 2]


def test_demand_beyond_shipping_capacity_is_lost_under_lost_sales():
    trace, _, _ = played({"shop": store([10, 3], shipping_capacity=4, shortage="lost_sales")}, 2)
    assert trace[["shipped", "lost", "order"]].to_numpy().tolist() == [[4, 6, 4], [3, 0, 3]]


@pytest.mark.parametrize(
    ("batch", "orders"), [({}, [7, 0, 0, 12, 12]), ({"batch_size": 5}, [10, 0, 0, 10, 10])]
)
def test_orders_keep_within_their_limits_and_each_costs_the_same(batch, orders):
    keys = {"min_order": 7, "max_order": 12, "order_cost": 5, "policy": base_stock(50, **batch)}
    trace, _, metrics = played({"shop": store([2, 0, 5, 30, 0]) | keys}, 5)
    assert trace["order"].tolist() == orders
    assert metrics["order_cost"]["shop"] == 3 * 5 / 5


def test_rounding_noise_sets_off_no_minimum_order():
    trace, _, _ = played({"shop": store([0.1, 0.2, 0.3, 0, 0, 0], 0.7, min_order=0.6)}, 6)
    assert trace["order"].tolist() == [0.6, 0, 0, 0, 0, 0]


def test_negative_opening_stock_is_refused_and_never_arises():
    with pytest.raises(chainsim.InputError, match="opening_stock is -3; give a number of units, 0"):
        shop(demand=AR1, opening_stock=-3)
    low = {"kind": "fixed", "units": -5000}
    opening = chainsim.Simulation(shop(demand=AR1, forecaster=SES, safety_stock=low))["shop"]
    assert (opening.on_hand, opening.backlog) == (0, 0)


def test_given_opening_stock_replaces_what_training_leaves():
    opening = chainsim.Simulation(shop(demand=AR1, lead_time=2, opening_stock=7))["shop"]
    assert opening.on_hand == 7
    assert opening.position == pytest.approx(7 + opening.on_order)
    assert opening.on_order > 400


def test_a_zero_lead_time_delivers_in_the_next_period():
    trace, _, _ = played({"shop": store([5, 0, 0], supplier="depot"), "depot": AMPLE}, 3)
    assert of(trace, "shop")["received"].tolist() == [0, 5, 0]


def test_a_delay_on_the_order_holds_up_the_supplier_and_lengthens_the_horizon():
    nodes = {"shop": store([5, 0, 0, 0, 0], supplier="depot", order_delay=2, lead_time=1)}
    trace, _, _ = played(nodes | {"depot": AMPLE}, 5)
    assert of(trace, "depot")["demand"].tolist() == [0, 0, 5, 0, 0]
    assert of(trace, "shop")["received"].tolist() == [0, 0, 0, 0, 5]
    delayed, slow = (
        chainsim.trace(shop(demand=AR1, forecaster=SES, **keys))
        for keys in ({"order_delay": 2, "lead_time": 1}, {"lead_time": 3})
    )
    np.testing.assert_allclose(delayed[["order", "on_hand"]], slow[["order", "on_hand"]], atol=1e-9)


def test_two_suppliers_are_not_each_sent_the_whole_order():
    links = {"a": {"share": 0.75}, "b": {"share": 0.25, "lead_time": 1}}
    trace, _, _ = played({"shop": store([8, 0, 0], suppliers=links), "a": AMPLE, "b": AMPLE}, 3)
    assert [of(trace, name)["demand"][0] for name in "ab"] == [6, 2]
    assert of(trace, "shop")["received"].tolist() == [0, 6, 2]
    with pytest.raises(chainsim.InputError, match="a, b cannot each be sent the whole order"):
        played({"shop": store([8], suppliers={"a": {}, "b": {}}), "a": AMPLE, "b": AMPLE}, 1)


def test_stock_on_order_counts_in_the_position_wherever_it_is():
    """In the post, in the supplier's backlog, on the road, or waiting for capacity."""
    keys = {"supplier": "depot", "order_delay": 1, "lead_time": 1, "production_capacity": 1}
    nodes = {"shop": store([9] + [0] * 7, **keys), "depot": {"policy": base_stock(2)}}
    assert of(played(nodes, 8)[0], "shop")["order"].tolist() == [9] + [0] * 7


def test_no_two_replications_or_stores_repeat_a_seed():
    group = {"members": 3, "demand": AR1, "policy": base_stock(300)}
    study = chainsim.Scenario(groups={"s": group}, periods=periods(0, 0, 5), sweep={"seed": [0, 1]})
    assert chainsim.run(study).metrics["mean_demand"].nunique() == 2 * 100 * 3


def test_costs_are_means_per_period_whatever_the_length():
    keys = {"lead_time": 1, "transit_cost": 0.5, "order_cost": 3, "opening_flow": 4}
    for length in (5, 50):
        costs = played({"shop": store([4] * length, 10, **keys)}, length)[2].loc["shop"]
        assert costs[["holding_cost", "transit_cost", "order_cost"]].tolist() == [2, 4, 3]
        assert costs["total_cost"] == 9


def steady(disruption, length=14):
    """A shop that holds 10 units spare and sells 10 a period, from a depot."""
    nodes = {"shop": store([10] * length, 20, supplier="depot"), "depot": AMPLE}
    return played(nodes, length, disruptions={"it": disruption})


@pytest.mark.parametrize(("lasts", "recovers_in"), [(0, np.nan), (1, 0), (3, 1)])
def test_an_outage_is_felt_once_the_stock_runs_out(lasts, recovers_in):
    trace, _, metrics = steady({"kind": "outage", "node": "depot", "start": 2, "periods": lasts})
    assert of(trace, "depot")["shipped"][2 : 3 + lasts].tolist() == [0] * lasts + [10 + 10 * lasts]
    assert of(trace, "shop")["backlog"].max() == max(0, 10 * lasts - 10)
    np.testing.assert_equal(metrics["time_to_recover"]["shop"], recovers_in)


def test_a_node_that_is_still_short_at_the_end_has_not_recovered():
    _, _, metrics = steady({"kind": "outage", "node": "depot", "start": 10, "periods": 3})
    assert metrics["recovered"].to_dict() == {"shop": 0, "depot": 1}
    assert np.isnan(metrics["time_to_recover"]["shop"])


@pytest.mark.parametrize(("length", "recovered"), [(24, 0), (30, 0), (60, 1)])
def test_a_node_has_not_recovered_while_the_damage_is_still_on_its_way(length, recovered):
    depot = {"policy": base_stock(10), "shipping_capacity": 12}
    nodes = {"shop": store([10] * length, 50, supplier="depot", lead_time=4), "depot": depot}
    outage = {"kind": "outage", "node": "depot", "start": 20, "periods": 2}
    assert played(nodes, length, disruptions={"it": outage})[2]["recovered"]["shop"] == recovered


def test_a_shift_in_the_order_cycle_is_not_a_slow_recovery():
    """The lost stock is reordered within a cycle of three periods, and takes three to arrive."""
    policy = {"kind": "r_q", "reorder_level": 20, "quantity": 30}
    node = {"demand": {"kind": "poisson", "mean": 10}, "lead_time": 2, "policy": policy}
    loss = {"kind": "loss", "node": "shop", "start": 20, "share": 0.5}
    study = chainsim.Scenario(
        nodes={"shop": node}, periods=periods(0, 0, 150), disruptions={"it": loss}
    )
    assert chainsim.run(study).metrics["time_to_recover"].mean() < 3 + 3


def test_a_cycle_fails_if_stock_runs_out_before_either_share_arrives():
    links = {"a": {"share": 0.55, "lead_time": 3}, "b": {"share": 0.45, "lead_time": 2}}
    node = store([100] * 60, 580, suppliers=links, review_period=4)
    study = chainsim.Scenario(
        nodes={"shop": node, "a": AMPLE, "b": AMPLE}, periods=periods(0, 20, 40)
    )
    assert of(chainsim.run(study).metrics, "shop")["cycle_service_level"].item() == 0


def test_an_echelon_opens_with_what_the_stock_below_it_leaves():
    depot = {"policy": {"kind": "echelon_base_stock", "level": 120}}
    nodes = {"shop": store([0], 20, supplier="depot", opening_stock=100), "depot": depot}
    assert played(nodes, 1)[0]["on_hand"].tolist() == [100, 20]


def test_a_delayed_link_is_overtaken_by_later_shipments():
    trace, _, metrics = steady({"kind": "delay", "node": "shop", "by": 4, "start": 2, "periods": 2})
    assert of(trace, "shop")["received"][2:9].tolist() == [10, 0, 0, 10, 10, 20, 20]
    assert metrics["time_to_recover"]["shop"] == 3


def test_lost_stock_is_ordered_again():
    trace, _, _ = steady({"kind": "loss", "node": "shop", "share": 0.5, "start": 3})
    assert of(trace, "shop")[["destroyed", "order"]][2:5].to_numpy().tolist() == [
        [0, 10],
        [5, 15],
        [0, 10],
    ]


@pytest.mark.parametrize("length", [{"recovery": 0.25}, {"periods": 4}], ids=str)
def test_random_outages_take_up_their_long_run_share_of_periods(length):
    """Up for 1 / 0.05 periods on average, then down for 4."""
    outage = {"kind": "outage", "node": "shop", "probability": 0.05, **length}
    node = {"demand": series([1] * 550), "shortage": "lost_sales", **AMPLE}
    keys = {"periods": periods(0, 50, 500), "replications": 400, "disruptions": {"it": outage}}
    metrics = chainsim.run(chainsim.Scenario(nodes={"shop": node}, **keys)).metrics
    assert metrics["fill_rate"].mean() == pytest.approx(20 / 24, abs=0.007)
    assert (metrics["time_to_recover"] == 0).all()
