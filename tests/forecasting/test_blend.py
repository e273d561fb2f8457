"""The blend in a scenario: what it knows in advance, and whom it learns from."""

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

import chainsim

POOLED = {"forecaster": "blend", "safety_stock": "pooled_regression"}


def file_of(folder, values, periods=None, **columns):
    items, at = np.indices(values.shape).reshape(2, -1)
    table = {"item": items, "period": at if periods is None else periods[at], "y": values.ravel()}
    pd.DataFrame(table | {k: v.ravel() for k, v in columns.items()}).to_csv(
        folder / "d.csv", index=False
    )
    return {"kind": "file", "path": folder / "d.csv", "item": "item", "quantity": "y"}


def test_a_shop_that_was_shut_on_other_holidays_is_expected_to_be_shut_on_good_friday(tmp_path):
    good_friday = pd.Timestamp(easter(2024)) - pd.Timedelta(days=2)
    days = pd.date_range("2023-09-01", good_friday)
    shut = days.isin(pd.to_datetime(["2023-10-03", "2023-12-25", "2023-12-26", "2024-01-01"]))
    values = np.random.default_rng(0).poisson(100, (8, len(days))) * ~shut
    store = {"demand": file_of(tmp_path, values, days) | {"holidays": "DE"}, "forecaster": "blend"}
    forecasts = chainsim.trace(chainsim.Scenario(nodes={"shop": store}))["forecast"]
    assert forecasts.iloc[-2] < 15
    assert forecasts.iloc[-10] == pytest.approx(100, rel=0.1)


def test_shared_promotions_cut_a_warehouses_errors(tmp_path):
    random = np.random.default_rng(1)
    deal = 1.0 * (random.random((20, 70)) < 0.2)
    demand = file_of(tmp_path, random.poisson(100 * 3**deal), deal=deal) | {"promotion": "deal"}
    study = chainsim.Scenario(
        nodes={"shop": {"demand": demand, "supplier": "depot", "lead_time": 1}, "depot": {}},
        defaults={"forecaster": "blend"},
        periods={"train": 40, "burn_in": 2, "test": 24},
        sweep={"nodes.depot.sharing": ["nis", "promotions"]},
    )
    metrics = chainsim.run(study, workers=1).metrics
    errors = metrics[metrics["node"] == "depot"].groupby("case")["cum_rmse"].mean()
    assert errors[1] < 0.5 * errors[0]


def test_alike_nodes_learn_from_each_other_but_cases_and_replications_do_not():
    def costs(other_sigmas, replications):
        demand = {"kind": "normal", "mean": 50, "sigma": 5}
        stores = {name: {"demand": demand, "supplier": "depot", **POOLED} for name in "ab"}
        study = chainsim.Scenario(
            nodes=stores | {"depot": {"forecaster": "ses", "shortage": "expedite"}},
            periods={"train": 20, "burn_in": 0, "test": 10},
            replications=replications,
            sweep={"nodes.b.demand.sigma": other_sigmas},
        )
        metrics = chainsim.run(study, workers=1).metrics.query("replication == 0")
        return metrics.pivot(index="case", columns="node", values="total_cost").to_numpy()

    together = costs([1, 20], replications=3)
    assert together[0, 0] != together[1, 0]
    np.testing.assert_array_equal(together[1:], costs([20], replications=1))


def test_an_item_table_gives_each_item_its_own_keys(tmp_path):
    store = {"demand": file_of(tmp_path, np.full((3, 20), 10)), "lead_time": 1}
    store["policy"] = {"kind": "base_stock", "level": 50}
    (tmp_path / "items.csv").write_text("item,Lead time,holding_cost\n0,3,\n2,,0.5\n")
    study = chainsim.Scenario(nodes={"shop": store}, item_table=tmp_path / "items.csv")
    metrics = chainsim.run(study, workers=1).metrics.sort_values("replication")
    assert metrics["holding_cost"].tolist() == [50 - 4 * 10, 50 - 2 * 10, (50 - 2 * 10) / 2]


@pytest.mark.parametrize(
    ("keys", "table", "message"),
    [
        ({"promotion": "deal"}, None, "demand.promotion has no effect"),
        ({"holidays": "DE"}, None, "needs dates"),
        ({}, {"item": [7], "lead_time": [1]}, "lists 7, which the demand lacks"),
        ({}, {"item": [0], "service_level": [95]}, 'has 95 as the service_level of "0"'),
        ({}, {"item": [1], "lead_time": [-1]}, 'for "1", by the item table'),
    ],
)
def test_a_wrong_key_is_refused(tmp_path, keys, table, message):
    demand = file_of(tmp_path, np.full((2, 20), 10), deal=np.eye(2, 20)) | keys
    more = {} if table is None else {"item_table": pd.DataFrame(table)}
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.Scenario(nodes={"shop": {"demand": demand, "forecaster": "ses"}}, **more)
