"""No level that a planner would laugh at: files that once gave one, and random ragged panels."""

from pathlib import Path

import numpy as np
import pytest
from planning_support import sales

import chainsim

FILES = Path(__file__).parent / "files"
DEFAULT = {"forecaster": "blend", "safety_stock": "pooled_regression"}
TARGETS = [0.3, 0.5, 0.85, 0.9, 0.97, 0.99, 0.9999]


def row_of(file, item, **options):
    planned = chainsim.plan(FILES / file, 2, **DEFAULT, **options)
    return planned.items.set_index("item").loc[item], planned.cautions


def test_an_item_that_sold_12_once_gets_a_modest_level_and_a_caution_that_names_it():
    row, cautions = row_of("new_item_level_in_thousands.csv", "NEW")
    assert row["order_up_to"] <= 36
    assert any("too little history" in each and "NEW" in each for each in cautions)


def test_one_sale_does_not_double_a_slow_movers_forecast():
    row, _ = row_of("slow_mover_forecast_jumps.csv", "s0")
    assert 0.5 < row["forecast"] / (3 * 29 / 104) < 2


@pytest.mark.slow
def test_an_item_that_returns_from_a_pause_is_served_like_the_others():
    row, _ = row_of("restart_after_pause.csv", "i0", service_level=0.99, layout="item_columns")
    assert min(row["holdout_service"], row["simulated_service"]) >= 0.95


def test_a_pause_is_not_the_end_where_other_items_came_back_from_longer_ones():
    alone = np.random.default_rng(0).poisson(20, (6, 60)).astype(float)
    alone[0, 45:] = 0
    among_pauses = alone.copy()
    among_pauses[1:4, 15:35] = 0
    flags = [
        chainsim.plan(sales(each), 1, season_length=1, **DEFAULT).items["flags"][0]
        for each in (alone, among_pauses)
    ]
    assert flags == ["discontinued", "intermittent lapsed"]


def ragged_panel(seed, items=25, periods=48):
    """Sparse and lumpy, with late starts, pauses, gaps, returns and freak sales."""
    random, shape = np.random.default_rng(seed), (items, periods)
    demand = random.gamma(0.7, random.lognormal(1, 2, (items, 1)), shape)
    demand = np.where(random.random((items, 1)) < 0.7, np.ceil(demand), demand)
    demand *= random.random(shape) < random.choice([0.03, 0.2, 0.6, 1], (items, 1))
    demand *= random.choice([1, 100, -1], shape, p=[0.98, 0.01, 0.01])
    for row in demand[1:]:
        start = random.integers(periods)
        row[start : start + random.integers(15)] = 0
        row[: random.integers(periods - 1) * (random.random() < 0.4)] = random.choice([0, np.nan])
        row[:-1][random.random(periods - 1) < 0.04] = np.nan
    return demand


def backtest_of(demand, target, lead_time):
    options = {"season_length": 12, "gaps": "recent_median", "sign": "positive", **DEFAULT}
    return chainsim.plan(sales(demand), lead_time, target, **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_levels_rise_with_the_target_and_stay_within_five_times_the_largest_sale(seed):
    demand, lead_time = ragged_panel(seed), seed
    plans = [backtest_of(demand, target, lead_time) for target in TARGETS]
    rows = plans[0].backtest
    largest = np.fmax.accumulate(np.fmax(demand, 0), axis=1)
    so_far = [*largest[rows["item"].str[3:].astype(int), rows["period"]], *largest[:, -1]]
    levels = np.array([[*p.backtest["order_up_to"], *p.items["order_up_to"]] for p in plans])
    assert (np.diff(levels, axis=0) >= -1e-9).all()
    assert (levels[-1] > levels[0]).mean() > 0.5
    assert (levels >= 0).all()
    assert (levels <= 5 * (lead_time + 1) * np.array(so_far) * (1 + 1e-9)).all()


@pytest.mark.parametrize("seed", range(3))
def test_no_level_of_a_ragged_panel_uses_the_future(seed):
    demand, last_kept = ragged_panel(seed), 37 + 2 * seed
    changed = np.hstack([demand[:, : last_kept + 1], ragged_panel(seed + 10)[:, last_kept + 1 :]])
    one, other = (backtest_of(each, 0.95, 1).backtest for each in (demand, changed))
    both = one.merge(other, on=["item", "period"])
    same = both["order_up_to_x"] == both["order_up_to_y"]
    assert same[both["period"] <= last_kept].all()
    assert not same.all()


def level_among_steady_items(demand):
    others = np.random.default_rng(0).poisson(30, (30, len(demand)))
    plan = chainsim.plan(sales(np.vstack([demand, others])), 2, season_length=1, **DEFAULT)
    return plan.items["order_up_to"][0]


@pytest.mark.parametrize("ago", [1, 3, 20])
def test_a_typing_error_neither_multiplies_a_level_nor_lowers_it(ago):
    """The right level is 39, the 95% point of Poisson demand with a mean of 30."""
    demand = np.random.default_rng(1).poisson(10, 80)
    demand[-ago] = 5000
    assert 35 <= level_among_steady_items(demand) <= 200


def test_a_level_still_covers_the_mean_after_demand_has_collapsed():
    demand = np.random.default_rng(1).poisson(np.where(np.arange(104) < 90, 100, 10))
    assert 30 <= level_among_steady_items(demand) <= 70
