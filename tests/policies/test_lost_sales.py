"""The policies that weigh the outcomes of coming demand, and nodes that see only their sales."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chainsim
from chainsim.policies.coming_demand import OUTCOMES, set_outcomes

POISSON = {"kind": "poisson", "mean": 5}
NORMAL = {"kind": "normal", "mean": 100, "sigma": 25}


def means(shop, sweep=None, runs=20, test=600):
    shop = {"forecaster": {"kind": "sma", "window": 100}} | shop
    periods = {"train": 200, "burn_in": 20, "test": test}
    keys = {"sweep": {f"nodes.shop.{k}": v for k, v in sweep.items()}} if sweep else {}
    study = chainsim.Scenario(nodes={"shop": shop}, periods=periods, replications=runs, **keys)
    return chainsim.run(study, workers=1).metrics.groupby("case").mean(numeric_only=True)


def test_outcomes_of_small_counts_are_negative_binomial_quantiles():
    outcomes = np.empty(OUTCOMES)
    set_outcomes(outcomes, 4.0, 3.0, True)
    shares = (np.arange(OUTCOMES) + 0.5) / OUTCOMES
    assert outcomes.tolist() == stats.nbinom.ppf(shares, 2, 1 / 3).tolist()


def test_projected_stock_is_near_zipkins_optimum_and_beats_order_up_to():
    shop = {"demand": POISSON, "lead_time": 4, "shortage": "lost_sales", "shortage_cost": 4}
    policies = ["projected_stock", {"kind": "projected_stock", "level": 6.75}, "order_up_to"]
    by_costs, tuned, plain = means(shop, {"policy": policies})["total_cost"]
    assert by_costs == pytest.approx(4.73, rel=0.04)
    assert tuned == pytest.approx(4.73, rel=0.04)
    assert plain > 1.3 * 4.73


@pytest.mark.parametrize("measure", ["cycle_service_level", "fill_rate"])
@pytest.mark.parametrize("review_period", [1, 3])
def test_projected_stock_meets_its_target(measure, review_period):
    shop = {"demand": NORMAL, "lead_time": 4, "shortage": "lost_sales", "service_level": 0.85}
    shop |= {"policy": "projected_stock", "service_measure": measure}
    achieved = means(shop | {"review_period": review_period})[measure][0]
    assert achieved == pytest.approx(0.85, abs=0.02)


@pytest.mark.parametrize("measure", ["cycle_service_level", "fill_rate"])
@pytest.mark.parametrize("fixed_quantity", [False, True])
def test_min_max_meets_its_target_with_economic_orders(measure, fixed_quantity):
    shop = {"demand": NORMAL, "lead_time": 2, "order_cost": 1250, "service_measure": measure}
    shop["policy"] = {"kind": "min_max", "fixed_quantity": fixed_quantity, "batch_size": 20}
    result = means(shop).iloc[0]
    assert result[measure] == pytest.approx(0.95, abs=0.015)
    assert 100 / (result["order_cost"] / 1250) == pytest.approx(500, rel=0.06)  # √(2 K d / h)


def test_a_node_that_sees_only_sales_spirals_down_unless_it_notes_stockouts():
    shop = {"demand": NORMAL, "shortage": "lost_sales", "service_level": 0.7, "lead_time": 0}
    shop["safety_stock"] = "textbook"
    shop["forecaster"] = {"kind": "sma", "window": 30}
    sees = ["demand", "sales", "sales_and_stockouts"]
    whole, sales, cured = means(shop, {"sees": sees})["cycle_service_level"]
    assert sales < whole - 0.1
    assert cured == pytest.approx(whole, abs=0.05)


def test_steering_by_units_is_refused_without_a_fill_rate():
    with pytest.raises(chainsim.InputError, match="by_units has no effect"):
        means({"demand": NORMAL, "safety_stock": {"kind": "pooled_quantile", "by_units": True}})


def test_sees_is_refused_where_no_sale_is_lost():
    with pytest.raises(chainsim.InputError, match="sees has no effect"):
        means({"demand": NORMAL, "sees": "sales"})


def test_a_demand_file_fills_in_the_periods_that_were_out_of_stock(tmp_path):
    stock = np.where(np.arange(60) < 50, 9, 0)
    table = pd.DataFrame({"week": range(60), "sold": 20 * (stock > 0), "left": stock})
    table.to_csv(tmp_path / "sales.csv", index=False)
    demand = {"kind": "file", "path": tmp_path / "sales.csv", "in_stock": "left"}
    shop = {"demand": demand, "forecaster": "ses"}
    study = chainsim.Scenario(nodes={"shop": shop}, periods={"train": 50, "burn_in": 0, "test": 10})
    assert chainsim.run(study, workers=1).metrics["mean_demand"][0] == pytest.approx(20, abs=1)


@pytest.mark.parametrize("review_period", [1, 4])
def test_a_part_of_a_period_counts_as_a_part(review_period):
    shop = {"demand": {"kind": "series", "values": [10] * 900}, "lead_time": 1.4}
    shop |= {"review_period": review_period}
    levels = [10 * (1.4 + review_period) - less for less in (0, 0.5)]
    policies = [{"kind": "base_stock", "level": level} for level in levels]
    assert means(shop, {"policy": policies}, runs=1)["cycle_service_level"].tolist() == [1, 0]


@pytest.mark.parametrize(("mean", "sigma"), [(1.43, 0.7), (10, 3), (2, 0.3)])
def test_a_gamma_lead_time_has_its_mean_and_sigma(mean, sigma):
    node = chainsim.Node(lead_time={"kind": "gamma", "mean": mean, "sigma": sigma})
    chances = node.lead_time.probabilities()
    times = np.arange(len(chances))
    assert chances @ times == pytest.approx(mean, rel=0.005)
    assert np.sqrt(chances @ (times - mean) ** 2) == pytest.approx(sigma, rel=0.01)


def test_packs_and_minimum_orders_of_an_item_table_equal_those_of_a_node(tmp_path):
    sold = np.random.default_rng(0).poisson(8, (80, 2))
    pd.DataFrame({"week": range(80), "a": sold[:, 0], "b": sold[:, 1]}).to_csv(
        tmp_path / "sales.csv", index=False
    )
    demand = {"kind": "file", "path": tmp_path / "sales.csv", "layout": "item_columns"}

    def stock(pack, least, **keys):
        shop = {"demand": demand, "forecaster": "ses", "min_order": least}
        shop["policy"] = {"kind": "min_max", "batch_size": pack}
        periods = {"train": 40, "burn_in": 0, "test": 40}
        study = chainsim.Scenario(nodes={"shop": shop}, periods=periods, **keys)
        return chainsim.run(study, workers=1).metrics["mean_on_hand"].tolist()

    table = pd.DataFrame({"item": ["b"], "policy.batch_size": [12], "min_order": [30]})
    assert stock(5, 0, item_table=table) == [stock(5, 0)[0], stock(12, 30)[1]]
