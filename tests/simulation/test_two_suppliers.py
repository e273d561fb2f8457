"""Purchase costs, orders that a policy divides, and shares that move."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import base_stock, periods, series, shop

import chainsim
from analysis import dual_sourcing

SOURCES = {
    "quick": {"unlimited": True, "lead_time": 0, "purchase_cost": 10},
    "slow": {"unlimited": True, "lead_time": 2},
}
DUAL = {"kind": "dual_index", "quick_level": 4, "level": 9}


def ordered(study):
    simulation = chainsim.Simulation(study)
    simulation.run_until()
    links = simulation.links().query("customer == 'shop'")
    return links.groupby("supplier")["ordered"].agg(list).to_dict()


def test_the_dual_index_expedites_only_what_the_next_arrivals_do_not_cover():
    study = shop((0, 0, 4), demand=series([4, 4, 4, 0]), suppliers=SOURCES, policy=DUAL)
    assert ordered(study) == {"quick": [0, 3, 0, 0], "slow": [4, 1, 4, 0]}
    assert chainsim.run(study).metrics["purchase_cost"].item() == 10 * 3 / 4


def test_the_cap_holds_back_slow_orders():
    policy = DUAL | {"kind": "capped_dual_index", "cap": 2}
    study = shop((0, 0, 4), demand=series([4, 4, 4, 0]), suppliers=SOURCES, policy=policy)
    assert ordered(study) == {"quick": [0, 3, 2, 0], "slow": [2, 2, 2, 1]}


def test_the_best_capped_dual_index_costs_what_value_iteration_gives():
    """Gijsbrechts and others (2022) find no gap in this case."""
    policies = [
        {"kind": "capped_dual_index", "quick_level": 4, "level": level, "cap": cap}
        for level in (6, 7, 8, 9)
        for cap in (1, 2)
    ]
    sweep = {"nodes.shop.policy": policies}
    study = dual_sourcing.scenario_of(2, 5, policies[0], replications=300, sweep=sweep)
    costs = chainsim.run(study).metrics["total_cost"].to_numpy().reshape(len(policies), -1)
    best = costs[costs.mean(axis=1).argmin()]
    assert abs(best.mean() - dual_sourcing.OPTIMA[2, 5]) < 4 * stats.sem(best)


class QuickIfShort:
    uses_forecast, divides_orders = False, True

    def __init__(self, slip=0):
        self.slip = slip

    def start(self, task):
        assert task.lead_times == {"quick": 0, "slow": 2}

        def order(now):
            units = np.maximum(6 - now.position, 0)
            quick = units * (now.position < now.on_order)
            return chainsim.Order(
                units, by_supplier={"quick": quick + self.slip, "slow": units - quick}
            )

        return order


def test_a_users_policy_divides_its_order():
    study = shop((0, 0, 2), demand=series([4, 4]), suppliers=SOURCES, policy=QuickIfShort())
    assert ordered(study) == {"quick": [0, 4], "slow": [4, 0]}


def test_parts_that_do_not_add_up_to_the_order_are_refused():
    study = shop((0, 0, 2), demand=series([4, 4]), suppliers=SOURCES, policy=QuickIfShort(1))
    with pytest.raises(chainsim.InputError, match="add up to the quantity"):
        chainsim.run(study)


def test_a_supplier_trains_on_the_orders_that_the_policy_sent_it():
    links = {"quick": {"lead_time": 0}, "slow": {"lead_time": 2}}
    policy = {"kind": "dual_index", "quick_level": 0, "level": 30}
    mean = {"forecaster": {"kind": "sma", "window": 10}}
    nodes = {"shop": {"demand": series([4] * 40), "suppliers": links, "policy": policy}}
    study = chainsim.Scenario(
        nodes=nodes | {"quick": mean, "slow": mean}, periods=periods(30, 0, 9)
    )
    opening = chainsim.Simulation(study)
    assert (opening["quick"].forecast, opening["slow"].forecast) == (0, 4)


def test_unlimited_suppliers_survive_a_graph_and_are_no_nodes_of_the_results():
    study = shop((0, 0, 4), demand=series([4, 4, 4, 0]), suppliers=SOURCES, policy=DUAL)
    results, again = chainsim.run(study), chainsim.Scenario.from_graph(study.to_graph())
    assert list(results.network()) == ["shop"]
    pd.testing.assert_frame_equal(chainsim.run(again).metrics, results.metrics)


@pytest.mark.parametrize("shares", [(0.75, 0.25), (1, 0)])
def test_a_share_moves_to_the_other_supplier_while_one_is_out(shares):
    links = {"east": {"share": shares[0]}, "west": {"share": shares[1]}}
    stocked = {"policy": base_stock(50)}
    nodes = {"shop": {"demand": series([8] * 4), "suppliers": links, "reroute": True, **stocked}}
    study = chainsim.Scenario(
        nodes=nodes | {"east": stocked, "west": stocked},
        periods=periods(0, 0, 4),
        disruptions={"fire": {"kind": "outage", "node": "east", "start": 1, "periods": 2}},
    )
    east, west = 8 * np.array(shares)
    assert ordered(study) == {"east": [east, 0, 0, east], "west": [west, 8, 8, west]}


class Watching:
    uses_forecast, uses_due, recent_periods = False, True, 2

    def start(self, task):
        def order(now):
            shown = {f"due_{at + 1}": units for at, units in enumerate(now.due.T)}
            shown["before"] = now.recent_demand[:, 1]
            return chainsim.Order(np.maximum(20 - now.position, 0), None, shown)

        return order


def test_a_policy_is_shown_when_its_open_orders_will_arrive():
    keys = {"lead_time": 1, "order_delay": 1, "opening_flow": 7, "opening_stock": 0}
    trace = chainsim.trace(shop((0, 0, 8), demand=series(range(1, 9)), policy=Watching(), **keys))
    assert trace["due_1"][:-1].tolist() == trace["received"][1:].tolist()
    assert trace["due_2"][:-2].tolist() == trace["received"][2:].tolist()
    assert trace["before"].tolist() == list(range(8))


def test_a_random_lead_time_is_not_revealed_by_what_is_due():
    keys = {"lead_time": {"kind": "uniform", "low": 0, "high": 4}, "policy": Watching()}
    trace = chainsim.trace(shop((0, 0, 50), demand=series([3] * 50), **keys))
    due = trace.filter(like="due_")
    np.testing.assert_allclose(due.sum(axis=1), trace["on_order"] - trace["order"])
    assert set(due["due_2"]) <= {0, 3} and trace["received"].max() > 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"policy": DUAL}, "needs two suppliers of the same goods, and the node has 1"),
        ({"policy": QuickIfShort()}, "is QuickIfShort, which needs two suppliers"),
        ({"policy": DUAL, "suppliers": dict.fromkeys("ab", SOURCES["slow"])}, "take as long"),
        ({"reroute": True}, "reroute has no effect, because no outage hits a supplier"),
        ({"suppliers": {"far": {}}}, "For a source outside the network, give it unlimited = true"),
    ],
)
def test_what_needs_a_second_supplier_is_refused_without_one(keys, message):
    with pytest.raises(chainsim.InputError, match=message):
        shop(demand={"kind": "poisson", "mean": 4}, **keys)


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_discrete_demand_follows_its_weights(correlation):
    demand = {"kind": "discrete", "values": [5, 0, 1, 9], "weights": [1, 1, 2, 0]}
    study = shop((0, 0, 600), demand=demand | {"correlation": correlation}, policy=base_stock(9))
    counts = chainsim.trace(study)["demand"].value_counts()
    assert set(counts.index) == {0, 1, 5}
    assert stats.chisquare(counts[[0, 1, 5]], [150, 300, 150]).pvalue > 0.001
