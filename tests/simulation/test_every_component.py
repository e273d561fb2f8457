"""Causality and independence of the batch, for every kind that is registered.

A new kind is tested as soon as it is in its `Role`. One with required keys needs a line in `KEYS`.
"""

import numpy as np
import pandas as pd
import pytest
from support import SES, pair

import chainsim
from chainsim.demand import DEMANDS
from chainsim.experiments.running.batches import Batch, run_batch
from chainsim.forecasting import FORECASTERS
from chainsim.policies import POLICIES
from chainsim.safety_stock import SAFETY_STOCKS
from chainsim.scenario.keys.lead_time import LEAD_TIMES
from chainsim.sharing import SHARINGS
from chainsim.simulation.customers.market import Market

ROLES = {
    "demand": DEMANDS,
    "lead_time": LEAD_TIMES,
    "forecaster": FORECASTERS,
    "safety_stock": SAFETY_STOCKS,
    "policy": POLICIES,
    "sharing": SHARINGS,
}
WINDOWS, CUT = (45, 3, 12), 51
NORMAL = {"kind": "normal", "mean": 50, "sigma": 9}
VALUES = np.random.default_rng(0).uniform(20, 80, (3, sum(WINDOWS)))
KEYS = {
    ("demand", "normal"): NORMAL,
    ("demand", "series"): {"values": VALUES[0]},
    ("demand", "lognormal"): {"mean": 100, "sigma": 40},
    ("demand", "gamma"): {"mean": 100, "sigma": 40},
    ("demand", "poisson"): {"mean": 3},
    ("demand", "negative_binomial"): {"mean": 6, "sigma": 4},
    ("demand", "intermittent"): {"probability": 0.3, "mean_size": 4},
    ("demand", "discrete"): {"values": [0, 1, 7], "weights": [1, 2, 1]},
    ("demand", "garch"): {"mean": 50, "omega": 0.3, "alpha": 0.1, "beta": 0.8},
    ("demand", "regimes"): {"mean": 100, "sigmas": [5, 10], "switch_probability": 0.1},
    ("demand", "promotions"): {"base": NORMAL, "probability": 0.2, "factor": 3},
    ("demand", "steps"): {"base": NORMAL, "at": [50], "factors": [2]},
    ("lead_time", "uniform"): {"low": 0, "high": 3, "crossing": False},
    ("lead_time", "geometric"): {"p": 0.7},
    ("lead_time", "gamma"): {"mean": 1.4, "sigma": 0.8},
    ("lead_time", "discrete"): {"values": [0, 2]},
    ("forecaster", "arima"): {"order": [1, 1, 1]},
    ("forecaster", "sma"): {"window": 5},
    ("forecaster", "seasonal_naive"): {"season_length": 4},
    ("forecaster", "refit"): {"forecaster": "ses", "every": 4},
    ("forecaster", "supplied"): {"values": VALUES[1]},
    ("forecaster", "statsmodels"): {"model": "AutoReg", "options": {"lags": 1}},
    ("forecaster", "statsforecast"): {"model": "Naive"},
    ("safety_stock", "garch"): {"refit_every": 8},
    ("safety_stock", "smoothed"): {"refit_every": 4},
    ("safety_stock", "fixed"): {"units": 20},
    ("policy", "base_stock"): {"level": 300},
    ("policy", "r_q"): {"quantity": 70},
    ("policy", "dual_index"): {"quick_level": 150, "level": 500},
    ("policy", "capped_dual_index"): {"quick_level": 150, "level": 500, "cap": 190},
    ("policy", "s_s"): {"gap": 90},
    ("policy", "echelon_base_stock"): {"level": 300},
    ("policy", "proportional"): {"gain": 0.4},
    ("policy", "days_of_cover"): {"days": 1.5},
    ("policy", "sterman"): {"target": 150, "alpha": 0.4, "beta": 0.3},
}
KINDS = [(key, kind) for key, role in ROLES.items() for kind in role.kinds]


