"""A plan is a scenario: its study.toml runs, traces and can be built on."""

import numpy as np
import pandas as pd
import pytest
from planning_support import sales, seasonal

import chainsim

METRICS = {
    "simulated_service": "cycle_service_level",
    "simulated_fill_rate": "fill_rate",
    "simulated_stock": "mean_on_hand",
    "simulated_cost": "total_cost",
}
NAMES = ["Total", "007", "=1+1", "NA", *(f"sku{n}" for n in range(8))]


@pytest.fixture(scope="module")
def ragged(tmp_path_factory):
    """With gaps, a late item, promotions, holidays, and terms that differ between items."""
    random, demand = np.random.default_rng(0), seasonal(len(NAMES), 43)
    deal = 1.0 * (random.random(demand.shape) < 0.2)
    demand *= 1 + deal
    demand[4, 33], demand[5, :32], demand[:, 40:] = np.nan, np.nan, np.nan
    table = sales(demand, NAMES, deal=deal)
    table["period"] = pd.date_range("2024-01-01", periods=43, freq="7D")[table["period"]]
    terms = pd.DataFrame({"item": NAMES[:3], "lead_time": [0, 2, 2], "review_period": [2, 1, 1]})
    terms = terms.assign(holding_cost=[0.125, 2, 1], shortage_cost=[1.234, 30, None])
    folder = tmp_path_factory.mktemp("plan") / "new"
    known = {"promotion": "deal", "holidays": "DE", "totals": "keep"}
    return chainsim.plan(table, 1, item_table=terms, out=folder, **known), folder


def test_running_the_study_gives_the_plans_simulated_figures(ragged):
    planned, folder = ragged
    metrics = chainsim.run(chainsim.load(folder / "study.toml"), workers=1).metrics
    metrics = metrics.set_index(metrics["item"].astype(str)).loc[planned.items["item"]]
    for column, metric in METRICS.items():
        np.testing.assert_array_equal(planned.items[column], metrics[metric])
    assert planned.comparison["simulated_service"][0] == metrics["cycle_service_level"].mean()


@pytest.mark.parametrize("item", ["007", "sku1"])
def test_a_trace_ends_with_todays_level(ragged, item):
    planned, folder = ragged
    today = chainsim.trace(chainsim.load(folder / "study.toml"), replication=item).iloc[-1]
    row = planned.items.set_index("item").loc[item]
    assert today["forecast"] == row["forecast"]
    assert today["order_up_to"] == pytest.approx(row["order_up_to"])


def test_the_study_takes_a_warehouse_and_a_sweep_of_lead_times(ragged):
    changes = {
        "nodes.store.supplier": "warehouse",
        "nodes.warehouse": {"lead_time": 1, "forecaster": "ses"},
        "sweep.nodes.store.lead_time": [1, 3],
    }
    metrics = chainsim.run(chainsim.load(ragged[1] / "study.toml", changes), workers=1).metrics
    stock = metrics[metrics["node"] == "store"].groupby("case")["mean_on_hand"].sum()
    assert len(metrics) == 2 * 2 * len(NAMES)
    assert stock[1] > stock[0]


def test_simulated_stock_is_that_of_orders_through_the_pipeline():
    demand = np.random.default_rng(1).poisson(np.where(np.arange(60) < 50, 40, 4)).astype(float)
    rows = chainsim.plan(sales(demand), 2, 0.9, season_length=1).backtest
    position = rows["simulated_net_stock"][0] + rows["lead_time_demand"][0]
    expected = [position]
    for row in rows[1:].itertuples():
        expected.append(position := max(row.order_up_to, position - demand[row.period]))
    left = expected - rows["lead_time_demand"]
    assert rows["simulated_net_stock"].to_numpy() == pytest.approx(left)
    assert (expected > rows["order_up_to"]).any()


def test_a_changed_study_is_left_alone(tmp_path):
    (tmp_path / "study.toml").write_text("# mine")
    planned = chainsim.plan(sales(np.full(8, 5.0)), 0, out=tmp_path)
    assert (tmp_path / "study.toml").read_text() == "# mine"
    assert any("left alone" in caution for caution in planned.cautions)


class Seven:
    def fit(self, history, task):
        self.shape = len(history), task.steps
        return self

    def update(self, demand):
        return np.full(self.shape, 7.0)


def test_a_plan_takes_a_users_own_forecaster(tmp_path):
    keys = {"forecaster": Seven(), "safety_stock": {"kind": "fixed", "units": 2}}
    planned = chainsim.plan(sales(np.full((2, 20), 6.0)), 1, season_length=1, out=tmp_path, **keys)
    assert planned.items["order_up_to"].tolist() == [16, 16]
    assert planned.items["forecaster"].tolist() == ["Seven"] * 2
    study = chainsim.load(tmp_path / "study.toml", {"nodes.store.forecaster": Seven()})
    assert chainsim.run(study, workers=1).metrics["mean_on_hand"].tolist() == [4, 4]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"forecaster": "blnd"}, 'did you mean "blend"'),
        ({"forecaster": "ses", "promotion": "deal"}, "promotion has no effect with"),
        ({"forecaster": "true_model"}, "no known process"),
        ({"safety_stock": "conformal"}, "too short for this forecaster and safety stock"),
        ({"holidays": "Germany"}, "ISO code"),
        ({"holidays": "DE"}, "needs dates"),
    ],
)
def test_a_wrong_method_is_refused_with_the_mend(keys, message):
    table = sales(np.full(8, 5.0), deal=np.arange(8) % 2)
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.plan(table, 2, season_length=1, quantity="sales", **keys)
