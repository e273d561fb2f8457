"""Networks and policies against textbook instances and closed forms."""

import numpy as np
import pytest
from scipy import stats
from support import AR1, ROOT, SES, assert_mean_is, base_stock, of, periods, series, shop

import chainsim
from chainsim.base.random_streams import Streams

NORMAL = {"kind": "normal", "mean": 100, "sigma": 10}
KNOWN = {"forecaster": "true_model", "safety_stock": {"kind": "fixed", "units": 0}}
LINEAR = {"kind": "order_up_to", "returns": True}


def test_the_beer_game_costs_204():
    metrics = chainsim.run(chainsim.load(ROOT / "scenarios" / "beer_game.toml")).metrics
    costs = 36 * metrics.query("case == 0")["total_cost"]
    assert costs.tolist() == pytest.approx([46, 50, 54, 54])


@pytest.mark.parametrize(
    ("kind", "levels"),
    [("base_stock", [6.49, 5.53, 10.69]), ("echelon_base_stock", [6.49, 12.02, 22.71])],
)
def test_the_serial_instance_costs_17_66_and_30_in_transit(kind, levels):
    nodes = {
        "1": {"supplier": "2", "holding_cost": 7, "transit_cost": 4, "shortage_cost": 37.12},
        "2": {"supplier": "3", "holding_cost": 4, "transit_cost": 2, "shortage_cost": 0},
        "3": {"lead_time": 1, "holding_cost": 2, "shortage_cost": 0},
    }
    nodes["1"]["demand"] = {"kind": "normal", "mean": 5, "sigma": 1}
    for node, level in zip(nodes.values(), levels, strict=True):
        node["policy"] = {"kind": kind, "level": level}
    study = chainsim.Scenario(nodes=nodes, replications=500, periods=periods(0, 10, 300))
    chain = chainsim.run(study).metrics.groupby("replication")[["total_cost", "transit_cost"]].sum()
    assert_mean_is(chain["transit_cost"], 30)
    assert_mean_is(chain["total_cost"] - chain["transit_cost"], 17.66)


def test_the_s_s_instance_costs_8_0341():
    policy = {"kind": "s_s", "reorder_level": 4, "level": 10}
    keys = {"demand": {"kind": "poisson", "mean": 6}, "shortage_cost": 4, "order_cost": 5}
    metrics = chainsim.run(shop((0, 20, 500), 1000, policy=policy, **keys)).metrics
    assert_mean_is(metrics["total_cost"], 8.0341)


@pytest.mark.parametrize(("time", "lead_time"), [(1, 0), (2, 2), (4, 1)])
def test_proportional_order_up_to_matches_disney_and_towill(time, lead_time):
    policy = {"kind": "proportional", "gain": 1 / time, "returns": True}
    study = shop((20, 50, 1500), 60, demand=NORMAL, policy=policy, lead_time=lead_time, **KNOWN)
    metrics = chainsim.run(study).metrics
    if time == 1:
        np.testing.assert_allclose(metrics["bwr"], 1)
        return
    assert_mean_is(metrics["bwr"], 1 / (2 * time - 1))
    assert_mean_is(metrics["nsamp"], lead_time + 1 + (time - 1) ** 2 / (2 * time - 1))


def test_days_of_cover_follows_the_forecast_of_each_coming_period():
    keys = {"forecaster": {"kind": "seasonal_naive", "season_length": 4}, "lead_time": 1}
    policy = {"kind": "days_of_cover", "days": 1.5}
    trace = chainsim.trace(
        shop((8, 0, 4), demand=series([1, 10, 100, 1000] * 3), policy=policy, **keys)
    )
    assert trace["order_up_to"].tolist() == [1110.5, 1106, 1061, 611]


def test_stermans_rule_with_full_weights_is_order_up_to():
    def orders(**keys):
        return chainsim.trace(shop((30, 10, 30), demand=AR1, forecaster=SES, **keys))["order"]

    sterman = orders(policy={"kind": "sterman", "target": 25})
    np.testing.assert_allclose(sterman, orders(safety_stock={"kind": "fixed", "units": 25}))


