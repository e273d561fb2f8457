import numpy as np
import pandas as pd
import pytest
from support import AR1, ROOT, STUDY, pair, periods, series, shop, write

import chainsim


def test_python_objects_give_the_same_results_as_the_file(tmp_path):
    scenario = chainsim.Scenario(
        seed=np.int64(7),
        replications=6,
        periods=periods(60, 10, 30),
        nodes={
            "retailer": chainsim.Node(supplier="manufacturer", lead_time=2, demand=AR1),
            "manufacturer": chainsim.Node(lead_time=2),
        },
        sweep={"nodes.manufacturer.sharing": ("nis", "uis", "mis", "fis")},
    )
    from_file = chainsim.run(chainsim.load(write(tmp_path))).metrics
    pd.testing.assert_frame_equal(chainsim.run(scenario).metrics, from_file, check_exact=True)
    assert list(from_file)[:2] == ["case", "nodes.manufacturer.sharing"]
    assert len(from_file) == 4 * 6 * 2


def test_a_sweep_is_a_full_factorial_whose_last_key_varies_fastest():
    sweep = {"nodes.retailer.lead_time": [0, 2], "nodes.manufacturer.lead_time": range(3)}
    cases = pair({"demand": AR1}, {}, sweep=sweep).cases
    times = [(c.nodes["retailer"].lead_time, c.nodes["manufacturer"].lead_time) for c in cases]
    assert times == [(0, 0), (0, 1), (0, 2), (2, 0), (2, 1), (2, 2)]


def test_a_sweep_reaches_into_components_and_supplies_required_keys():
    sweep = {"nodes.retailer.forecaster.window": [4, 8], "nodes.retailer.policy.batch_size": [5]}
    cases = pair({"demand": AR1, "forecaster": "sma"}, {}, sweep=sweep).cases
    retailers = [case.nodes["retailer"] for case in cases]
    assert [(r.forecaster.window, r.policy.batch_size) for r in retailers] == [(4, 5), (8, 5)]


def test_linked_keys_change_together(tmp_path):
    linked = """
    [[sweep.horizon]]
    label = "short"
    nodes.retailer.lead_time = 0
    "nodes.manufacturer.forecaster" = { kind = "ses", alpha = 0.2 }
    [[sweep.horizon]]
    label = "long"
    nodes.retailer.lead_time = 5
    """
    cases = chainsim.load(write(tmp_path, STUDY + linked)).cases
    assert len(cases) == 8
    assert [
        (
            c.labels["horizon"],
            c.nodes["retailer"].lead_time,
            c.nodes["manufacturer"].forecaster.kind,
        )
        for c in cases[:2]
    ] == [("short", 0, "ses"), ("long", 5, "auto_arima")]


def test_seeds_periods_and_replications_can_be_swept():
    sweep = {"seed": [1, 2], "periods.test": [10, 20], "replications": [1, 2]}
    swept = chainsim.run(pair({"demand": AR1}, {}, sweep=sweep)).metrics.query("case == 7")
    alone = chainsim.run(pair({"demand": AR1}, {}, (60, 10, 20), seed=2, replications=2)).metrics
    np.testing.assert_array_equal(swept["total_cost"], alone["total_cost"])


def test_replace_leaves_the_original_as_it_was(tmp_path):
    scenario = chainsim.load(write(tmp_path))
    changes = {"nodes.retailer.lead_time": 4, "sweep.nodes.manufacturer.sharing": ["fis"]}
    assert [c.nodes["retailer"].lead_time for c in scenario.replace(changes).cases] == [4]
    assert [c.nodes["retailer"].lead_time for c in scenario.replace({}).cases] == [2] * 4


def test_windows_that_are_left_out_share_the_recorded_periods():
    assert shop(demand=series(np.arange(100))).cases[0].periods == (50, 20, 30)
    assert shop(demand=AR1).cases[0].periods == (200, 200, 100)


def test_forecasters_take_the_season_of_the_demand_unless_given_their_own():
    demand = series([30, 90, 40, 10] * 25, season_length=4)
    own = {"kind": "auto_arima", "season_length": 1}
    assert "[4]" in chainsim.Simulation(shop(demand=demand))["shop"].model
    assert "[4]" not in chainsim.Simulation(shop(demand=demand, forecaster=own))["shop"].model


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_loads(tmp_path, encoding):
    (tmp_path / "study.toml").write_bytes(STUDY.replace("\n", "\r\n").encode(encoding))
    assert len(chainsim.load(tmp_path / "study.toml").cases) == 4


@pytest.mark.slow
@pytest.mark.parametrize(("chapter", "cases"), [(3, 2187), (4, 1458 * 8)])
def test_the_thesis_grids_are_whole(chapter, cases):
    assert len(chainsim.load(ROOT / "scenarios" / f"chapter{chapter}.toml").cases) == cases


def test_a_linked_sweep_can_lengthen_the_chain_and_be_narrowed_by_label():
    longer = {"label": "three", "nodes.manufacturer.supplier": "mill", "nodes.mill.lead_time": 1}
    scenario = pair({"demand": AR1}, {}, sweep={"tiers": [{"label": "two"}, longer]})
    assert [len(case.nodes) for case in scenario.cases] == [2, 3]
    assert [len(case.nodes) for case in scenario.replace({"sweep.tiers": ["three"]}).cases] == [3]


def test_none_removes_a_key():
    scenario = pair({"demand": AR1}, {"forecaster": "ses"}, sweep={"seed": [1, 2]})
    (case,) = scenario.replace({"nodes.manufacturer.forecaster": None, "sweep.seed": None}).cases
    assert case.nodes["manufacturer"].forecaster.kind == "auto_arima"
