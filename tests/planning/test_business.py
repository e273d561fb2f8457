"""Lost sales, stock-outs, lead times, fill rates, shelf lives and an ERP's settings."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from planning_support import sales
from scipy import stats
from typer.testing import CliRunner

import chainsim
from chainsim.cli import app

EXPORTS = Path(__file__).parents[1] / "data" / "exports"
WEEKS = pd.date_range("2024-01-01", periods=24, freq="7D")
STEADY = sales(np.full((2, 24), 10.0), ["a", "b"]).assign(period=np.tile(WEEKS, 2))
QUICK = {"forecaster": "level_blend", "season_length": 1}
RANDOM = np.random.default_rng(0)
MEANS, SHAPE = RANDOM.uniform(8, 40, 60), 12
NOISY = RANDOM.poisson(MEANS[:, None] * RANDOM.gamma(SHAPE, 1 / SHAPE, (60, 100))) * 1.0
NAMES = [f"sku{n:03}" for n in range(60)]


def steady(lead_time=2, table=None, **options):
    table = table and pd.DataFrame({"item": ["a", "b"], **table})
    return chainsim.plan(STEADY, lead_time, item_table=table, **QUICK, **options)


def noisy(lead_time=2, table=None, **options):
    table = table and pd.DataFrame({"item": NAMES, **table})
    return chainsim.plan(sales(NOISY), lead_time, item_table=table, **QUICK, **options)


def demand_of(mean, periods=1):
    """The distribution from which `NOISY` is drawn, over so many periods."""
    return stats.nbinom(periods * SHAPE, SHAPE / (SHAPE + mean))


def service_of_least_whole_orders(demand, mean, target, lead_time):
    """By brute force, knowing the distribution: each order is the least that meets the target."""
    most = 300
    chances, exceeds = demand_of(mean).pmf(np.arange(most)), demand_of(mean).sf(np.arange(3 * most))
    stock, due, served = 0, [0] * (lead_time + 1), []
    for units in demand.astype(int):
        stock += due.pop(0)
        served.append(units <= stock)
        stock = max(stock - units, 0)
        left = np.eye(1, stock + 1, stock)[0]  # The chance of each stock at the delivery.
        for delivery in due:
            net = np.convolve(np.append(np.zeros(delivery), left), chances[::-1])
            left = np.append(net[:most].sum(), net[most:])
        risks = np.correlate(exceeds, left)
        due.append(int(np.argmax(risks <= 1 - target)))
    return served


def test_sales_that_will_be_lost_before_the_delivery_are_not_reordered():
    table = {"on_hand": [0, 0], "due_1": [20, 0], "due_2": [0, 20]}
    assert steady(table=table).items["order"].tolist() == [10, 10]
    items = steady(table=table, shortage="lost_sales").items
    assert items["order"].tolist() == [10, 0]
    assert items["short_before_delivery"].tolist() == pytest.approx([0, 10])


@pytest.mark.parametrize("dates", [["2024-05-30", "2024-06-26"], [45442, 45469]])
def test_a_due_date_says_the_same_as_numbered_columns(dates):
    table = {"on_hand": 0, "on_order": 20, "Due date": dates}
    assert steady(table=table, shortage="lost_sales").items["order"].tolist() == [10, 0]


@pytest.mark.slow
def test_under_lost_sales_costs_are_minimised_unless_there_is_a_target():
    table = {"holding_cost": 1, "shortage_cost": 4}
    cheapest = noisy(4, table, shortage="lost_sales").items
    for target in (0.4, 0.95):
        plan = noisy(4, table, shortage="lost_sales", service_level=target)
        assert cheapest["simulated_cost"].sum() < plan.items["simulated_cost"].sum()
    assert cheapest["simulated_cost"].sum() < 0.9 * cheapest["textbook_simulated_cost"].sum()


@pytest.mark.slow
@pytest.mark.parametrize("target", [0.4, 0.95])
def test_under_lost_sales_service_is_that_of_the_least_whole_orders(target):
    random, means = np.random.default_rng(1), np.tile(MEANS, 5)
    demand = demand_of(means[:, None]).rvs((len(means), 100), random)
    plan = chainsim.plan(sales(demand * 1.0), 4, target, shortage="lost_sales", **QUICK)
    scored = [
        service_of_least_whole_orders(own[60:], mean, target, 4)[-20:]
        for own, mean in zip(demand, means, strict=True)
    ]
    assert plan.items["simulated_service"].mean() == pytest.approx(np.mean(scored), abs=0.02)


def test_an_item_that_is_out_of_stock_keeps_its_level():
    path = EXPORTS / "out_of_stock_called_discontinued.csv"
    plan = chainsim.plan(path, 2, in_stock="stock_on_hand")
    masks = plan.items.set_index("item").loc["Masks"]
    assert masks["forecast"] == pytest.approx(90, rel=0.1)
    assert masks["order_up_to"] == pytest.approx(105, rel=0.15)
    assert masks["flags"] == "out_of_stock"
    assert "probably lost" in " ".join(plan.remarks)
    assert "name it as in_stock" in " ".join(chainsim.plan(path, 2, **QUICK).cautions)


def test_hidden_demand_is_estimated_and_not_counted_as_served():
    usual = np.quantile(NOISY, 0.85, axis=1, keepdims=True).round()
    stock = usual + np.random.default_rng(1).integers(-4, 5, NOISY.shape)
    sold = np.minimum(NOISY, stock)
    plan = chainsim.plan(sales(sold, left=stock - sold), 2, in_stock="left", **QUICK)
    apart = chainsim.plan(sales(sold), 2, in_stock=sales(stock - sold), **QUICK)
    pd.testing.assert_frame_equal(plan.items, apart.items)
    assert plan.items["lost_demand"].sum() == pytest.approx((NOISY - sold).sum(), rel=0.25)
    truth = noisy().backtest["lead_time_demand"]
    achieved = (plan.backtest["order_up_to"] >= truth).mean()
    assert achieved == pytest.approx(0.95, abs=0.02)
    assert plan.comparison["service"][0] == pytest.approx(achieved, abs=0.02)


def test_a_week_ran_out_if_any_of_its_days_did():
    days = pd.date_range("2024-01-01", periods=140)
    stock = np.where(np.arange(140) < 137, 50, 0)
    table = pd.DataFrame({"date": days, "sales": 10 * (stock > 0), "stock": stock})
    items = chainsim.plan(table, 1, in_stock="stock", frequency="week", **QUICK).items
    assert items["lost_demand"][0] == pytest.approx(30, abs=3)


def test_a_lead_time_in_days_is_a_part_of_a_week():
    path = EXPORTS / "lead_time_in_days_weekly_sales.csv"
    items = chainsim.plan(path, item_table=path.with_suffix(".items.csv"), **QUICK).items
    assert items["lead_time"].tolist() == pytest.approx([2, 10 / 7])
    assert items["forecast"][0] == pytest.approx(60, rel=0.15)


@pytest.mark.parametrize(
    ("given", "weeks"), [("10 days", 10 / 7), ("6 weeks", 6), ("3 working days", 0.6), (1.5, 1.5)]
)
def test_the_forecast_covers_the_lead_time_as_it_is_written(given, weeks):
    assert steady(given).items["forecast"][0] == pytest.approx(10 * (weeks + 1))


def test_cells_of_the_item_table_may_have_units():
    items = steady(table={"lead_time": ["21 days", "1"], "Review period (days)": [14, 7]}).items
    assert items[["lead_time", "review_period"]].to_numpy().tolist() == [[3, 2], [1, 1]]


def test_past_deliveries_give_each_item_its_lead_time_and_spread():
    taken = pd.to_timedelta([7, 14, 21] * 4, unit="D")
    receipts = pd.DataFrame(
        {"item": "a", "Order date": WEEKS[:12], "Receipt date": WEEKS[:12] + taken}
    )
    items = steady(receipts=receipts).items
    assert items["lead_time"].tolist() == [2, 2]
    assert items["lead_time_sd"][0] == pytest.approx(6 / 7)
    assert items["order_up_to"][0] > items["order_up_to"][1] == 30


@pytest.mark.parametrize("last", ["2052-02-12 08:00", "9999-12-31", "00.00.0000"])
def test_a_receipt_with_a_mistyped_year_or_no_date_is_left_out(last):
    ordered = [f"2024-01-{day:02} 16:00" for day in (1, 2, 3, 4)]
    received = [*(f"2024-01-{day} 08:00" for day in (15, 16, 17)), last]
    receipts = pd.DataFrame({"item": "a", "ordered": ordered, "received": received})
    plan = steady(1, receipts=receipts)
    assert plan.items["order_up_to"].tolist() == [30, 20]
    assert ("looks mistyped" in " ".join(plan.remarks)) == last.startswith("2052")


def test_an_overdue_order_gets_a_caution():
    plan = steady(table={"on_hand": 0, "on_order": 20, "Due date": ["2023-05-30", "2024-06-26"]})
    assert "remove it if it will not: a." in " ".join(plan.cautions)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "measure"),
    [
        ({"lead_time": 3, "lead_time_sd": 1.2}, "service"),
        ({"lead_time": 1.4}, "service"),
        ({"service_measure": "fill_rate"}, "fill_rate"),
        ({"service_measure": "fill_rate", "shortage": "lost_sales"}, "fill_rate"),
        ({"policy": "min_max", "order_cost": 150, "holding_cost": 1}, "service"),
        ({"policy": "reorder_point", "table": {"pack_size": 24, "min_order": 70}}, "service"),
    ],
)
def test_the_target_is_met_and_the_study_gives_the_same_figures(options, measure, tmp_path):
    plan = noisy(**options)
    assert plan.comparison[f"simulated_{measure}"][0] == pytest.approx(0.95, abs=0.02)
    metrics = chainsim.run(plan.scenario, workers=1).metrics
    assert metrics["total_cost"].to_numpy() == pytest.approx(plan.items["simulated_cost"])


def test_a_fill_rate_for_the_range_needs_less_stock_value_than_one_for_each_item():
    costs = np.geomspace(1, 100, 60)
    plans = [
        noisy(table={"unit_cost": costs}, service_measure="fill_rate", service_scope=scope)
        for scope in ("item", "range")
    ]
    assert plans[1].comparison["simulated_range_fill_rate"][0] == pytest.approx(0.95, abs=0.015)
    each, whole = (plan.items["simulated_stock"] @ costs for plan in plans)

    # The same ratio by brute force: every level of every item, and every price on a lost unit.
    levels, items = np.arange(400)[:, None], np.arange(60)
    before, after = (demand_of(MEANS, periods).cdf(levels - 1).cumsum(axis=0) for periods in (2, 3))
    value, unmet = after * costs, after - before + MEANS
    least_for_each = value[np.abs(unmet - 0.05 * MEANS).argmin(axis=0), items].sum()
    tried = ((value + price * unmet).argmin(axis=0) for price in np.geomspace(10, 1e4, 500))
    best = next(each for each in tried if unmet[each, items].sum() <= 0.05 * MEANS.sum())
    assert whole / each == pytest.approx(value[best, items].sum() / least_for_each, abs=0.03)


@pytest.mark.parametrize("shortage", ["backorder", "lost_sales"])
def test_nothing_is_ordered_that_cannot_sell_within_its_shelf_life(shortage):
    table = {"on_hand": [50, 50], "Shelf life (days)": [21, None]}
    items = steady(4, table, shortage=shortage).items
    assert items["expected_waste"].tolist() == pytest.approx([30, np.nan], nan_ok=True)
    assert items["order"].tolist() == [30 if shortage == "backorder" else 10, 0]
    assert items["simulated_waste"][0] == pytest.approx(0, abs=1e-6)


def test_a_minimum_order_that_outlasts_the_shelf_life_is_reported_as_waste():
    items = steady(0, {"on_hand": 0, "shelf_life": 3, "min_order": [100, 0]}).items
    assert items["expected_waste"].tolist() == pytest.approx([70, 0])


def test_the_order_quantity_is_economic_and_in_whole_packs():
    table = {"on_hand": 0, "pack_size": [1, 12], "order_cost": 125, "holding_cost": 1}
    items = steady(table=table, policy="reorder_point").items
    assert items["order_quantity"].tolist() == [50, 48]  # √(2 × 125 × 10 ÷ 1)
    assert items["order"].tolist() == [50, 48]


def test_a_fill_rate_with_no_shortage_cost_is_compared_by_stock_and_not_by_cost():
    plan = noisy(service_measure="fill_rate")
    assert "The textbook rule gave" in repr(plan)
    assert "cost" not in " ".join([repr(plan), *plan.cautions])
    priced = noisy(service_measure="fill_rate", holding_cost=1, shortage_cost=9)
    assert "cost" in repr(priced)


def test_an_item_that_mostly_runs_out_gets_a_caution():
    table = STEADY.assign(left=[5] * 24 + [5] * 16 + [0] * 8)
    cautions = " ".join(chainsim.plan(table, 2, in_stock="left", **QUICK).cautions)
    assert "largely a guess; check them: b." in cautions


def test_an_erps_settings_in_the_item_table_are_replayed_but_change_no_order():
    plain = steady(table={"on_hand": 5}).items
    items = steady(table={"on_hand": 5, "Min": 100, "Max": 110}).items
    pd.testing.assert_frame_equal(items[plain.columns], plain)
    assert items["current_stock"].tolist() == pytest.approx([110 - 30] * 2)


@pytest.mark.parametrize("policy", ["order_up_to", "min_max"])
def test_todays_settings_are_replayed_with_the_minimum_order_under_any_policy(policy):
    """Orders of 60 last 6 periods, in which the stock falls from 50 to 0."""
    table = {"Min": 0, "Max": 10, "min_order": 60}
    items = chainsim.plan(
        sales(np.full((1, 100), 10.0), ["a"]),
        0,
        item_table=pd.DataFrame({"item": ["a"], **table}),
        policy=policy,
        **QUICK,
    ).items
    assert items["current_stock"][0] == pytest.approx(25)


def test_an_argument_that_the_item_table_overrules_gets_a_caution():
    costs = {"lead_time": 1, "holding_cost": 1, "shortage_cost": 3}
    cautions = " ".join(steady(5, costs, service_level=0.99).cautions)
    assert "lead_time is not used" in cautions
    assert "2 item(s) take their target from the item table's costs" in cautions
    assert "not used" not in " ".join(steady(5, {"lead_time": [1, None]}).cautions)


@pytest.mark.parametrize(
    ("others", "example"), [({}, '"on_hand": "Menge"'), ({"on_hand": 1}, '"lead_time": "Menge"')]
)
def test_the_example_of_naming_a_column_has_one_of_numbers(others, example):
    with pytest.raises(chainsim.InputError, match=example):
        steady(None, {"Text": ["Tee 500 g", "Mehl"], "Menge": [3, 4], **others})


@pytest.mark.parametrize(
    "other", [{"Min": 5, "Max": 2}, {"Min": "2 °C", "Max": "8 °C"}, {"Min": -18, "Max": 4}]
)
def test_faulty_settings_get_a_caution_and_do_not_stop_the_plan(other):
    plan = steady(table={"on_hand": 5, "Delivery date": "2024-01-01", **other})
    assert plan.items["order"].tolist() == [25, 25]
    assert "not replayed" in " ".join(plan.cautions)


@pytest.mark.parametrize(("lead_time", "covered"), [("10 days", 280), ("3 working days", 160)])
def test_the_last_days_of_a_lead_time_count_by_what_they_sell(lead_time, covered):
    days = pd.date_range("2024-01-01", periods=7 * 80)
    table = pd.DataFrame({"date": days, "sales": np.tile([40, 20, 20, 10, 10, 0, 0], 80)})
    items = chainsim.plan(table, lead_time, frequency="week", **QUICK).items
    assert items["forecast"][0] == pytest.approx(covered)
    assert items["lead_time"][0] == pytest.approx(10 / 7 if lead_time == "10 days" else 0.6)


@pytest.mark.slow
def test_the_command_replays_todays_settings_and_opens_with_what_to_do(tmp_path):
    STEADY.to_csv(tmp_path / "sales.csv", index=False)
    (tmp_path / "items.csv").write_text(
        "item,Stock,Unit cost,Min,Max,Lead time (days),Lead time SD\n"
        "a,5,2,100,110,14,\nb,500,3,,,14,7\n"
    )
    arguments = f"plan {tmp_path}/sales.csv --item-table {tmp_path}/items.csv --out {tmp_path}/out"
    result = CliRunner().invoke(
        app, [*arguments.split(), "--forecaster", "level_blend", "--policy", "min_max"]
    )
    assert result.exit_code == 0, result.output
    items = pd.read_csv(tmp_path / "out" / "plan.csv")
    assert items["current_stock"][0] == 110 - 30
    assert items["simulated_stock"][0] < 15
    assert items["runs_out_in"][0] == 0.5
    page = (tmp_path / "out" / "report.html").read_text()
    places = [
        page.index(text) for text in ("To order today", "Likely to run", "In excess", "Beside")
    ]
    assert places == sorted(places)
    metrics = chainsim.run(chainsim.load(tmp_path / "out" / "study.toml"), workers=1).metrics
    assert metrics["total_cost"].tolist() == pytest.approx(
        items["simulated_cost"].tolist(), abs=1e-5, nan_ok=True
    )


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({"service_scope": "range"}, "service_scope.*service_measure"),
        ({"order_cost": 5}, "order_cost.*policy"),
        ({"lead_time": "9 days", "lead_time_sd": 2}, "lead_time has.*lead_time_sd"),
        ({"receipts": STEADY, "lead_time_sd": 2}, "receipts and lead_time_sd"),
        ({"shortage_cost": 2}, "shortage_cost.*holding_cost"),
        ({"table": {"on_order": 5, "due_1": 9}}, "due_1 add up to more than on_order"),
        ({"lead_time": None, "table": {"stock": 1, "PDT (days)": 7}}, '"lead_time": "PDT .days."'),
        ({"shortage": "lost"}, "shortage is.*lost_sales"),
        ({"review_period": "10 days"}, "review_period is 1.42857; give a whole number"),
    ],
)
def test_contradictory_options_are_both_named(options, names):
    with pytest.raises(chainsim.InputError, match=names):
        steady(**options)
