import numpy as np
import pandas as pd
import pytest
from support import base_stock, of, pair, series, shop, write

import chainsim

GAPPY = {1: 4, 2: 100, 3: 6, 4: 8, 6: 9, 7: 1}


def file_of(tmp_path, items, **keys):
    rows = [f"{item},{t},{y}\n" for item, values in items.items() for t, y in values.items()]
    return {
        "kind": "file",
        "path": write(tmp_path, "item,t,y\n" + "".join(rows), "sales.csv"),
        **keys,
    }


@pytest.mark.parametrize(("gaps", "filled"), [(None, 7), ("carry_forward", 8), ("zero", 0)])
def test_a_gap_is_filled_from_earlier_values_alone(tmp_path, gaps, filled):
    scenario = shop(
        (0, 0, 7), demand=file_of(tmp_path, {"a": GAPPY}, gaps=gaps), policy=base_stock(9)
    )
    assert chainsim.trace(scenario)["demand"].tolist() == [4, 100, 6, 8, filled, 9, 1]
    assert "1 missing value(s) filled with" in chainsim.run(scenario).remarks[0]


def test_gaps_can_be_refused_and_many_need_a_choice(tmp_path):
    with pytest.raises(chainsim.InputError, match='item "a" has no value in period 4'):
        shop(demand=file_of(tmp_path, {"a": GAPPY}, gaps="refuse"))
    with pytest.raises(
        chainsim.InputError, match='70% of its periods have no value; set gaps to "zero"'
    ):
        shop(demand=file_of(tmp_path, {"a": {1: 1, 2: 1, 10: 1}}))


def test_each_item_is_a_replication_on_the_files_calendar(tmp_path):
    y = np.random.default_rng(0).uniform(50, 150, 100)
    spans = {"whole": range(100), "new": range(58, 100), "late": range(20, 100), "old": range(75)}
    demand = file_of(tmp_path, {item: {t: y[t] for t in span} for item, span in spans.items()})
    scenario = pair({"demand": demand}, {"sharing": "fis"})
    results = chainsim.run(scenario)
    rows = of(results.metrics, "manufacturer")
    assert rows[["replication", "item"]].to_numpy().tolist() == [[0, "whole"], [2, "late"]]
    assert results.remarks[1:] == [
        "1 item(s) are left out because they start too late to train on: new.",
        "1 item(s) are left out because they have no record in most test periods: old.",
    ]
    alone = pair({"demand": series(y[20:])}, {"sharing": "fis"}, (40, 10, 30))
    assert rows["total_cost"][1] == of(chainsim.run(alone).metrics, "manufacturer")["total_cost"][0]
    pd.testing.assert_frame_equal(*(chainsim.trace(scenario, 0, which) for which in (2, "late")))
    with pytest.raises(chainsim.InputError, match="left out"):
        chainsim.trace(scenario, replication=1)


def test_a_new_store_that_holds_an_item_back_is_named(tmp_path):
    firsts = {("north", "a"): 0, ("north", "b"): 0, ("new", "a"): 70, ("new", "b"): 0}
    rows = [f"{s},{item},{t},5\n" for (s, item), first in firsts.items() for t in range(first, 100)]
    path = write(tmp_path, "shop,item,t,y\n" + "".join(rows), "sales.csv")
    stores = {"members": "shop", "supplier": "depot", "demand": {"kind": "file", "path": path}}
    keys = {"defaults": {"forecaster": "ses"}, "groups": {"store": stores}, "nodes": {"depot": {}}}
    scenario = chainsim.Scenario(**keys)
    assert "the last of its stores does, which here is store_new. " in scenario.cases[0].remarks[-1]
    mended = scenario.replace({"groups.store.demand.gaps": "zero"})
    assert set(chainsim.run(mended).metrics["item"]) == {"a", "b"}


def test_the_path_is_relative_to_the_scenario(tmp_path):
    file_of(tmp_path, {"a": GAPPY, "b": GAPPY})
    text = """
    [nodes.shop]
    demand = { kind = "file", path = "sales.csv" }
    policy = { kind = "base_stock", level = 9 }
    """
    scenario = chainsim.load(write(tmp_path, text))
    assert chainsim.run(scenario).metrics["item"].tolist() == ["a", "b"]
    assert chainsim.run(scenario.replace({"replications": 1})).metrics["item"].tolist() == ["a"]
    with pytest.raises(chainsim.InputError, match="replications is 3, but each item is one"):
        scenario.replace({"replications": 3})


@pytest.mark.slow
def test_all_orange_juice_series_run_under_all_four_strategies(shared_data):
    path = shared_data / "demand" / "dominicks_orange_juice_weekly.csv"
    demand = {"kind": "file", "path": path, "item": ["store", "brand"], "period": "week"}
    sweep = {"nodes.manufacturer.sharing": ["nis", "uis", "mis", "fis"]}
    scenario = pair({"demand": demand, "lead_time": 2}, {"lead_time": 2}, (70, 11, 40), sweep=sweep)
    metrics = chainsim.run(scenario).metrics
    assert len(metrics) == 913 * 4 * 2
    assert np.isfinite(metrics.select_dtypes("number")).all(axis=None)
    assert chainsim.read_demand(path)["y"].sum() == pd.read_csv(path)["sales"].sum()
