"""The demand that stock-outs hide."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chainsim
from chainsim.demand.stockouts.estimator import HiddenDemand
from chainsim.demand.stockouts.history import chance_of_turning_away
from chainsim.demand.stockouts.tail_weight import TailWeight
from chainsim.theory.gamma_tail import GammaTail


def estimated(demand, stock):
    """The stand-ins and the expected demand, each as `(periods, items)`."""
    hidden, rows = HiddenDemand(demand.shape[1]), []
    for sales, ran_out in zip(np.minimum(demand, stock), demand >= stock, strict=True):
        rows.append(
            hidden.update(sales, ran_out, hidden.common_index(sales, ran_out, np.ones(len(sales))))
        )
    return np.swapaxes(rows, 0, 1)


@pytest.mark.parametrize(("bound", "shape"), [(0, 2), (30, 0.3), (70, 4), (500, 4), (1800, 100)])
def test_a_gamma_tail_has_the_moments_and_quantiles_that_scipy_finds(bound, shape):
    whole, tail = stats.gamma(shape, scale=10), GammaTail(*np.array([[bound], [shape], [10.0]]))
    excess = np.linspace(1e-9, 1500, 600_001)
    weights = whole.pdf(bound + excess)
    mean = np.average(excess, weights=weights)
    variance = np.average((excess - mean) ** 2, weights=weights)
    assert tail.moments()[0] - bound == pytest.approx(mean, rel=0.01)
    assert tail.moments()[1] == pytest.approx(variance, rel=0.01)
    assert whole.sf(tail.quantile(np.array([0.2]))) / whole.sf(bound) == pytest.approx(0.2, 0.01)


def test_the_mean_and_spread_of_gamma_demand_are_recovered():
    demand = np.random.default_rng(0).gamma(4, 25, (200, 300))
    stand_in, expected = estimated(demand, 150)
    assert (stand_in >= np.minimum(demand, 150)).all()
    assert expected[50:].mean() == pytest.approx(100, rel=0.03)
    assert stand_in[50:].std() == pytest.approx(50, rel=0.15)


def test_an_empty_shelf_may_have_served_everyone():
    """With one unit in stock, every sale empties the shelf, and 86% of those lose nothing."""
    demand = np.random.default_rng(0).poisson(0.3, (100, 200)) * 1.0
    expected = estimated(demand, 1)[1][50:]
    assert expected[demand[50:] > 0].mean() == pytest.approx(0.3 / (1 - np.exp(-0.3)), abs=0.5)


def test_a_suppliers_failure_is_no_peak_in_demand():
    demand, stock = np.random.default_rng(0).gamma(16, 100 / 16, (66, 200)), np.full((66, 1), 160)
    stock[60:] = 30
    assert estimated(demand, stock)[1][60:].mean() == pytest.approx(100, rel=0.1)


def slow_items(stock):
    """Poisson demand of 0.6 a period, and what so much stock sells of it; `(periods, items)`."""
    generator = np.random.default_rng(0)
    demand = generator.poisson(0.6, (120, 200)) * 1.0
    stock = generator.choice(stock, demand.shape)
    return demand, stock, np.minimum(demand, stock)


def test_the_meaning_of_flags_is_told_from_how_stockouts_begin():
    demand, stock, sales = slow_items([0, 1, 2, 3])
    assert chance_of_turning_away(sales, demand > stock) > 0.99
    assert chance_of_turning_away(sales, stock == 0) < 0.01
    demand, stock, sales = slow_items([1, 2, 3])
    assert chance_of_turning_away(sales, demand >= stock) < 0.01
    assert chance_of_turning_away(100 * sales + 50, demand >= stock) == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("stocks", "ran_out"),
    [
        ([0, 1, 2, 3], lambda demand, stock: demand > stock),
        ([1, 2, 3], lambda demand, stock: demand >= stock),
        ([0, 9, 9, 9], lambda demand, stock: stock == 0),
    ],
    ids=["turned away", "empty shelf", "nothing to sell"],
)
def test_each_kind_of_flag_gives_the_true_demand_of_slow_items(stocks, ran_out):
    demand, stock, sales = slow_items(stocks)
    periods, items = np.indices(demand.shape).reshape(2, -1)
    table = pd.DataFrame({"item": items, "period": periods + 1, "sales": sales.ravel()})
    table["in_stock"] = ~ran_out(demand, stock).ravel()
    plan = chainsim.plan(table, 1, in_stock="in_stock", forecaster="blend")
    estimate = sales.sum() + plan.items["lost_demand"].sum()
    assert estimate == pytest.approx(demand.sum(), rel=0.1)


@pytest.mark.parametrize("weight", [1.0, 1.3])
def test_the_weight_of_a_tail_is_found_in_spite_of_stockouts(weight):
    generator, learnt = np.random.default_rng(0), TailWeight()
    demand, stock = generator.exponential(weight, 50_000), generator.uniform(0, 6, 50_000)
    learnt.add(np.exp(-np.minimum(demand, stock)), demand > stock)
    assert learnt.estimate == pytest.approx(weight, rel=0.04)


def test_promotions_that_sold_out_are_restored_alike_in_a_plan_and_a_scenario(tmp_path):
    """Promotions add from 30 to 170%, and stock is often too low for that."""
    generator = np.random.default_rng(0)
    deal = generator.random((100, 40)) < 0.2
    demand = generator.gamma(25, 4, deal.shape) * (
        1 + deal * generator.uniform(0.3, 1.7, deal.shape)
    )
    stock = generator.uniform(130, 230, deal.shape)
    periods, items = np.indices(deal.shape).reshape(2, -1)
    table = pd.DataFrame({"item": items, "period": periods + 1, "deal": 1 * deal.ravel()})
    table["sales"], table["left"] = np.minimum(demand, stock).ravel(), (stock - demand).ravel()
    table.assign(left=table["left"].clip(lower=0)).to_csv(path := tmp_path / "s.csv", index=False)

    keys = {"quantity": "sales", "in_stock": "left", "promotion": "deal"}
    plan = chainsim.plan(path, 1, **keys)
    assert plan.items["lost_demand"].sum() == pytest.approx((demand - stock).clip(0).sum(), rel=0.3)
    assert plan.comparison["service"][0] == pytest.approx(0.95, abs=0.025)

    shop = {"demand": {"kind": "file", "path": path} | keys, "forecaster": "informed_blend"}
    own = chainsim.Scenario(nodes={"store": shop}, periods={"train": 75, "burn_in": 2, "test": 23})
    means = [chainsim.run(each).metrics["mean_demand"].mean() for each in (own, plan.scenario)]
    assert means[0] == pytest.approx(means[1])


def plan_of(sales, **columns):
    periods, items = np.indices(sales.shape).reshape(2, -1)
    cells = {name: each.ravel() for name, each in {"sales": sales, **columns}.items()}
    table = pd.DataFrame({"item": items, "period": periods + 1, **cells})
    options = {"promotion": "price"} if "price" in columns else {"forecaster": "level_blend"}
    return chainsim.plan(table, 1, quantity="sales", in_stock="left", season_length=1, **options)


@pytest.mark.parametrize(
    ("left", "caution"),
    [
        (lambda demand, stock: stock > 0, "hardly any period in which something sold"),
        (lambda demand, stock: np.where(stock > demand, 1, np.nan), "has empty cells"),
        (lambda demand, stock: np.where(stock > demand, 1, 0.5), "in place of a share"),
        (lambda demand, stock: np.maximum(stock - demand, 0), None),
    ],
)
def test_a_column_that_seems_to_miss_stockouts_gets_a_caution(left, caution):
    demand, stock, sales = slow_items([0, 1, 2, 3])
    about_it = [t for t in plan_of(sales, left=left(demand, stock)).cautions if "in_stock" in t]
    assert [caution in text for text in about_it] == ([True] if caution else [])


def test_a_price_of_zero_where_nothing_sold_is_no_price():
    generator = np.random.default_rng(0)
    price = generator.choice([1.5, 2.0, 2.0], (60, 12))
    left = 5.0 * (generator.random(price.shape) > 0.1)
    sales = generator.poisson(200 / price**2) * (left > 0) * 1.0
    zero, empty = (plan_of(sales, left=left, price=np.where(sales, price, v)) for v in (0, np.nan))
    pd.testing.assert_frame_equal(zero.items, empty.items)


@pytest.mark.parametrize(
    ("names", "is_found", "is_cautioned"),
    [
        (["Tea", "007"], True, False),
        (["TEA", "7"], True, False),
        (["Tea"], False, False),
        (["Tea", "007", "Cocoa"], True, False),
        (["Tea", "Cocoa"], False, True),
    ],
)
def test_a_table_of_flags_may_spell_the_items_otherwise(names, is_found, is_cautioned):
    weeks = np.arange(1, 41)
    sold = pd.DataFrame({"week": weeks, "sales": np.where(weeks == 20, 30, 100)})
    flags = pd.DataFrame({"week": weeks, "in_stock": weeks != 20})
    plan = chainsim.plan(
        pd.concat([sold.assign(item=name) for name in ("Tea", "007")]),
        1,
        in_stock=pd.concat([flags.assign(item=name) for name in names]),
        forecaster="level_blend",
        season_length=1,
    )
    lost = plan.items.set_index("item")["lost_demand"]
    assert lost[["Tea", "007"]].tolist() == pytest.approx([70, 70 * is_found], rel=0.2)
    assert any("always in stock: 007" in text for text in plan.cautions) == is_cautioned
