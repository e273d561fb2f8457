"""No decision sees its future, and the scores are what they claim to be."""

import numpy as np
import pandas as pd
import pytest
from planning_support import sales, seasonal
from scipy import optimize, stats

import chainsim
from chainsim.scenario import case


@pytest.mark.parametrize(("last_kept", "season"), [(44, None), (51, 12), (49, 48), (47, 4)])
@pytest.mark.slow
def test_changing_the_future_of_any_item_changes_no_decision(last_kept, season, monkeypatch):
    monkeypatch.setattr(case, "POOLED_PERIODS", 0)
    monkeypatch.setattr(case, "FEWEST_POOLED", 16)
    random, demand = np.random.default_rng(1), seasonal()
    demand[random.random(demand.shape) < 0.03] = np.nan
    demand[0, :46], demand[1, :48], demand[2, 30:] = np.nan, 0, 0
    known = {"deal": 1.0 * (random.random(demand.shape) < 0.2), "own": seasonal(seed=2)}
    changed = demand.copy()
    changed[:, last_kept + 1 :] = random.gamma(0.5, 500, changed[:, last_kept + 1 :].shape)
    table = pd.DataFrame(
        {"item": ["sku003", "sku004"], "lead_time": [0, 6], "service": [0.8, 0.99]}
    )
    options = {"promotion": "deal", "forecast": "own", "item_table": table, "season_length": season}
    one, other = (chainsim.plan(sales(each, **known), 2, **options) for each in (demand, changed))

    pd.testing.assert_frame_equal(one.candidates, other.candidates)
    both = one.backtest.merge(other.backtest, on=["item", "period"])
    before = both["period"] <= last_kept
    assert before.sum() >= 20 * (last_kept - 44)
    for column in ("order_up_to", "forecast", "textbook_order_up_to"):
        same = both[f"{column}_x"] == both[f"{column}_y"]
        assert same[before].all()
        assert same[both["period"] == last_kept + 1].mean() < 0.5


def test_scores_can_be_recomputed_from_the_backtest_file(tmp_path):
    demand = seasonal()
    demand[3, 50], demand[4, :52] = np.nan, np.nan
    planned = chainsim.plan(sales(demand), 2, 0.9, review_period=2, season_length=12, out=tmp_path)
    rows = pd.read_csv(tmp_path / "backtest.csv")
    cells = list(zip(rows["item"].str[3:].astype(int), rows["period"], strict=True))
    whole = [(i, t) for i in range(30) for t in range(45, 56)]
    gaps = [(3, t) for t in range(46, 50)] + [(4, t) for t in range(45, 52)]
    assert cells == [cell for cell in whole if cell not in gaps]
    covered = np.array([demand[i, t + 1 : t + 5] for i, t in cells])
    assert rows["lead_time_demand"].tolist() == covered.sum(axis=1).tolist()

    means, reported = np.nanmean(demand, axis=1)[[i for i, _ in cells]], planned.comparison.iloc[0]
    for prefix in ("", "textbook_"):
        net = rows[[f"{prefix}order_up_to"]].to_numpy() - covered.cumsum(axis=1)
        left, short = np.maximum(net, 0), np.maximum(-net, 0)
        expected = {
            "service": (short[:, -1] == 0).mean(),
            "fill_rate": 1 - (short[:, -1] - short[:, 1]).sum() / covered[:, 2:].sum(),
            "stock": (left[:, -1] / means).mean(),
            "cost": ((left[:, -1] + 9 * short[:, -1]) / means).mean(),
        }
        assert {key: reported[prefix + key] for key in expected} == pytest.approx(expected)


def test_the_textbook_rule_matches_a_plain_computation():
    random = np.random.default_rng(3)
    demand = 100 + random.normal(0, 5, 80).cumsum() + random.normal(0, 8, 80)

    def errors(alpha, level, values):
        for value in values:
            yield value - level, (level := level + alpha * (value - level))

    fit = optimize.minimize(
        lambda p: sum(error**2 for error, _ in errors(*p, demand[:60])),
        [0.5, 100],
        bounds=[(0, 1), (None, None)],
        tol=1e-12,
    )
    misses, levels = np.array(list(errors(*fit.x, demand))).T
    rmse = np.sqrt(np.cumsum(misses**2) / np.arange(1, 81))
    expected = 3 * levels + stats.norm.ppf(0.95) * rmse * np.sqrt(3)
    planned = chainsim.plan(sales(demand), 2)
    assert planned.backtest["textbook_order_up_to"].to_numpy() == pytest.approx(
        expected[60:77], 1e-4
    )
    assert planned.items["textbook_order_up_to"][0] == pytest.approx(expected[-1], 1e-4)


def test_the_textbook_rule_follows_an_item_that_is_launched_in_the_hold_out():
    planned = chainsim.plan(sales(np.where(np.arange(80) < 62, 0, 50.0)), 0, 0.5)
    assert planned.items["textbook_order_up_to"][0] == pytest.approx(50 * (1 - 0.8**18))


def test_without_returns_a_surplus_stays_until_it_is_sold():
    demand = np.where(np.arange(80) < 66, 100.0 + np.arange(80) % 5, 2)
    planned = chainsim.plan(sales(demand), 2, 0.9, season_length=1)
    position, costs = -np.inf, []
    for row in planned.backtest.itertuples():
        position = max(row.order_up_to, position - demand[row.period])
        net = position - row.lead_time_demand
        costs.append(max(net, -9 * net) / demand.mean())
    reported = planned.comparison.iloc[0]
    assert reported["cost_without_returns"] == pytest.approx(np.mean(costs))
    assert reported["cost_without_returns"] > reported["cost"]


def test_zeros_are_scored_once_the_user_says_that_gaps_are_zeros():
    demand = np.full((2, 40), 5.0)
    demand[0, 35] = np.nan
    unknown, zero = (chainsim.plan(sales(demand), 0, gaps=gaps) for gaps in (None, "zero"))
    assert set(unknown.backtest["lead_time_demand"]) == {5}
    assert "1 missing value(s) passed over, and never scored." in unknown.remarks[0]
    assert 'set gaps to "zero"' in unknown.cautions[0]
    assert len(zero.backtest) == len(unknown.backtest) + 1
    assert set(zero.backtest["lead_time_demand"]) == {0, 5}


def test_the_order_of_rows_changes_nothing():
    table = sales(seasonal())
    one, other = (chainsim.plan(each, 1, season_length=12).items for each in (table, table[::-1]))
    pd.testing.assert_frame_equal(one, other[::-1].reset_index(drop=True))
