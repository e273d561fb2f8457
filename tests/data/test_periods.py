"""Dates, calendars, and adding sales up to a frequency."""

import numpy as np
import pandas as pd
import pytest
from support import read_records

import chainsim
from chainsim.data.history.panel import to_panel
from chainsim.data.options import ReadOptions


def records_of(labels, name="date", **options):
    labels = labels.split("|") if isinstance(labels, str) else list(labels)
    return read_records(pd.DataFrame({name: labels, "y": 1}), ReadOptions(**options))


@pytest.mark.parametrize(
    ("labels", "first", "following", "season"),
    [
        ("2020-W52|2020-W53", "2020-12-21", "2021-01-04", 52),
        ("KW 51/2023|KW 52/2023", "2023-12-18", "2024-01-01", 52),
        ("2023-51|2023-52|2024-01", "2023-12-18", "2024-01-08", 52),
        ("Q4_86|Q1_87", "1986-10-01", "1987-04-01", 4),
        ("2023Q4|2024Q1", "2023-10-01", "2024-04-01", 4),
        ("4Q23|1Q24", "2023-10-01", "2024-04-01", 4),
        ("Dec-68|Jan-69", "1968-12-01", "1969-02-01", 12),
        ("Dec-99|Jan-00", "1999-12-01", "2000-02-01", 12),
        ("2023M12|2024M01", "2023-12-01", "2024-02-01", 12),
        ("2023年12月|2024年1月", "2023-12-01", "2024-02-01", 12),
        ("févr. 2024|mars 2024", "2024-02-01", "2024-04-01", 12),
        ("2023-02-01|2023-03-01", "2023-02-01", "2023-04-01", 12),
        ("2024-01-31|2024-02-29", "2024-01-31", "2024-03-31", 12),
        ("Monday, January 1st, 2024|Tuesday, January 2nd, 2024", "2024-01-01", "2024-01-03", 7),
        ("1/13/2024 12:00:00 AM|1/14/2024 12:00:00 AM", "2024-01-13", "2024-01-15", 7),
        ("2024-01-01T00:00:00+09:00|2024-01-08T00:00:00+09:00", "2024-01-01", "2024-01-15", 52),
        ("2024-01-01 22:00|2024-01-01 23:00", "2024-01-01 22:00:00", "2024-01-02", 24),
        ("2024-01-01/2024-01-07|2024-01-08/2024-01-14", "2024-01-01", "2024-01-15", 52),
        ("W/C 1 Jan 2024|W/C 8 Jan 2024", "2024-01-01", "2024-01-15", 52),
        ("FY23 P12|FY24 P01", "12", "14", 12),
        ("45292|45299", "2024-01-01", "2024-01-15", 52),
        ("w009|w010", "9", "11", 52),
        ("10|20", "10", "30", 1),
        (pd.bdate_range("2024-01-01", periods=20), "2024-01-01", "2024-01-29", 5),
        (
            pd.date_range("2022", periods=24, freq="MS").strftime("%d/%m/%Y"),
            "2022-01-01",
            "2024-01-01",
            12,
        ),
        (
            pd.date_range("2022", periods=24, freq="MS").strftime("%m/%d/%Y"),
            "2022-01-01",
            "2024-01-01",
            12,
        ),
        (
            pd.date_range("2024", periods=20, freq="7D").strftime("%d/%m/%y"),
            "2024-01-01",
            "2024-05-20",
            52,
        ),
    ],
)
def test_labels_give_a_calendar_that_runs_on(labels, first, following, season):
    records = records_of(labels)
    calendar = records.calendar
    assert records.rows["position"].tolist() == list(range(records.periods))
    assert (calendar.text(0), calendar.text(records.periods)) == (first, following)
    assert calendar.season_length == season


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        ("Jan-01|Jan-08|Jan-15|Feb-05", {}, "with their year"),
        ("2023-W52|2023-W53", {}, "line 3: 2023-W53 is no ISO week"),
        ("2023-12|2023-13|2024-01", {}, "date is"),
        ("13/01/2024|01/14/2024", {}, "all written alike"),
        ("2024-02-28|2024-02-30", {}, 'line 3: date is "2024-02-30"'),
        (
            [*pd.date_range("2024", periods=20), "2204-01-01"],
            {},
            "line 22: .* far from every other",
        ),
        (pd.date_range("2024", periods=6, freq="MS"), {"frequency": "week"}, "cannot be split"),
        ("d1|d2", {"frequency": "week"}, "numbered days cannot be added up"),
        ("1|2", {"partial": "drop"}, "partial is set, but"),
    ],
)
def test_periods_that_are_wrong_or_doubtful_are_refused(labels, options, message):
    with pytest.raises(chainsim.InputError, match=message):
        records_of(labels, **options)