@pytest.fixture(params=KINDS, ids=lambda param: "-".join(param))
def scenario(request, tmp_path):
    key, kind = request.param
    component = {"kind": kind, **KEYS.get((key, kind), {})}
    if (key, kind) == ("demand", "file"):
        rows = "".join(f"{item},{t},{y}\n" for (item, t), y in np.ndenumerate(VALUES))
        component["path"] = tmp_path / "sales.csv"
        component["path"].write_text("item,t,y\n" + rows)
    demand = {"kind": "arima", "ar": [{"uniform": [0.3, 0.9]}], "mean": 60}
    retailer = {"demand": demand, "forecaster": SES, "lead_time": 1}
    manufacturer = {"lead_time": 2} | ({} if key == "sharing" else {"forecaster": SES})
    (manufacturer if key == "sharing" else retailer)[key] = component
    if kind == "ewa":
        retailer["shelf_life"] = 2
    if kind.endswith("dual_index"):
        retailer["supplier"] = None
        retailer["suppliers"] = {"manufacturer": {}, "local": {"unlimited": True, "lead_time": 0}}
    if (key, kind) == ("sharing", "promotions"):
        rows = "".join(f"{item},{t},{y},{t % 3 // 2}\n" for (item, t), y in np.ndenumerate(VALUES))
        (path := tmp_path / "sales.csv").write_text("item,t,y,deal\n" + rows)
        retailer["demand"] = {"kind": "file", "path": path, "quantity": "y", "promotion": "deal"}
        manufacturer["forecaster"] = "blend"
    sweep = {"nodes.retailer.service_level": [0.6, 0.9], "nodes.retailer.review_period": [1, 2]}
    return pair(retailer, manufacturer, WINDOWS, replications=3, sweep=sweep)


@pytest.mark.slow
def test_later_demand_changes_no_earlier_decision(scenario, monkeypatch):
    usual, next_demand = chainsim.trace(scenario, 2, 1), Market.next_demand
    periods = iter(range(sum(WINDOWS)))

    def changed_after_the_cut(market):
        demand = next_demand(market)
        return demand if next(periods) <= CUT else 3 * demand + 7

    monkeypatch.setattr(Market, "next_demand", changed_after_the_cut)
    other = chainsim.trace(scenario, 2, 1)
    pd.testing.assert_frame_equal(
        *(t[t["period"] <= CUT] for t in (usual, other)), check_exact=True
    )
    assert not usual["order"].equals(other["order"])
    assert np.isfinite(other["order"]).all()


@pytest.mark.slow
def test_a_replication_is_identical_alone_and_in_a_batch(scenario):
    def rows(cases, replications):
        table = run_batch(Batch(cases, replications, 0)).to_pandas()
        return table.set_index(["case", "replication", "node"])

    whole = rows(scenario.cases, range(3))
    for case, replication in ((scenario.cases[0], 2), (scenario.cases[3], 1)):
        alone = rows([case], case.together_with(replication, 0))
        pd.testing.assert_frame_equal(alone, whole.loc[alone.index], check_exact=True)


HARD = {
    "flat": [5.0] * 40,
    "zeros": [0.0] * 40,
    "one spike": [0.0] * 9 + [50.0] + [0.0] * 30,
    "flat in training": [5.0] * 20 + [0.0, 90.0, 3.0, 0.0] * 5,
}


@pytest.mark.parametrize("values", HARD.values(), ids=HARD)
@pytest.mark.parametrize("measure", ["cycle_service_level", "fill_rate"])
@pytest.mark.parametrize("kind", sorted(SAFETY_STOCKS.kinds.keys() - {"fixed"}))
def test_few_or_flat_errors_never_give_missing_orders(kind, measure, values):
    node = {"demand": {"kind": "series", "values": values}, "forecaster": SES, "lead_time": 2}
    node |= {"safety_stock": kind, "service_measure": measure, "service_level": 0.99}
    periods = {"train": 8, "burn_in": 0, "test": 32}
    trace = chainsim.trace(chainsim.Scenario(nodes={"shop": node}, periods=periods))
    assert trace["order"].between(0, 100 * max(values)).all()
    if len(set(values)) == 1:
        np.testing.assert_allclose(trace["safety_stock"].clip(lower=0), 0, atol=1e-9)
