import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import AR1, SES, pair

import chainsim
from chainsim.experiments.running import batches
from chainsim.experiments.tables.statistics import ratio_of_geometric_means

SHARING, LEAD_TIME = "nodes.manufacturer.sharing", "nodes.retailer.lead_time"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    sweep = {LEAD_TIME: [0, 3], SHARING: ["nis", "uis", "projected_orders"]}
    scenario = pair({"demand": AR1}, {"forecaster": SES}, replications=12, sweep=sweep)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "MOST_LANES", 30)
        chainsim.run(scenario, out)
    assert len(list(out.glob("*.parquet"))) == 3
    return out


def costs(results, case):
    return results.metrics.query("case == @case and node == 'manufacturer'")[
        "total_cost"
    ].to_numpy()


def test_the_summary_has_students_interval(folder):
    results = chainsim.load_results(folder)
    row = results.summary().query("case == 4 and node == 'manufacturer' and metric == 'total_cost'")
    values = costs(results, 4)
    expected = [values.mean(), *stats.ttest_1samp(values, 0).confidence_interval()]
    np.testing.assert_allclose(row[["mean", "ci_low", "ci_high"]].iloc[0], expected)
    written = pd.read_csv(folder / "summary.csv", keep_default_na=False)
    pd.testing.assert_frame_equal(written, results.summary())


def test_a_comparison_is_a_paired_t_interval_on_the_logarithms(folder):
    results = chainsim.load_results(folder)
    table = results.compare({SHARING: "nis"}, metrics="total_cost", nodes="manufacturer")
    row = table[(table[LEAD_TIME] == 3) & (table[SHARING] == "uis")].iloc[0]
    own, baseline = costs(results, 4), costs(results, 3)
    assert len(table) == 4
    assert row["ratio"] == pytest.approx(stats.gmean(own) / stats.gmean(baseline))
    interval = stats.ttest_rel(np.log(own), np.log(baseline)).confidence_interval()
    np.testing.assert_allclose([row["ci_low"], row["ci_high"]], np.exp(interval))
    to_case_3 = results.compare(3, metrics="total_cost", nodes="manufacturer")
    assert (len(to_case_3), to_case_3["ratio"][3]) == (5, row["ratio"])


def test_pooled_cases_count_as_one_observation_for_each_replication(folder):
    results = chainsim.load_results(folder)
    row = results.compare({SHARING: "nis"}, by=[], metrics="total_cost", nodes="manufacturer").iloc[
        0
    ]
    logs = sum(np.log(costs(results, case + 1) / costs(results, case)) for case in (0, 3)) / 2
    interval = stats.ttest_1samp(logs, 0).confidence_interval()
    np.testing.assert_allclose([row["ci_low"], row["ci_high"]], np.exp(interval))
    assert row["pairs"] == 24


def test_pairs_with_a_zero_or_undefined_value_are_left_out():
    ratio = ratio_of_geometric_means(np.array([[2, 0, 8, 5.0]]), np.array([[1, 1, 1, np.nan]]))
    assert (ratio["ratio"], ratio["pairs"]) == (pytest.approx(4), 2)


def test_results_load_by_filter(folder):
    whole = chainsim.load_results(folder).metrics
    where = {SHARING: ["nis", "uis"], LEAD_TIME: 3, "node": "retailer", "replication": range(2, 9)}
    part = chainsim.load_results(folder, where=where, columns=["bwr"]).metrics
    expected = whole.query("case in (3, 4) and node == 'retailer' and 2 <= replication < 9")
    assert (len(part), list(part)[-2:]) == (14, ["node", "bwr"])
    pd.testing.assert_frame_equal(part, expected[list(part)].reset_index(drop=True))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"where": {"sharing": "nis"}}, 'where names "sharing", which is not known'),
        ({"where": {SHARING: "fis"}}, "give one of nis, uis, projected_orders"),
        ({"columns": ["cost"]}, 'columns names "cost"'),
    ],
)
def test_a_filter_that_matches_nothing_is_refused(folder, keys, message):
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.load_results(folder, **keys)
