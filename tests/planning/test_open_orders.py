"""Today's order and outlook, with open orders that are due at any time. Demand is 70 a week."""

import numpy as np
import pandas as pd
import pytest

import chainsim

LOST = {"shortage": "lost_sales"}


def planned(table, lead_time, *, first="2024-01-01", heading="week", **options):
    """With the default dates, the next week starts on Monday 2024-06-17."""
    sales = pd.DataFrame({heading: pd.date_range(first, periods=24, freq="7D"), "sales": 70})
    return chainsim.plan(
        sales.assign(item="a"),
        lead_time,
        item_table=pd.DataFrame({"item": ["a"], **table}),
        forecaster="level_blend",
        season_length=1,
        **options,
    )


def order_by_days(on_hand, units, due_day, lead_days, review_days):
    """The least order that serves its whole cycle, at 10 a day, if other sales are lost."""
    stock, order = on_hand, 0
    for day in range(lead_days + review_days):
        stock += units * (day == due_day)
        order += max(10 - stock, 0) * (day >= lead_days)
        stock = max(stock - 10, 0)
    return order


@pytest.mark.parametrize(("lead_days", "review"), [(10, 1), (12, 1), (14, 1), (7, 2)])
def test_under_lost_sales_the_order_is_that_of_a_count_day_by_day(lead_days, review):
    cases = [(stock, units, day) for stock in (0, 50) for units in (35, 200) for day in range(24)]
    table = pd.DataFrame(cases, columns=["on_hand", "on_order", "day"]).rename_axis("item")
    table["due_date"] = pd.Timestamp("2024-06-17") + pd.to_timedelta(table.pop("day"), unit="D")
    weeks = pd.DataFrame({"week": pd.date_range("2024-01-01", periods=24, freq="7D"), "sales": 70})
    plan = chainsim.plan(
        weeks.merge(table.index.to_frame(index=False), how="cross"),
        f"{lead_days} days",
        review_period=review,
        item_table=table.reset_index(),
        forecaster="level_blend",
        **LOST,
    )
    expected = [order_by_days(*case, lead_days, 7 * review) for case in cases]
    assert plan.items["order"].tolist() == expected


def test_an_order_that_is_due_on_friday_does_not_serve_the_days_before():
    items = planned({"on_hand": 10, "on_order": 200, "due_date": "2024-06-21"}, 2).items
    assert items["runs_out_in"][0] == pytest.approx(1 / 7)
    assert items["short_before_delivery"][0] == pytest.approx(30)


@pytest.mark.parametrize(
    ("heading", "first"),
    [("Week ending", "2024-01-07"), ("week", "2024-01-07"), ("Week starting", "2024-01-01")],
)
def test_weeks_may_be_dated_by_their_last_day(heading, first):
    table = {"on_hand": 0, "on_order": 200, "due_date": "2024-06-19"}
    plan = planned(table, 2, first=first, heading=heading)
    assert plan.items["short_before_delivery"][0] == pytest.approx(20)
    assert "due dates count from 2024-06-17" in " ".join(plan.remarks)
    assert "overdue" not in " ".join(plan.cautions)


def test_a_heading_can_say_that_weeks_start_on_sunday():
    table = {"on_hand": 0, "on_order": 200, "due_date": "2024-06-19"}
    plan = planned(table, 2, first="2023-12-31", heading="Week starting")
    assert plan.items["short_before_delivery"][0] == pytest.approx(30)


@pytest.mark.parametrize(("column", "is_told"), [("due_3", False), ("due_4", True)])
def test_a_position_that_counts_on_a_distant_order_gets_a_caution(column, is_told):
    cautions = " ".join(planned({"on_hand": 0, column: 200}, 2).cautions)
    assert ("bring it forward" in cautions) == is_told


@pytest.mark.parametrize(("shortage", "waste"), [("backorder", 90), ("lost_sales", 160)])
def test_customers_who_wait_take_what_would_otherwise_expire(shortage, waste):
    """Of 300 units, two weeks sell 140, and the week before the delivery leaves a backlog of 70."""
    items = planned({"on_hand": 0, "min_order": 300}, 1, shelf_life=2, shortage=shortage).items
    assert np.allclose(items[["order", "expected_waste"]], [300, waste])
