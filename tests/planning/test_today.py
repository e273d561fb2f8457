"""Today's advice, where the coming periods are not all alike or the stock is awkward."""

import re

import numpy as np
import pandas as pd
import pytest
from planning_support import sales

import chainsim
from chainsim.api.planning import recommendation_of
from chainsim.report.plan.text import finding
from chainsim.report.plan.tradeoff import tradeoff
from chainsim.theory.projection import Stock, running_out, waste_ahead

STEADY = sales(np.full((2, 40), 10.0), ["a", "b"])
QUICK = {"forecaster": "level_blend", "season_length": 1}


def steady(lead_time, table, **options):
    table = pd.DataFrame({"item": ["a", "b"], **table})
    return chainsim.plan(STEADY, lead_time, item_table=table, **QUICK, **options)


def on_hand(*units):
    nothing = np.zeros(len(units))
    return Stock(np.array(units, float), nothing[:, None], nothing, nothing > 0)


@pytest.mark.parametrize("closed", [[6], [5, 6]])
@pytest.mark.parametrize("today", ["2025-06-23", "2025-06-25", "2025-06-27"])
@pytest.mark.parametrize(("days", "review"), [(3, 1), (10, "1 week")])
def test_a_lead_time_in_days_holds_the_open_days_that_really_follow(closed, today, days, review):
    dates = pd.date_range(end=today, periods=140)
    table = pd.DataFrame({"date": dates[~dates.day_of_week.isin(closed)], "sales": 10})
    plan = chainsim.plan(table, f"{days} days", review_period=review, **QUICK)

    ahead = pd.date_range(today, periods=30)[1:]
    open_days = ahead[~ahead.day_of_week.isin(closed)]
    next_review = open_days[0] if review == 1 else ahead[6]
    covered = (open_days <= next_review + pd.Timedelta(days=days)).sum()
    assert plan.items["order_up_to"][0] == 10 * covered


def test_stock_runs_out_when_the_forecast_of_each_period_says_so():
    forecasts = np.array([[90.0, 30, 30], [30, 30, 90], [0, 30, 30]])
    result = running_out(on_hand(105, 75, 0), forecasts, np.full(3, 2.0))
    assert result["short_before_delivery"].tolist() == [15, 0, 30]
    assert result["runs_out_in"] == pytest.approx([1.5, np.nan, 1.0], nan_ok=True)


def test_a_peak_saves_only_the_stock_that_lasts_until_then():
    forecasts, two = np.array([[90.0, 30, 30], [30, 90, 30]]), np.full(2, 2)
    options = {"forecasts": forecasts, "life": two, "wait": two, "loses_sales": True}
    assert waste_ahead(on_hand(80, 80), np.zeros(2), **options).tolist() == [0, 50]


def test_a_promotion_before_the_delivery_makes_an_item_run_out():
    deal = np.random.default_rng(0).random((2, 83)) < 0.2
    deal[:, 80:] = [[True, False, False], [False, False, True]]
    demand = np.where(np.arange(83) < 80, 30.0 + 60 * deal, np.nan)
    items, periods = np.indices(deal.shape).reshape(2, -1)
    table = pd.DataFrame({"item": np.array(["a", "b"])[items], "period": periods + 1})
    table = table.assign(sales=demand.ravel(), deal=1 * deal.ravel())
    stock = pd.DataFrame({"item": ["a", "b"], "on_hand": [90, 75]})
    plan = chainsim.plan(table, 2, promotion="deal", item_table=stock, forecaster="informed_blend")
    assert plan.items["short_before_delivery"].tolist() == pytest.approx([30, 0], abs=10)


def test_under_lost_sales_a_backlog_is_owed_but_negative_stock_is_not():
    plan = steady(2, {"on_hand": [0, -25], "backlog": [25, 0]}, shortage="lost_sales")
    assert plan.items["order"].tolist() == [35, 10]
    assert any("less than no stock" in text and text.endswith(": b.") for text in plan.cautions)


def test_an_open_order_serves_the_backlog_first():
    table = {"on_hand": [0, 0], "backlog": [25, 25], "due_1": [20, 50]}
    assert steady(2, table, shortage="lost_sales").items["order"].tolist() == [15, 5]


