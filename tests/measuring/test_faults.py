"""Eleven kinds of record on which a verdict can go wrong, each in two different files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import chainsim


def chain(periods, tiers=3, seed=0):
    """Demand, and the orders of tiers that each chase the last change in what they are asked."""
    series = [np.random.default_rng(seed).integers(180, 221, periods + tiers)]
    for _ in range(tiers - 1):
        series.append(series[-1] + np.diff(series[-1], prepend=200) // 2)
    return np.array(series)[:, tiers:]


def bwr(series):
    return approx([np.var(each) / np.var(series[0]) for each in series[1:]])


def mend(said, containing):
    """The options on that line of a question's choices."""
    return re.search(rf"^    (--.*{containing}.*?): ", said, re.MULTILINE)[1]


@pytest.mark.parametrize(
    ("words", "expected", "says"),
    [
        (
            "weekly_sales.csv daily_orders.csv --frequency month",
            [1.20],
            "shared between them by its days|9.00 by week and 1.20 by month",
        ),
        ("weekly_sales.csv daily_orders.csv", [9.00], "added up by week"),
        (
            "step_game.csv --quantity customer --quantity shop --quantity plant",
            [9.64, 261],
            "amplifies noise: the variance of plant is 261 times that of customer",
        ),
        (
            "tiers_in_rows.csv --quantity 'Customer demand' --quantity 'Shop orders' "
            "--quantity 'Depot orders'",
            [4.06, 15.93],
            "Depot orders is 15.9",
        ),
        (
            "tier_in_column.csv --quantity Customer --quantity Shop --quantity Depot",
            [4.06, 15.93],
            "Depot is 15.9",
        ),
        ("tier_in_column.csv --tier role --tiers Shop --tiers Depot", [3.92], "that of Shop"),
        ("sales_and_stock.csv --quantity sales --stock inventory", [9.61], "orders is derived"),
        ("keys_sales.csv keys_shipments.csv --frequency week", [8.09], "by Product and Wholesaler"),
        (
            "middle_tier.csv --quantity customer --quantity depot --quantity plant",
            [16.0, 1.00],
            "amplifies noise at depot: the variance of depot is 16.0|plant is 1.00|plant smooths",
        ),
        ("half_years.csv --quantity sales --quantity orders", [4.06], "(24 periods)"),
    ],
)
def test_an_example_gives_its_answer_unasked(run, words, expected, says):
    said, found = run(words)
    assert found == approx(expected, rel=0.003)
    assert [text for text in says.split("|") if text not in said] == []
    assert "by RFU" not in said


def test_blank_weeks_are_refused_or_filled_and_named(run):
    words = "blank_weeks.csv --quantity sales --quantity orders --frequency month"
    said, found = run(f"{words} --gaps refuse")
    assert found is None
    assert "6 weeks with no value (2024-03-11, 2024-03-18, 2024-08-19, 2025-02-10," in said
    said, found = run(words)
    assert found == approx([1], abs=0.06)
    assert "Before adding up, 6 weeks with no value" in said
    assert said.count("No gaps") == 1  # The orders have none.


def test_a_hole_is_named_and_either_side_or_both_can_be_measured(run):
    words = "hole_sales.csv hole_orders.csv --frequency week"
    said, found = run(words)
    assert found is None
    assert "no row for 25 weeks, from 2023-05-22 to 2023-11-06" in said
    for answer in ("missing", "end", "start"):
        assert run(f"{words} {mend(said, answer)}")[1] == approx([1])


def test_a_level_of_stock_is_not_called_smooth(run):
    said, _ = run("sales_and_stock.csv --quantity sales --quantity inventory")
    assert said.startswith("This is no bullwhip, because inventory sounds like a level of stock")
    assert '--stock "inventory"' in said