def stores(count, demand, /, store=(), windows=(30, 20, 1000), replications=60, **warehouse):
    group = {"members": count, "supplier": "warehouse", "demand": demand, **dict(store)}
    keys = {"periods": periods(*windows), "replications": replications}
    return chainsim.Scenario(groups={"store": group}, nodes={"warehouse": warehouse}, **keys)


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_a_warehouse_pools_the_risk_of_correlated_stores(correlation):
    demand, store = NORMAL | {"correlation": correlation}, {"policy": base_stock(130)}
    study = stores(4, demand, store, windows=(0, 5, 1000), policy=base_stock(500))
    warehouse = of(chainsim.run(study).metrics, "warehouse")
    assert_mean_is(warehouse["demand_variance"], 100 * (4 + 12 * correlation))
    np.testing.assert_allclose(warehouse["bwr"], 1)


@pytest.mark.parametrize(
    "demand",
    [
        AR1,
        {"kind": "garch", "mean": 50, "omega": 1, "alpha": 0.05, "beta": 0.8},
        {"kind": "lognormal", "mean": 100, "sigma": 10},
        {"kind": "gamma", "mean": 100, "sigma": 10},
        {"kind": "poisson", "mean": 80},
        {"kind": "negative_binomial", "mean": 80, "sigma": 12},
    ],
    ids=lambda demand: demand["kind"],
)
def test_correlation_ties_stores_together_and_keeps_their_distribution(demand):
    def sales(node, correlation):
        keys = chainsim.Node(demand=demand | {"correlation": correlation})
        blocks = keys.demand.generate(Streams(1, node, range(40)), 300).blocks
        return np.hstack(list(blocks))

    north, south, alone = sales("north", 0.6), sales("south", 0.6), sales("west", 0)
    assert np.corrcoef(north.ravel(), south.ravel())[0, 1] == pytest.approx(0.6, abs=0.04)
    assert (north.mean(), north.std()) == pytest.approx((alone.mean(), alone.std()), rel=0.05)


def test_a_tiers_bullwhip_is_that_of_its_summed_orders():
    """Lee, So and Tang's ratio holds for each store, and so for their sum."""
    store = KNOWN | {"policy": LINEAR, "lead_time": 1}
    results = chainsim.run(stores(3, AR1, store, policy=base_stock(9000, returns=True)))
    first = of(results.metrics, "store_1")
    assert_mean_is(first["tier_bwr"], 1 + 2 * 0.7 * (1 - 0.7**2) * (1 - 0.7**3) / 0.3)
    np.testing.assert_allclose(first["tier_bwr"], of(results.metrics, "warehouse")["bwr"])
    tiers = results.tiers().set_index(["tier", "metric"])["mean"]
    assert tiers[0, "bwr"] == pytest.approx(first["tier_bwr"].mean())
    assert tiers[0, "rfu"] == pytest.approx(1)
    by_node = results.metrics.groupby("node")["total_cost"].mean()
    assert tiers[0, "total_cost"] == pytest.approx(by_node.drop("warehouse").sum())


def test_rfu_is_beside_the_summed_errors_of_the_stores_and_of_a_nodes_own_customers():
    """With known means, orders equal demand, so errors differ only by their horizons."""
    keys = KNOWN | {"sharing": "uis", "lead_time": 3, "demand": NORMAL}
    warehouse = of(chainsim.run(stores(2, NORMAL, KNOWN, **keys)).metrics, "warehouse")
    assert_mean_is(warehouse["cum_rmse"], 10 * np.sqrt(3 * 4))
    assert_mean_is(warehouse["rfu"], np.sqrt(3 * 4 / (1 + 1 + 4)))


@pytest.mark.parametrize("estimator", ["cumulative", "sum", "regular", "exact", "percentile"])
def test_split_orders_are_protected_by_their_shares(estimator):
    """70% takes 2 periods and 30% takes 6, so net stock has variance σ²(2 + 4 × 0.3²)."""
    ample = {"policy": base_stock(1e4)}
    links = {"near": {"share": 0.7, "lead_time": 1}, "far": {"share": 0.3, "lead_time": 5}}
    node = {"demand": NORMAL, "forecaster": "true_model", "safety_stock": estimator}
    nodes = {"shop": node | {"suppliers": links}, "near": ample, "far": ample}
    study = chainsim.Scenario(nodes=nodes, replications=150, periods=periods(260, 100, 200))
    metrics = of(chainsim.run(study).metrics, "shop")
    stock = metrics["mean_on_hand"] - metrics["mean_shortage"]
    assert stock.mean() == pytest.approx(stats.norm.ppf(0.95) * 10 * np.sqrt(2.36), rel=0.03)
    assert metrics["cycle_service_level"].mean() == pytest.approx(0.95, abs=0.01)


