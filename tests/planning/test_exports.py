"""What planners' exports and habits could make a plan get wrong."""

import numpy as np
import pandas as pd
import pytest
from planning_support import sales
from support import read_records

import chainsim
from chainsim.data.options import ReadOptions
from chainsim.report.plan.text import print_plan


def lines(days, item="007", **more):
    columns = {"Rechnungsnr": range(len(days)), "Datum": days, "Artikel": item, "Menge": 2}
    return pd.DataFrame(columns | more)


WEDNESDAY_TO_TUESDAY = lines(pd.bdate_range("2024-01-03", "2024-06-04"))


def test_part_of_a_week_is_left_out_unless_it_is_asked_for():
    plan = chainsim.plan(WEDNESDAY_TO_TUESDAY, 2, frequency="week")
    assert plan.items["order_up_to"].tolist() == [30]
    assert any("last week, which is left out" in c and "2024-05-27" in c for c in plan.cautions)
    kept = chainsim.plan(WEDNESDAY_TO_TUESDAY, 2, frequency="week", partial="keep")
    assert kept.items["forecast"][0] < 30
    assert any("From 2024-06-03 on, total demand is under half" in c for c in kept.cautions)


def test_an_item_that_sold_only_in_that_part_is_named():
    table = pd.concat([lines(pd.to_datetime(["2024-06-04"]), "new"), WEDNESDAY_TO_TUESDAY])
    plan = chainsim.plan(table, 2, frequency="week")
    assert plan.items["item"].tolist() == ["007"]
    assert any(caution.endswith("have no plan: new.") for caution in plan.cautions)


def test_the_weeks_without_a_sale_before_that_part_still_count():
    days = pd.to_datetime(["2024-01-01", "2024-01-10", "2024-01-18", "2024-01-19", "2024-03-05"])
    weeks = chainsim.read_demand(lines(days), frequency="week", partial="drop", gaps="zero")
    assert weeks["y"].tolist() == [2, 2, 4, 0, 0, 0, 0, 0, 0]


def test_what_is_known_of_that_week_is_kept_and_a_price_is_averaged():
    table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=35), "price": 3.0, "own": 2})
    table["sales"] = np.where(table.index < 16, 5, np.nan)
    options = ReadOptions(frequency="week", partial="drop")
    records = read_records(table, options, ["price", "own"], ["price"])
    assert records.rows["y"].tolist() == [35, 35]
    assert records.ahead[["position", "price", "own"]].to_numpy().tolist() == [
        [week, 3, 14] for week in (2, 3, 4)
    ]


def test_a_price_on_invoice_lines_is_said_to_give_demand_away():
    plan = chainsim.plan(WEDNESDAY_TO_TUESDAY.assign(Preis=3.5), 2, promotion="Preis")
    assert any("gives demand away" in caution for caution in plan.cautions)


def test_the_lead_time_is_told_in_the_files_periods_before_the_finding(capsys):
    print_plan(chainsim.plan(WEDNESDAY_TO_TUESDAY, 2)._recommendation)
    said = " ".join(capsys.readouterr().out.partition("On the last quarter")[0].split())
    assert "The lead time is 2 working days, and an order is placed every working day" in said
    assert "covers 3 working days of demand. Sales were added up by day" in said


def test_a_lead_time_that_looks_like_days_is_questioned():
    plan = chainsim.plan(sales(np.full(24, 10.0)), 30, frequency="month")
    assert "A lead time of 30 months is long for a history of 24 months" in plan.cautions[1]


@pytest.mark.parametrize("end", [[20], [0, 0, 0], [20, 0, 0]])
def test_months_that_are_not_over_are_questioned(end):
    plan = chainsim.plan(sales(np.array([100.0] * 20 + end)), 1, frequency="month")
    assert any(caution.startswith("From 20 on, total demand") for caution in plan.cautions)


def test_an_item_that_has_just_stopped_selling_is_flagged_but_a_sparse_one_is_not():
    demand = np.array([[10.0] * 20 + [0] * 4, [0, 0, 0, 1] * 5 + [0] * 4, [100] * 24])
    plan = chainsim.plan(sales(demand), 1, season_length=1)
    assert plan.items["flags"].tolist() == ["lapsed", "intermittent", ""]
    assert plan.cautions[-1].endswith("for they still get stock: sku000.")


def test_a_newcomer_does_not_swamp_the_figure_of_the_average_item():
    demand = np.array([[10.0] * 24, [20] * 24, [0] * 23 + [5]])
    page = chainsim.plan(sales(demand), 1, season_length=1)._repr_html_()
    assert "The average item, new ones apart" in page