def test_an_order_that_does_without_a_distant_one_says_so():
    plan = steady(2, {"on_hand": [20, 20], "due_9": [400, 0]}, shortage="lost_sales")
    assert plan.items["order"].tolist() == [10, 10]
    assert any("bring it forward instead: a." in text for text in plan.cautions)


@pytest.mark.parametrize("shortage", ["backorder", "lost_sales"])
@pytest.mark.parametrize("key", ["pack_size", "min_order"])
def test_the_holdout_orders_in_packs_and_minimum_orders(key, shortage):
    """An order of 40 for a demand of 10 leaves 30, 20, 10 and 0 in turn."""
    plan = steady(1, {key: [40, np.nan]}, shortage=shortage)
    assert plan.items["simulated_stock"].tolist() == [15, 0]


def test_the_curve_of_stock_is_as_at_the_end_of_a_period():
    """After 1.4 periods, a delivery still has 0.4 of a period's demand to serve at its end."""
    curve = tradeoff(recommendation_of(steady(1.4, {"on_hand": [4, 4]})))
    assert curve["stock_value"].tolist() == pytest.approx([8] * len(curve))


@pytest.mark.parametrize("lead_time", [0.2, 0.4, 0.6, 1.4])
def test_sales_lost_within_a_part_of_a_period_are_not_replaced(lead_time):
    plan = steady(lead_time, {"on_hand": [0, 10 * lead_time + 3]}, shortage="lost_sales")
    assert plan.items["order"].tolist() == [10, 7]


@pytest.mark.parametrize(
    ("today", "order", "short"),
    [("2025-06-27", 250, 0), ("2025-06-23", 100, 150), ("2025-06-25", 0, 150)],
    ids=["Friday", "Monday", "Wednesday"],
)
def test_todays_order_arrives_after_its_own_open_days(today, order, short):
    """The shop is closed at weekends, and an order takes two days of the calendar.

    Friday's order is there on Monday and must last until Wednesday night. Wednesday's comes after
    Friday, together with Thursday's, so it is not needed.
    """
    table = pd.DataFrame(
        {"date": pd.bdate_range(end=today, periods=100), "item": "a", "sales": 100}
    )
    stock = pd.DataFrame({"item": ["a"], "on_hand": [50]})
    plan = chainsim.plan(table, "2 days", shortage="lost_sales", item_table=stock, **QUICK)
    assert plan.items["short_before_delivery"][0] == pytest.approx(short)
    assert order <= plan.items["order"][0] <= max(order, 100)


def test_a_pack_need_not_be_whole():
    plan = steady(1, {"on_hand": [10, 10], "pack_size": [12.5, 2.5]})
    assert plan.items["order"].tolist() == [12.5, 10]


def test_a_minimum_order_does_not_hide_which_rule_is_cheaper():
    demand = np.random.default_rng(0).poisson([[0.5], *[[20]] * 20], (21, 100)) * 1.0
    table, findings = sales(demand, [f"i{n:02}" for n in range(21)]), []
    for least in (0, 200):
        terms = pd.DataFrame({"item": ["i00"], "min_order": [least]})
        plan = chainsim.plan(table, 2, item_table=terms, forecaster="naive", season_length=1)
        findings.append(finding(recommendation_of(plan)))
    assert all(int(re.search(r"(\d+)% more cost", each)[1]) > 20 for each in findings)
    assert findings[1].endswith("before packs and minimum orders.")


@pytest.mark.parametrize("shortage", ["backorder", "lost_sales"])
def test_a_shelf_life_does_not_cut_the_order_for_a_known_peak(shortage):
    known = np.where(np.arange(43) % 7 == 0, 200.0, 50.0)
    table = pd.DataFrame({"item": "a", "period": np.arange(1, 44), "budget": known + 0.001})
    table["sales"] = np.where(np.arange(43) < 40, known, np.nan)
    stock = pd.DataFrame({"item": ["a"], "on_hand": [0], "due_1": [50], "due_2": [50]})
    trusting = {"kind": "informed_blend", "trust_forecasts": True}
    options = {"forecast": "budget", "forecaster": trusting, "shelf_life": 1, "item_table": stock}
    plan = chainsim.plan(table, 2, shortage=shortage, **options)
    assert 200 <= plan.items["order"][0] <= 201 + plan.items["safety_stock"][0]
