"""Forecasts that the user supplies."""

import hashlib
import pickle

import numpy as np
import pandas as pd
import pytest
from support import AR1, pair, series, shop, write

import chainsim

WEEKS = pd.date_range("2024-01-01", periods=24, freq="7D")
STUDY = """
periods = { train = 10, burn_in = 0, test = 10 }
[nodes.shop]
lead_time = 1
demand = { kind = "file", path = "sales.csv" }
forecaster = { kind = "supplied", path = "forecasts.csv" }
"""


def forecasts():
    """Each names its item, week and step. They begin before the sales and end after them."""
    rows = [
        (item, week, step, base + 10 * (number - 2) + step)
        for item, base in [("b", 2000), ("other", 0), ("a", 1000)]
        for number, week in enumerate(WEEKS)
        for step in (2, 1)
    ]
    return pd.DataFrame(rows, columns=["item", "made_in", "step", "forecast"])


def study(folder, table):
    """Item b starts two weeks late, and no item has a record in week 7."""
    rows = [(i, w, 5 + n % 3) for i in "ab" for n, w in enumerate(WEEKS[2:22]) if n != 7]
    sales = pd.DataFrame(rows, columns=["item", "date", "sales"]).drop([19, 20])
    sales.to_csv(folder / "sales.csv", index=False)
    table.to_csv(folder / "forecasts.csv", index=False)
    return chainsim.load(write(folder, STUDY))


def traced(scenario, replication=0):
    return chainsim.trace(scenario, replication=replication).set_index("period")["forecast"]


def supplied(values):
    return {"kind": "supplied", "values": values}


def test_a_files_forecasts_reach_their_item_and_period_without_the_file(tmp_path):
    scenario = pickle.loads(pickle.dumps(study(tmp_path, forecasts())))
    (tmp_path / "forecasts.csv").unlink()
    for replication, base in enumerate([1000, 2000]):
        expected = [2 * (base + 10 * period) + 3 for period in range(10, 20)]
        assert traced(scenario, replication).loc[10:].tolist() == expected


def test_without_steps_one_value_stands_for_each(tmp_path):
    scenario = study(tmp_path, forecasts().query("step == 1").drop(columns="step"))
    assert traced(scenario)[12] == 2 * 1121


def test_the_studys_hash_covers_the_forecasts(tmp_path):
    changed = forecasts().assign(forecast=7)
    first, second = (chainsim.run(study(tmp_path, t)).manifest for t in (forecasts(), changed))
    assert first["study"] != second["study"]
    digest = hashlib.sha256((tmp_path / "forecasts.csv").read_bytes()).hexdigest()
    assert second["data"]["forecasts.csv"] == digest
    scenarios = (shop((6, 0, 2), 1, demand=AR1, forecaster=supplied([v] * 8)) for v in (1, 1, 2))
    one, same, other = (chainsim.run(scenario).manifest["study"] for scenario in scenarios)
    assert one == same != other


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(10), r'item "b" at step 2 made in 2024-02-05 \(period 3,'),
        (lambda t: t.query("step == 1"), "at step 2 made in"),
        (lambda t: t.query("item != 'a'"), 'no forecasts for item "a"'),
        (lambda t: t.query("item == 'a'").drop(columns="item"), "names no items"),
        (lambda t: t.assign(made_in=t.made_in - pd.Timedelta(days=1)), "do not fit the demand's"),
        (lambda t: t.assign(made_in=t.index // 2), "label them as in the demand file"),
        (lambda t: t.rename(columns={"made_in": "date"}), "set made_in to"),
        (lambda t: t.drop(columns="step"), "line 3 repeats a forecast"),
        (lambda t: t.assign(step=t.step - 1), 'line 3: step is "0"'),
        (lambda t: t.assign(forecast="soon"), 'line 2: forecast is "soon"'),
    ],
)
def test_a_wrong_file_is_refused_on_loading(tmp_path, change, message):
    with pytest.raises(chainsim.InputError, match=rf"nodes\.shop\.forecaster .*{message}"):
        study(tmp_path, change(forecasts()))


def test_perfect_forecasts_from_python_have_no_error():
    demand = np.random.default_rng(0).integers(5, 50, 33)
    ahead = np.lib.stride_tricks.sliding_window_view(demand[1:], 3)
    scenario = shop(demand=series(demand[:30]), lead_time=2, forecaster=supplied(ahead))
    assert chainsim.run(scenario).metrics["cum_rmse"][0] == 0


def test_synthetic_demand_takes_forecasts_by_replication():
    values = {1: np.arange(12) + 100, 0: np.arange(12)}
    scenario = shop((8, 0, 4), 2, demand=AR1, forecaster=supplied(values))
    assert (traced(scenario, 0)[9], traced(scenario, 1)[9]) == (9, 109)
    with pytest.raises(chainsim.InputError, match='no forecasts for replication "2"'):
        scenario.replace({"replications": 3})


def test_a_supplier_and_a_refit_read_the_forecast_of_the_right_period():
    forecaster = {"kind": "refit", "forecaster": supplied(range(100)), "every": 7, "window": 5}
    scenario = pair({"demand": AR1, "forecaster": "naive"}, {"forecaster": forecaster})
    table = chainsim.trace(scenario).query("node == 'manufacturer'")
    assert table["forecast"].tolist() == table["period"].tolist()


@pytest.mark.parametrize(
    ("retailer", "manufacturer", "message"),
    [
        (supplied([1] * 99), {}, "no forecast made in period 99"),
        (supplied([[1]] * 100), {"sharing": "projected_orders"}, "at step 2"),
        ("ses", {"forecaster": supplied([1] * 100), "sharing": "fis"}, "fis must also forecast"),
        (supplied(["1"]), {}, r"forecaster\.values is"),
        (supplied([[1, 2], [3]]), {}, r"forecaster\.values is"),
        (supplied({}), {}, r"forecaster\.values is"),
        (supplied([1]) | {"step": "h"}, {}, r"forecaster\.step is for a file"),
        ("supplied", {}, r"forecaster\.path is missing"),
    ],
)
def test_wrong_keys_are_refused_on_loading(retailer, manufacturer, message):
    with pytest.raises(chainsim.InputError, match=message):
        pair({"demand": AR1, "forecaster": retailer}, manufacturer)