def test_an_error_names_the_sheet_the_tier_and_an_option_that_works(run):
    words = "two_sheets.xlsx two_sheets.xlsx --only 1:sheet=Sales --only 2:sheet=Shipments"
    said, _ = run(words)
    assert 'two_sheets.xlsx, sheet "Shipments", tier 2 (Shipments): the period' in said
    assert mend(said, "Shpd") == "--only 2:period=Shpd_Dt"
    assert run(f"{words} {mend(said, 'Shpd')}")[1] == approx([8.09], rel=0.001)
    words += f" {mend(said, 'Week Beginning')}"
    assert run(f"{words} {mend(run(words)[0], 'repeats')}")[1] == approx([8.09], rel=0.001)


def test_weeks_that_end_on_saturday_against_quarters(run):
    weeks = chain(4 * 53, 1)[0] * 7
    days = pd.Series(weeks.repeat(7) / 7, pd.date_range("2020-12-27", periods=7 * len(weeks)))
    quarters = days["2021":"2024"].resample("QS").sum()
    made = quarters + np.resize([300, -300], 16)
    ends = days.index[6::7].strftime("%d.%m.%Y")
    pd.DataFrame({"Week ending": ends, "Sold": weeks}).to_csv("pos.csv", sep=";", index=False)
    labels = made.index.to_period("Q")
    pd.DataFrame({"Quarter": labels, "Units": made}).to_csv("made.csv", index=False)
    assert run("pos.csv made.csv")[1] == bwr([quarters, made])


def test_weeks_that_have_no_row_in_one_store(run):
    dates = pd.date_range("2022-01-03", periods=120, freq="7D")
    table = pd.concat(
        pd.DataFrame({"store": store, "date": dates, "units": chain(120, 1, seed)[0]})
        for seed, store in enumerate(["Leeds", "York"])
    ).reset_index(drop=True)
    table.to_csv("orders.csv", index=False)
    table.drop([130, 171, 200]).to_csv("sales.csv", index=False)
    said, found = run("sales.csv orders.csv --frequency month")
    assert found == approx([1], abs=0.05)
    assert "3 weeks with no value (York in 2022-03-14, " in said
    assert run("sales.csv orders.csv --frequency month --gaps refuse")[1] is None


def test_a_hole_in_one_item_of_a_monthly_comparison(run):
    days = pd.date_range("2021", "2023-12-31")
    lines = pd.concat(
        pd.DataFrame({"Datum": days, "Artikel": name, "Menge": chain(len(days), 1, seed)[0]})
        for seed, name in enumerate(["Roggen", "Dinkel"])
    ).reset_index(drop=True)
    months = lines.groupby(["Artikel", pd.Grouper(key="Datum", freq="MS")]).sum()
    months.to_csv("absatz.csv")
    is_lost = (lines["Artikel"] == "Dinkel") & lines["Datum"].between("2022-03-17", "2022-07-09")
    lines[~is_lost].to_csv("belege.csv", index_label="Belegnr")
    said, _ = run("absatz.csv belege.csv")
    assert 'item "Dinkel" has no row for 115 days' in said
    assert run(f"absatz.csv belege.csv {mend(said, 'missing')}")[1] == approx([1])


def beer_game(weeks=36):
    """Four players who anchor on their last order received, and neglect what is on its way."""
    asked, orders = np.where(np.arange(weeks) < 4, 4, 8), []
    for _ in range(4):
        orders.append(asked)
        stock, placed = 12, [4] * 4
        for demand in asked:
            stock += placed[-4] - demand
            placed.append(max(0, round(demand + 0.35 * (12 - stock))))
        asked = np.array(placed[4:])
    return np.array([*orders, asked])


PLAYERS = ["Retailer", "Wholesaler", "Distributor", "Factory"]


def as_columns(orders):
    columns = {"Week": range(1, 37)}
    for player, placed in zip(PLAYERS[::-1], orders[:0:-1], strict=True):
        columns |= {f"{player} order": placed, f"{player} inventory": placed[::-1]}
    table = pd.DataFrame(columns | {"Customer demand": orders[0]})
    return f"Beer game, table 3\n\n{table.to_csv(index=False)}"


