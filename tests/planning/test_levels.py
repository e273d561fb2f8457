"""Levels are near what theory asks for, and sensible where the history is odd."""

import numpy as np
import pandas as pd
import pytest
from planning_support import sales, seasonal
from scipy import stats

import chainsim
from chainsim.planning.scores import standard_error


@pytest.mark.slow
@pytest.mark.parametrize("target", [0.8, 0.95, 0.99])
def test_normal_demand_gets_nearly_the_newsvendor_level_and_cost(target):
    demand = np.random.default_rng(0).normal(100, 20, (150, 120))
    planned = chainsim.plan(sales(demand), 2, target, season_length=1)
    z, sigma = stats.norm.ppf(target), 20 * np.sqrt(3)
    assert planned.items["order_up_to"].mean() == pytest.approx(300 + z * sigma, rel=0.025)
    overall = planned.comparison.iloc[0]
    assert overall["service"] == pytest.approx(target, abs=0.02)
    assert overall["cost"] == pytest.approx(sigma * stats.norm.pdf(z) / (1 - target) / 100, 0.15)


def test_a_random_walk_is_served_where_the_textbook_rule_falls_short():
    demand = 1000 + np.random.default_rng(1).normal(0, 10, (150, 100)).cumsum(axis=1)
    overall = chainsim.plan(sales(demand), 2, season_length=1).comparison.iloc[0]
    in_theory = stats.norm.cdf(stats.norm.ppf(0.95) * np.sqrt(3 / (1 + 4 + 9)))
    assert overall["textbook_service"] == pytest.approx(in_theory, abs=0.03)
    assert overall["service"] == pytest.approx(0.95, abs=0.02)


