"""Weeks into months, gaps before adding up, and holes in an export."""

import warnings

import numpy as np
import pandas as pd
import pytest

import chainsim
from chainsim.data.questions import DIALOGUE, Dialogue, ReadingWarning
from chainsim.data.reader import read


def weeks(first="2024-01-01", name="date", count=30):
    dates = pd.date_range(first, periods=count, freq="7D")
    return pd.DataFrame({name: dates, "y": 70.0 * np.arange(2, count + 2)})


def by_days(table, first):
    days = pd.date_range(first, periods=7 * len(table))
    return pd.Series(table["y"].to_numpy().repeat(7) / 7, days).resample("MS").sum().tolist()


@pytest.mark.parametrize(
    ("first", "name", "options", "first_day"),
    [
        ("2024-01-01", "date", {}, "2024-01-01"),
        ("2024-01-07", "W/E", {"period": "W/E"}, "2024-01-01"),
        ("2024-01-07", "week starting", {}, "2024-01-07"),
        ("2024-01-08", "date", {"week_dates": "end"}, "2024-01-02"),
    ],
)
def test_a_week_is_shared_between_months_by_its_days(first, name, options, first_day):
    table = weeks(first, name)
    months = chainsim.read_demand(table, frequency="month", **options)
    assert months["y"].tolist() == pytest.approx(by_days(table, first_day))
    assert months.attrs["warnings"] == []


def test_a_sunday_may_start_or_end_its_week():
    with pytest.warns(ReadingWarning, match='week_dates="start" gives .* 2024-01-07 to 2024-01-13'):
        months = chainsim.read_demand(weeks("2024-01-07"), frequency="month")
    assert months["y"].tolist() == pytest.approx(by_days(weeks(), "2024-01-01"))


@pytest.mark.parametrize("frequency", [None, "week"])
def test_week_dates_is_refused_for_a_file_of_days(frequency):
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=28), "y": 5})
    with pytest.raises(chainsim.InputError, match="week_dates is set, but"):
        chainsim.read_demand(days, week_dates="end", frequency=frequency)


def test_further_columns_are_shared_like_demand_unless_they_are_flags_or_rates():
    table = weeks(count=9).assign(plan=7, deal=[0, 0, 0, 0, 1, 0, 0, 0, 0], price=3.0)
    keys = {"frequency": "month", "quantity": "y", "partial": "drop"}
    rows = read(table, keys, extra=["plan", "deal", "price"], rates=["price"]).records.rows
    assert rows[["plan", "deal", "price"]].to_numpy() == pytest.approx(
        np.array([[31, 1, 3], [29, 1, 3]])
    )


def test_a_month_that_is_mostly_blank_is_a_gap_and_one_blank_week_is_filled():
    table = weeks().assign(y=70.0)
    table.loc[[2, 9, 10, 11, 12], "y"] = np.nan
    panel = read(table, {"frequency": "month"}).panel
    assert panel.values[0, :2] == pytest.approx([310, 290])
    assert panel.recorded[0, :4].tolist() == [True, True, False, True]
    zeros = chainsim.read_demand(table, frequency="month", gaps="zero")
    assert zeros["y"].sum() == pytest.approx(table["y"].sum())


def test_days_on_which_a_shop_was_shut_add_nothing_but_a_lost_week_is_filled():
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=70), "y": 10})
    with pytest.warns(ReadingWarning, match="2 days with no value"):
        assert chainsim.read_demand(days.drop([9, 10]), frequency="week")["y"][1] == 50
    filled = chainsim.read_demand(days.drop(range(11, 17)), frequency="week")
    assert filled["y"].tolist() == [70] * 10


def lines(days, **columns):
    return pd.DataFrame({"invoice": range(len(days)), "date": days, "qty": 5, **columns})


def test_a_hole_of_months_is_zeros_with_a_warning_and_can_be_called_missing():
    days = pd.date_range("2023-01-02", "2023-12-31")
    table = lines(days[(days.month < 5) | (days.month > 7)])
    with pytest.warns(ReadingWarning, match="no row for 92 days, from 2023-05-01 to"):
        assert (read(table, {}).panel.values == 0).sum() == 92
    unknown = read(table, {"holes": "missing"}).panel
    assert ((~unknown.recorded).sum(), unknown.values.min()) == (92, 5)
    assert read(table, {"holes": "zero"}).panel.values.sum() == table["qty"].sum()


def test_a_terminal_asks_about_a_hole_and_offers_either_side():
    days = pd.date_range("2023-01-02", "2023-12-31")
    token = DIALOGUE.set(Dialogue(lambda question: question.choices[-1].options))
    try:
        reading = read(lines(days[(days.month < 5) | (days.month > 7)]), {})
    finally:
        DIALOGUE.reset(token)
    assert (reading.records.calendar.text(0), reading.warnings) == ("2023-08-01", [])


def test_a_hole_stays_unknown_where_other_gaps_are_zeros():
    table = weeks(count=100).drop([5, 20, *range(40, 65)])
    with pytest.warns(ReadingWarning, match="no row for 25 weeks"):
        read(table, {"gaps": "zero"})
    panel = read(table, {"gaps": "zero", "holes": "missing"}).panel
    assert np.flatnonzero(~panel.recorded).tolist() == list(range(40, 65))
    assert np.flatnonzero(panel.values == 0).tolist() == [5, 20]


def test_slow_items_have_no_holes_and_a_trade_that_shuts_each_winter_is_only_warned_of():
    days, random = pd.date_range("2021", "2023-12-31"), np.random.default_rng(0)
    slow = lines(np.sort(random.choice(days, 4000)), sku=random.integers(0, 200, 4000))
    with warnings.catch_warnings(action="error", category=ReadingWarning):
        assert read(slow, {}).warnings == []
        assert read(lines(np.sort(random.choice(days, 25))), {"frequency": "week"}).warnings == []
    with pytest.warns(ReadingWarning, match="one of 2 such holes"):
        read(lines(days[(days.month > 3) & (days.month < 11)]), {}, tier="shop")


@pytest.mark.parametrize("form", ["H{h} {y}", "{y}-H{h}", "{y}S{h}", "{h}H{yy}"])
def test_half_years_are_periods(form):
    labels = [form.format(h=h, y=y, yy=y % 100) for y in range(2019, 2023) for h in (1, 2)]
    table = chainsim.read_demand(pd.DataFrame({"when": labels, "y": 3}))
    assert table["ds"].tolist() == list(pd.date_range("2019", periods=8, freq="6MS"))