def as_a_log(orders):
    rows = [
        [week + 1, player, orders[at, week], 12, orders[at + 1, week], 6.5]
        for week in range(36)
        for at, player in enumerate(PLAYERS)
    ]
    headings = ["Week", "Role", "Incoming order", "Inventory", "Order placed", "Cost"]
    return pd.DataFrame(rows, columns=headings).to_csv(index=False)


def as_rows(orders):
    weeks = [f"Week {n}" for n in range(1, 37)]
    return pd.DataFrame(orders, ["Customer", *PLAYERS], weeks).to_csv(sep=";")


def with_statistics(orders):
    table = pd.DataFrame(orders.T, range(1, 37), ["Customer", *PLAYERS])
    below = table.agg(["sum", "mean", "var"]).round(2).set_axis(["Total", "Mean", "Variance"])
    return table.to_csv(index_label="Round") + below.to_csv(header=False)


def under_two_headings(orders):
    above = ",Customer," + ",".join(f"{player}," for player in PLAYERS)
    rows = [
        [week + 1, orders[0, week], *(n for each in orders[1:] for n in (12, each[week]))]
        for week in range(36)
    ]
    headings = ["Week", "Demand", *["Stock", "Order"] * 4]
    return f"{above}\n{pd.DataFrame(rows, columns=headings).to_csv(index=False)}"


@pytest.mark.parametrize(
    "sheet", [as_columns, as_a_log, as_rows, with_statistics, under_two_headings]
)
def test_a_beer_game_gives_the_textbook_figure_and_a_chart_in_one_command(run, sheet):
    orders = beer_game()
    Path("game.csv").write_text(sheet(orders))
    said, found = run("game.csv", page=True)
    assert found == bwr(orders)
    assert re.match(
        rf"The chain amplifies noise: the variance of Factory.* {found[-1]:,.0f} ", said
    )
    assert "Caution" not in said
    assert "Demand and orders by tier" in Path("out/report.html").read_text()


@pytest.mark.parametrize("seed", range(4))
def test_a_game_with_noisy_demand_and_a_factory_that_panics_leads_with_the_plain_bwr(seed):
    table = pd.DataFrame(beer_game().T, columns=["Customer", *PLAYERS]).reset_index(names="Week")
    table["Customer"] += np.random.default_rng(seed).integers(-1, 2, 36)
    table["Factory"] *= 3
    measured = chainsim.measure(table, forecaster="naive")
    plain = table["Factory"].var() / table["Customer"].var()
    assert f"amplifies noise: the variance of Factory is {plain:,.0f} times" in measured.finding
    assert set(measured.verdicts["basis"]) == {""}


def test_tiers_in_rows_for_each_product_with_months_across(run):
    months = pd.date_range("2022", periods=30, freq="MS").strftime("%b %Y")
    both = [chain(30, seed=seed) for seed in (1, 2)]
    index = pd.MultiIndex.from_product([["Tea", "Jam"], ["Sell-out", "Sell-in", "Output"]])
    pd.DataFrame(np.vstack(both), index, months).to_csv("m.csv", index_label=["SKU", "Key figure"])
    variances = np.var(both, axis=2).sum(axis=0)
    said, _ = run("m.csv")
    flags = re.search(r'as in (--tier "Key figure"[^;]*)', said)[1]
    assert run(f"m.csv {flags}")[1] == approx(variances[1:] / variances[0])


def test_tiers_in_a_column_that_would_otherwise_name_the_item():
    both = np.array([chain(40, seed=seed) for seed in (3, 4)])
    index = pd.MultiIndex.from_product(
        [["007", "008"], ["Tills", "Hub", "Mill"], pd.date_range("2024", periods=40, freq="7D")],
        names=["sku", "location", "date"],
    )
    table = pd.DataFrame({"qty": both.ravel()}, index).reset_index().sample(frac=1, random_state=0)
    measured = chainsim.measure(
        table, tier="location", tiers=["Tills", "Hub", "Mill"], forecaster="ses"
    )
    variances = both.var(axis=2).sum(axis=0)
    assert list(measured.overall["bwr"]) == approx(variances[1:] / variances[0])
    assert set(measured.items["item"]) == {"007", "008"}


