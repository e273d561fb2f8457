"""The same weeks give the same plan, whether they are dated by their first day or their last."""

import numpy as np
import pandas as pd
import pytest

import chainsim

MONDAYS = pd.date_range("2021-01-04", periods=154, freq="7D")
"""The week after the last is the one before that of Christmas."""
HAS_CHRISTMAS = (MONDAYS.month == 12) & (MONDAYS.day >= 19) & (MONDAYS.day <= 25)
SALES = np.where(HAS_CHRISTMAS, 300, 100) + np.arange(154) % 3
QUICK = {"forecaster": "blend", "safety_stock": "textbook", "season_length": 1}


def planned(heading, days_later, **options):
    sales = pd.DataFrame({heading: MONDAYS + pd.Timedelta(days=days_later), "sales": SALES})
    return chainsim.plan(sales, 0, **QUICK, **options)


@pytest.mark.parametrize(
    ("heading", "days_later", "options"),
    [("Week ending", 6, {}), ("date", 6, {}), ("Week starting", 6, {"week_dates": "end"})],
)
def test_a_holiday_falls_in_the_week_that_holds_it(heading, days_later, options):
    by_start = planned("date", 0, holidays="US").items
    by_end = planned(heading, days_later, holidays="US", **options).items
    assert by_end["forecast"][0] == pytest.approx(100, rel=0.05)
    pd.testing.assert_frame_equal(by_end, by_start)


@pytest.mark.slow
@pytest.mark.parametrize(("heading", "days_later"), [("Week starting", 6), ("Week ending", 0)])
def test_the_saved_study_dates_its_weeks_as_the_plan_did(heading, days_later, tmp_path):
    """Its file has another heading, and the weekday alone would suggest the other way."""
    items = planned(heading, days_later, holidays="US", out=tmp_path).items
    metrics = chainsim.run(chainsim.load(tmp_path / "study.toml"), workers=1).metrics
    assert metrics["mean_on_hand"].tolist() == items["simulated_stock"].tolist()


@pytest.mark.parametrize(
    ("days_later", "week_dates", "first_day"),
    [(6, "start", "2023-12-24"), (0, "end", "2023-12-12")],
)
def test_week_dates_says_from_when_due_dates_count(days_later, week_dates, first_day):
    table = pd.DataFrame({"item": ["sales"], "on_hand": 0, "on_order": 9, "due_date": "2024-01-03"})
    plan = planned("date", days_later, item_table=table, week_dates=week_dates)
    assert f"due dates count from {first_day}" in " ".join(plan.remarks)


@pytest.mark.parametrize(("by_start", "by_end"), [("W-MON", "W-SUN"), ("MS", "ME")])
def test_a_day_without_stock_falls_in_the_period_that_holds_it(by_start, by_end):
    days = pd.date_range("2024-01-01", periods=800)
    stock = pd.DataFrame({"date": days, "item": "a", "in_stock": days != "2024-05-15"})

    def lost(frequency):
        sales = pd.DataFrame({"date": pd.date_range("2024", periods=24, freq=frequency)})
        holds_it = pd.date_range("2024", periods=24, freq=by_start).searchsorted("2024-05-15") - 1
        sales = sales.assign(item="a", sales=np.where(sales.index == holds_it, 20, 100))
        return chainsim.plan(sales, 1, in_stock=stock, **QUICK).items["lost_demand"][0]

    assert lost(by_end) == lost(by_start) == pytest.approx(80, rel=0.2)