def test_a_shock_that_all_items_share_counts_once():
    shocks = np.random.default_rng(3).normal(size=(400, 1))
    assert standard_error(np.tile(shocks, 50), 1) == pytest.approx(1 / 20, rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("season", [7, 12])
def test_the_season_of_numbered_periods_is_found(season):
    planned = chainsim.plan(sales(seasonal(season=season)), 1)
    assert f"a season of {season} periods" in planned.remarks[-1]
    without = chainsim.plan(sales(seasonal(season=season)), 1, season_length=1)
    assert planned.comparison["cost"][0] < without.comparison["cost"][0]


@pytest.mark.slow
def test_daily_levels_follow_the_week():
    days = pd.date_range("2024-01-01", "2024-05-17")  # To a Friday.
    table = pd.DataFrame({"date": days, "sales": np.where(days.day_name() == "Saturday", 70, 10)})
    friday, thursday = (chainsim.plan(each, 0).items for each in (table, table[:-1]))
    assert friday["forecast"][0] == pytest.approx(70, rel=0.05)
    assert thursday["forecast"][0] == pytest.approx(10, rel=0.05)


def promoted(ahead):
    random = np.random.default_rng(4)
    deal = 1.0 * (random.random((40, 80 + ahead)) < 0.2)
    deal[:, 80:] = np.arange(40)[:, None] % 2
    expected = 100 * 3**deal
    demand = random.poisson(expected).astype(float)
    demand[:, 80:] = np.nan
    deal_or_empty = np.where((deal == 0) & ~np.isnan(demand), np.nan, deal)
    return sales(demand, deal=deal_or_empty, price=4 / 2**deal, own=expected / 2)


@pytest.mark.parametrize(
    "known", [{"promotion": "deal"}, {"promotion": "price"}, {"forecast": "own"}]
)
def test_what_is_known_in_advance_moves_todays_forecast(known):
    planned = chainsim.plan(promoted(ahead=2), 1, season_length=1, **known)
    forecasts = planned.items["forecast"]
    assert [forecasts[::2].mean(), forecasts[1::2].mean()] == pytest.approx([200, 600], rel=0.1)
    assert planned.comparison["cost_ratio"][0] < 0.3
    assert "informed_blend" in set(planned.candidates["forecaster"])


def test_without_the_coming_promotions_today_is_planned_as_if_none_were_ever_known():
    table = promoted(ahead=1)
    informed, plain = (chainsim.plan(table, 1, season_length=1, promotion=p) for p in ("deal", ()))
    assert set(informed.items["flags"]) == {"no_outlook"}
    assert informed.items["order_up_to"].tolist() == plain.items["order_up_to"].tolist()
    assert any("lack promotions" in caution for caution in informed.cautions)


@pytest.mark.slow
def test_the_default_is_left_on_clear_evidence_only():
    random = np.random.default_rng(5)
    demand = random.gamma(8, 10, (40, 80))
    nearly = demand + random.normal(0, 0.01, demand.shape)
    chosen = {}
    for name, own in {"good": nearly, "useless": random.permuted(demand, axis=1)}.items():
        rows = chainsim.plan(sales(demand, own=own), 1, forecast="own", season_length=1).candidates
        chosen[name] = rows["forecaster"][rows["chosen"]].tolist()
    assert chosen == {"good": ["supplied"], "useless": ["informed_blend"]}


def test_odd_items_are_flagged_and_get_sensible_levels():
    usual, periods = np.random.default_rng(6).poisson(20, (12, 60)).astype(float), np.arange(60)
    odd = {
        "no_sales": periods * 0.0,
        "short": np.where(periods < 57, np.nan, 20),
        "short ": np.where(periods < 57, 0, 20),
        "discontinued": np.where(periods < 40, 20, 0),
        "discontinued ": np.where(periods < 40, 20, np.nan),
        "stale": np.where(periods < 58, usual[0], np.nan),
        "returns": np.where(periods == 30, -15, usual[1]),
        "intermittent": 3.0 * (periods % 5 == 0),
        "no_sales returns": periods * 0.0 - 1,
    }
    items = chainsim.plan(sales(np.vstack([*odd.values(), usual])), 2, season_length=1).items
    assert items["flags"].tolist() == [flag.strip() for flag in odd] + [""] * 12
    levels = items["order_up_to"]
    assert (levels[[0, 3, 4, 8]] == 0).all()
    assert levels[[1, 2, 5, 6]].between(60, 110).all()
    assert 3 <= levels[7] <= 6
    assert (items["forecast"] + items["safety_stock"]).to_numpy() == pytest.approx(levels)


def test_an_item_out_of_season_is_not_discontinued():
    demand = np.where(np.arange(3 * 52) % 52 < 30, 50.0, 0)
    item = chainsim.plan(sales(demand), 2, season_length=52).items.iloc[0]
    assert "discontinued" not in item["flags"]
    assert item["order_up_to"] >= 100


@pytest.mark.parametrize(("periods", "lead_time"), [(2, 0), (8, 2), (8, 30)])
def test_a_very_short_history_gets_a_level_and_a_caution(periods, lead_time):
    planned = chainsim.plan(sales(np.resize([8.0, 12.0], periods)), lead_time)
    horizon = lead_time + 1
    assert 10 * horizon < planned.items["order_up_to"][0] < 25 * horizon
    assert planned.items["flags"][0] == "short"
    assert planned.backtest.empty
    assert "too short" in planned.cautions[0]


def test_levels_scale_with_the_unit_of_measure():
    demand = np.random.default_rng(7).gamma(4, 5, (10, 50))
    small, large = (chainsim.plan(sales(demand * unit), 1).items for unit in (1e-4, 1e6))
    assert (1e10 * small["order_up_to"]).to_numpy() == pytest.approx(large["order_up_to"], 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("target", [0.4, 0.95])
def test_a_low_target_is_met_like_a_high_one_where_sales_are_lost(target):
    """With a hold-out of 25 periods, chance alone moves service at 40% by three points."""
    random = np.random.default_rng(0)
    demand = random.poisson(random.uniform(8, 40, (60, 1)) * random.gamma(12, 1 / 12, (60, 300)))
    options = {"shortage": "lost_sales", "forecaster": "level_blend", "season_length": 1}
    achieved = chainsim.plan(sales(demand * 1.0), 4, target, **options).items["simulated_service"]
    assert target - 0.02 < achieved.mean() < target + 0.05  # Whole orders overshoot a little.