def test_daily_closing_stock_is_not_added_up_when_days_become_weeks(run):
    sold, bought, made = chain(7 * 30)
    shop, depot = 900 + np.cumsum(bought - sold), 700 + np.cumsum(made - bought)
    days = pd.date_range("2024-01-01", periods=7 * 30, name="Tag")
    table = pd.DataFrame({"Absatz": sold, "Filiale": shop, "Lager": depot}, days)
    table.to_csv("tage.csv")
    table[["Absatz"]].to_csv("absatz.csv")
    table[["Filiale"]].to_csv("bestand.csv")
    weeks = np.array([sold, bought, made]).reshape(3, 30, 7).sum(axis=2)[:, 1:]
    flags = "--quantity Absatz --stock Filiale --frequency week"
    assert run(f"tage.csv {flags} --stock Lager")[1] == bwr(weeks)
    assert run(f"absatz.csv bestand.csv {flags}")[1] == bwr(weeks[:2])


def test_item_columns_with_other_headings_and_one_that_only_sales_have(run):
    index = pd.MultiIndex.from_product(
        [["East", "West"], ["Till 1", "Till 2"], ["Oat", "Rye"], range(1, 31)],
        names=["Region", "Channel", "Product", "Week"],
    )
    sales = pd.DataFrame({"Units": chain(240, 1)[0]}, index)
    sales.to_csv("sales.csv")
    asked = sales.groupby(["Product", "Region", "Week"]).sum()
    orders = asked + chain(120, 1, 5).T - 200
    orders.to_csv("orders.csv", index_label=["Article", "Ship to", "Week"])
    before, after = (
        each["Units"].groupby(["Product", "Region"]).var().sum() for each in (asked, orders)
    )
    said, found = run("sales.csv orders.csv")
    assert found == approx([after / before])
    assert "Added up over Channel" in said


def test_the_tier_that_amplifies_is_found_behind_one_that_smooths():
    demand = chain(150, 1)[0]
    calm = 200 + (demand - 200) / 4
    wild = 200 + 12 * (calm - 200)
    table = pd.DataFrame({"t": range(150), "a": demand, "b": calm, "c": wild, "d": calm})
    measured = chainsim.measure(table, quantity=list("abcd"), forecaster="ses")
    assert measured.finding.startswith("The chain amplifies noise at c: the variance of c is 144 ")
    assert list(measured.overall["bwr_step"]) == approx([1 / 16, 144, 1 / 144])
    against_demand = measured.verdicts.query("against == 'a'")
    assert list(against_demand["verdict"]) == ["smooths", "amplifies", "smooths"]
    assert list(against_demand["extra_safety_stock"]) == approx([-0.75, 2, -0.75], abs=0.01)


def test_the_questions_of_two_files_come_together_each_with_its_own_option(run):
    sold, ordered = chain(20, 2)
    weeks = pd.date_range("2024-01-01", periods=20, freq="7D")
    pd.DataFrame({"date": weeks, "qty": -sold}).to_csv("issues.csv", index=False)
    dates = {"Raised": weeks, "Due": weeks + pd.Timedelta(days=14)}
    pd.DataFrame(dates | {"qty": ordered}).to_csv("bought.csv", index=False)
    said, _ = run("issues.csv bought.csv")
    assert "issues.csv, tier 1 (issues): " in said
    assert "bought.csv, tier 2 (bought): " in said
    answers = f"{mend(said, 'negative')} {mend(said, 'Raised')}"
    assert run(f"issues.csv bought.csv {answers}")[1] == bwr([sold, ordered])


def test_half_years_across_the_top(run):
    series = chain(16, 2)
    halves = [f"{year}-S{half}" for year in range(2015, 2023) for half in (1, 2)]
    pd.DataFrame(series, ["Ventes", "Commandes"], halves).to_csv("semestres.csv")
    assert run("semestres.csv")[1] == bwr(series)