def test_split_orders_with_random_lead_times_meet_their_target():
    ample, times = {"policy": base_stock(1e4)}, {"kind": "uniform", "low": 2, "high": 8}
    links = {"near": {"share": 0.5}, "far": {"share": 0.5, "lead_time": times}}
    node = {"demand": NORMAL, "forecaster": "true_model", "service_level": 0.8413447}
    nodes = {"shop": node | {"suppliers": links}, "near": ample, "far": ample}
    study = chainsim.Scenario(nodes=nodes, replications=100, periods=periods(100, 50, 600))
    metrics = of(chainsim.run(study).metrics, "shop")
    spread = np.sqrt((metrics["nsamp"] * metrics["demand_variance"]).mean())
    stock = metrics["mean_on_hand"] - metrics["mean_shortage"]
    assert (stock.mean(), metrics["cum_rmse"].mean()) == pytest.approx((spread, spread), rel=0.03)


ANY = {"kind": "uniform", "low": 0, "high": 6}
PARTS = {
    "four random": {name: {"units": 1, "lead_time": ANY} for name in "abcd"},
    "random and fixed": {"a": {"units": 1, "lead_time": ANY}, "b": {"units": 2, "lead_time": 4}},
    "random and split": {
        "a": {"units": 1, "lead_time": ANY},
        "b": {"share": 0.5, "lead_time": 3},
        "c": {"share": 0.5, "lead_time": 4},
    },
}


@pytest.mark.parametrize("links", PARTS.values(), ids=PARTS)
def test_an_assembler_plans_for_the_part_with_the_most_outstanding(links):
    """Its net stock then averages its safety stock, which is one standard deviation."""
    node = {"demand": NORMAL, "forecaster": "true_model", "service_level": 0.8413447}
    nodes = {name: {"policy": base_stock(1e4)} for name in links}
    nodes["shop"] = node | {"suppliers": links}
    study = chainsim.Scenario(nodes=nodes, replications=100, periods=periods(100, 50, 500))
    metrics = of(chainsim.run(study).metrics, "shop")
    spread = np.sqrt((metrics["nsamp"] * metrics["demand_variance"]).mean())
    stock = metrics["mean_on_hand"] - metrics["mean_shortage"]
    assert (stock.mean(), metrics["cum_rmse"].mean()) == pytest.approx((spread, spread), rel=0.05)


@pytest.mark.parametrize("review_period", [2, 4])
def test_split_orders_with_a_review_period_are_protected_at_their_low_point(review_period):
    ample = {"policy": base_stock(1e4)}
    links = {"near": {"share": 0.6, "lead_time": 1}, "far": {"share": 0.4, "lead_time": 4}}
    node = {"demand": NORMAL | {"sigma": 3}, "forecaster": "true_model", "suppliers": links}
    nodes = {"shop": node | {"review_period": review_period}, "near": ample, "far": ample}
    study = chainsim.Scenario(nodes=nodes, replications=100, periods=periods(200, 50, 400))
    service = of(chainsim.run(study).metrics, "shop")["cycle_service_level"]
    assert service.mean() == pytest.approx(0.95, abs=0.012)


def test_projected_orders_of_many_stores_err_only_by_what_nobody_knows():
    """An AR(1) store's next order is off by its shock times 1 + ρ + ρ² (Lee, So and Tang)."""
    store = KNOWN | {"policy": LINEAR, "lead_time": 1}
    study = stores(3, AR1, store, (500, 0, 500), sharing="projected_orders")
    errors = of(chainsim.run(study).metrics, "warehouse")["cum_rmse"]
    assert errors.mean() == pytest.approx(np.sqrt(3) * 10 * (1 + 0.7 + 0.49), rel=0.015)
