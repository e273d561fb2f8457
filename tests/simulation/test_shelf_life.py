"""Stock that has ages, and expires."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, base_stock, periods, series, shop

import chainsim
from analysis import perishables
from benchmarks.random_networks import Chance, random_network
from chainsim.cli import main
from chainsim.simulation.lanes.groups import alike_nodes
from chainsim.simulation.start import layout


def traced(demand, **keys):
    return chainsim.trace(shop((0, 0, len(demand)), demand=series(demand), **keys))


def test_a_unit_is_sold_in_the_period_that_it_arrives_and_the_two_after():
    trace = traced([1, 1, 1, 1], policy=base_stock(10), shelf_life=3)
    assert trace["expired"].tolist() == [0, 0, 7, 0]
    assert trace["on_hand"].tolist() == [9, 9, 2, 9]
    assert trace["order"].tolist() == [1, 1, 8, 1]
    assert trace[["age_0", "age_1"]].to_numpy().tolist() == [[9, 0], [1, 8], [1, 1], [8, 1]]


def test_what_expires_pays_the_cost_of_waste_and_no_holding_cost():
    keys = {"policy": base_stock(10), "shelf_life": 1, "waste_cost": 7, "purchase_cost": 3}
    row = chainsim.run(shop((0, 0, 2), demand=series([4, 6]), **keys)).metrics.iloc[0]
    assert (row.holding_cost, row.waste_cost, row.purchase_cost) == (0, 7 * 5, 3 * 10)
    assert (row.total_cost, row.mean_waste, row.waste_share, row.age_at_sale) == (65, 5, 0.5, 0)


@pytest.mark.parametrize(("issue", "expired", "age"), [("fifo", 2, 0.5), ("lifo", 6, 0.0)])
def test_newest_first_leaves_more_to_expire(issue, expired, age):
    study = shop((0, 0, 2), demand=series([4, 4]), policy=base_stock(10), shelf_life=2, issue=issue)
    row = chainsim.run(study).metrics.iloc[0]
    assert (2 * row.mean_waste, row.age_at_sale) == (expired, age)


def two_tiers(life, **shop_keys):
    nodes = {
        "shop": {"supplier": "depot", "lead_time": 1, "demand": series([5] * 40)},
        "depot": {"policy": base_stock(15), "shelf_life": life},
    }
    nodes["shop"] |= {"policy": base_stock(10), "shortage": "lost_sales", **shop_keys}
    study = chainsim.Scenario(nodes=nodes, periods=periods(0, 20, 20))
    return chainsim.run(study).metrics.set_index("node")


def test_goods_keep_their_age_from_tier_to_tier_and_grow_older_on_the_way():
    """By Little's law, the 10 units that stay overnight are two periods' sales."""
    assert two_tiers(9)["age_at_sale"].to_dict() == {"depot": 2, "shop": 4}


def test_goods_that_arrive_too_old_are_thrown_away_unsold():
    metrics = two_tiers(9, shelf_life=2)
    assert metrics.loc["shop", ["fill_rate", "waste_share"]].tolist() == [0, 1]


def test_goods_grow_older_while_they_wait_for_capacity():
    demand = series([8, 0] * 20)
    nodes = {
        "shop": {"supplier": "depot", "demand": demand, "policy": base_stock(8)},
        "depot": {"policy": base_stock(8), "shelf_life": 50},
    }

    def age(**keys):
        study = chainsim.Scenario(
            nodes=nodes | {"shop": nodes["shop"] | keys}, periods=periods(0, 20, 20)
        )
        return chainsim.run(study).metrics.set_index("node").loc["shop", "age_at_sale"]

    assert age(production_capacity=4) == age() == 3


@pytest.mark.parametrize("case", perishables.CASES, ids=str)
def test_base_stock_costs_are_those_of_de_moor(case):
    study = perishables.scenario_of(case, [base_stock(case.level)], replications=300)
    (costs,) = perishables.discounted_costs(study)
    assert abs(costs.mean() - case.base_stock_cost) < 4 * stats.sem(costs)


def test_ewa_replaces_the_stock_that_the_forecast_leaves_to_expire():
    keys = {"forecaster": "naive", "lead_time": 1, "shelf_life": 2, "opening_stock": 12}
    study = shop((1, 0, 1), demand=series([3, 3]), policy={"kind": "ewa", "level": 10}, **keys)
    state = chainsim.Simulation(study).step()["shop"]
    assert (state.position, state.workings["expiring"], state.order) == (9, 6, 7)


def test_ewa_orders_no_more_than_can_be_sold_in_one_life():
    keys = {"forecaster": "naive", "review_period": 5, "shelf_life": 2, "shortage": "lost_sales"}
    keys |= {"policy": "ewa", "safety_stock": {"kind": "fixed", "units": 1}}
    trace = chainsim.trace(shop((5, 0, 20), demand=series([3] * 25), **keys))
    assert trace["order"].max() == 2 * 3 + 1


def perishable_network(seed, life=None):
    study, chance, changes = random_network(seed), Chance(seed), {}
    for name in study.cases[0].nodes:
        if life or chance.of(0.6) or name == "n1_0":
            changes[f"nodes.{name}.shelf_life"] = life or chance.one_of([1, 2, 4, 7])
            changes[f"nodes.{name}.issue"] = chance.one_of(["fifo", "lifo"])
    return study.replace(changes)


@pytest.mark.parametrize("seed", range(400, 412))
def test_what_is_received_is_shipped_or_expires_or_is_held(seed):
    study = perishable_network(seed)
    simulation = chainsim.Simulation(study)
    opening = {name: simulation[name].on_hand for name in study.cases[0].nodes}
    simulation.run_until()
    for name, rows in simulation.history().dropna(subset="expired").groupby("node"):
        assert (rows[["on_hand", "expired"]] >= 0).all(axis=None)
        issued = rows["demand"] - rows["lost"] - rows["backlog"].diff().fillna(rows["backlog"])
        gone = (issued + rows["expired"] + rows["destroyed"]).cumsum()
        held = opening[name] + rows["received"].cumsum() - gone
        np.testing.assert_allclose(rows["on_hand"], held, atol=1e-7)
        np.testing.assert_allclose(rows.filter(like="age_").sum(axis=1), held, atol=1e-7)
    assert simulation.history()["expired"].sum() > 0


@pytest.mark.parametrize("seed", range(412, 420))
def test_a_life_too_long_to_matter_changes_no_result(seed):
    without = chainsim.run(random_network(seed), workers=1).metrics
    metrics = chainsim.run(perishable_network(seed, life=500), workers=1).metrics
    pd.testing.assert_frame_equal(metrics[list(without)], without, check_exact=True)
    assert not metrics["mean_waste"].any()


@pytest.mark.parametrize("seed", range(420, 425))
def test_waste_does_not_depend_on_how_nodes_are_grouped(seed, monkeypatch):
    together = chainsim.run(perishable_network(seed), workers=1).metrics
    monkeypatch.setattr(layout, "alike_nodes", lambda c: [[n] for g in alike_nodes(c) for n in g])
    apart = chainsim.run(perishable_network(seed), workers=1).metrics
    pd.testing.assert_frame_equal(together, apart, check_exact=True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"issue": "lifo"}, "issue has no effect, because its goods have no shelf_life"),
        ({"waste_cost": 2}, "waste_cost has no effect, because its goods have no shelf_life"),
        ({"policy": "ewa"}, "policy is ewa, which needs the ages of stock; give the node a shelf"),
        ({"shelf_life": 0}, "shelf_life is 0; give a whole number of periods, 1 or more"),
    ],
)
def test_ages_without_a_life_are_refused(keys, message):
    with pytest.raises(chainsim.InputError, match=message):
        shop(demand={"kind": "poisson", "mean": 4}, **keys)


def test_the_commands_show_waste_and_stock_by_age(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    study = [str(ROOT / "scenarios" / "perishable.toml"), "--set", "replications=2"]
    for words, heading in ((["run", *study], "Waste"), (["trace", *study], "age_3")):
        with pytest.raises(SystemExit):
            main(words)
        assert heading in capsys.readouterr().out