def test_a_column_named_for_weeks_is_not_read_as_months():
    for labels in ("2024-01|2024-02", "01.2024|02.2024", "202401|202402"):
        assert records_of(labels, "CalWeek").calendar.text(1) == "2024-01-08"


@pytest.fixture
def lines():
    random = np.random.default_rng(0)
    days = pd.Timestamp("2023-12-06") + pd.to_timedelta(random.integers(0, 200, 900), "D")
    return pd.DataFrame(
        {"sku": random.choice(["a", "b"], 900), "date": days, "qty": random.integers(-3, 40, 900)}
    )


@pytest.mark.parametrize(("frequency", "code"), [(None, "D"), ("week", "W"), ("quarter", "Q")])
def test_sales_and_returns_add_up_as_in_pandas(lines, frequency, code):
    starts = lines["date"].dt.to_period(code).dt.start_time
    table = chainsim.read_demand(lines, frequency=frequency)
    expected = lines.groupby(["sku", starts])["qty"].sum().to_dict()
    assert table.set_index(["unique_id", "ds"])["y"].to_dict() == expected
    assert "900 transaction lines" in table.attrs["understood"]


def test_a_day_without_a_sale_is_zero_and_rows_can_be_counted(lines):
    panel = to_panel(read_records(lines, ReadOptions(repeats="count")), None)
    counts = pd.crosstab(lines["date"], lines["sku"]).asfreq("D", fill_value=0)
    np.testing.assert_array_equal(np.nan_to_num(panel.values), counts[panel.items].T)
    assert panel.recorded[:, 10:].all()
    with pytest.raises(chainsim.InputError, match="has a second row"):
        chainsim.read_demand(lines, repeats="refuse")


def test_a_file_that_was_exported_twice_is_not_taken_for_sales():
    once = pd.DataFrame({"date": pd.date_range("2024", periods=30), "y": range(30)})
    for again in (once, once[15:], once.assign(y=99)):
        with pytest.raises(chainsim.InputError, match='set repeats to "sum"'):
            chainsim.read_demand(pd.concat([once, again]))


def test_weeks_that_the_file_covers_in_part_are_named_and_can_be_dropped():
    days = pd.date_range("2024-01-03", "2024-01-23")  # Wednesday to Tuesday.
    kept = records_of(days, frequency="week")
    assert kept.rows["y"].tolist() == [5, 7, 7, 2]
    assert "only part of the first and the last week" in kept.understood
    assert records_of(days, frequency="week", partial="drop").rows["y"].tolist() == [7, 7]
    working = pd.bdate_range("2024-01-01", "2024-01-26")
    assert records_of(working, frequency="week", partial="drop").rows["y"].tolist() == [5] * 4


def test_gaps_are_filled_for_read_demand_when_asked():
    frame = pd.DataFrame({"month": ["2024-01", "2024-02", "2024-04"], "y": [1, 2, 4]})
    table = chainsim.read_demand(frame, gaps="zero")
    assert table["y"].tolist() == [1, 2, 0, 4]
    assert table["ds"].tolist() == list(pd.date_range("2024", periods=4, freq="MS"))


@pytest.mark.parametrize("heading", ["Date", "Week", "KW", "Period"])
def test_a_spreadsheets_day_numbers_are_dates_under_any_heading_of_a_period(heading):
    table = pd.DataFrame({heading: range(45292, 45362, 7), "sales": 5})
    mondays = pd.date_range("2024-01-01", periods=10, freq="7D")
    assert chainsim.read_demand(table)["ds"].tolist() == mondays.tolist()


@pytest.mark.parametrize(("heading", "first"), [("Week", 20241), ("t", 45292)])
def test_other_large_numbers_still_count_periods(heading, first):
    table = pd.DataFrame({heading: range(first, first + 9), "sales": 5})
    assert chainsim.read_demand(table)["ds"].tolist() == table[heading].tolist()
