import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from support import AR1, pair, write

import chainsim
from chainsim.experiments.running import batches
from chainsim.experiments.running.packing import packed
from chainsim.forecasting.arima import forecasters

SWEEP = {
    "nodes.retailer.demand.sigma": [5, 10],
    "nodes.retailer.lead_time": [0, 2],
    "nodes.manufacturer.lead_time": [0, 2],
    "nodes.manufacturer.service_level": [0.9, 0.99],
    "nodes.manufacturer.sharing": ["nis", "uis", "mis", "fis"],
}


@pytest.mark.parametrize("lanes", [7, 100, 32_768])
def test_every_run_is_in_exactly_one_batch(monkeypatch, lanes):
    monkeypatch.setattr(batches, "MOST_LANES", lanes)
    plan = batches.plan_batches(pair({"demand": AR1}, {}, replications=11, sweep=SWEEP).cases)
    runs = Counter((case.index, r) for b in plan for case in b.cases for r in b.replications)
    assert runs == Counter((case, r) for case in range(64) for r in range(11))
    assert max(batch.runs for batch in plan) <= lanes


def test_each_distinct_training_series_is_fitted_once(monkeypatch):
    fitted = []

    def counting(series, *arguments, **keys):
        fitted.append(series.tobytes())
        return chainsim.auto_arima(series, *arguments, **keys)

    monkeypatch.setattr(forecasters, "auto_arima", counting)
    chainsim.run(pair({"demand": AR1}, {}, replications=3, sweep=SWEEP), workers=1)
    # For each sigma: the demand, the part that the manufacturer sees, and two series of orders.
    assert len(fitted) == len(set(fitted)) == 3 * 2 * 4


def test_cases_share_their_random_numbers():
    results = chainsim.run(pair({"demand": AR1}, {}, replications=3, sweep=SWEEP))
    retailer = results.metrics.query("node == 'retailer'")
    standard = (retailer["mean_demand"] - 200) / retailer["nodes.retailer.demand.sigma"]
    assert standard.round(9).groupby(retailer["replication"]).nunique().tolist() == [1, 1, 1]
    assert standard.round(9).nunique() == 3


def test_a_batch_travels_with_its_own_items_only(tmp_path):
    values = np.random.default_rng(0).uniform(50, 150, (2, 200, 40))
    rows = "".join(f"{shop},p{item},{t},{y}\n" for (shop, item, t), y in np.ndenumerate(values))
    path = write(tmp_path, "shop,product,week,sales\n" + rows, "sales.csv")
    stores = {"members": "shop", "supplier": "depot"}
    stores["demand"] = {"kind": "file", "path": path, "item": "product"}
    keys = {"defaults": {"forecaster": "ses"}, "sweep": {"defaults.sharing": ["nis", "uis"]}}
    cases = chainsim.Scenario(groups={"shop": stores}, nodes={"depot": {}}, **keys).cases
    batch = batches.Batch(cases, [3, 150, 151], 0)
    sent = pickle.dumps(packed(batch))
    assert len(sent) < values.nbytes / 5
    arrived = pickle.loads(sent)
    assert arrived.cases[0].items[150] == "p150"
    pd.testing.assert_frame_equal(*(batches.run_batch(b).to_pandas() for b in (arrived, batch)))
