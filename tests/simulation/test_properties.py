"""What must hold in any chain, over seeded random ones."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AR1, SES, STRATEGIES, base_stock, of, pair, periods, series

import chainsim
from chainsim.experiments.running.batches import Batch, run_batch

WINDOWS = (70, 5, 25)
FORECASTERS = [
    "auto_arima",
    "stepwise_arma",
    "ses",
    {"kind": "sma", "window": 9},
    {"kind": "arima", "order": [1, 1, 1]},
]
SHARINGS = [
    *STRATEGIES,
    {"kind": "uis", "accounting": "mixed"},
    {"kind": "mis", "lags": "per_step"},
    {"kind": "fis", "first_lag": 0},
]
ADJUSTMENTS = [{}, {"returns": True}, {"batch_size": 7}, {"over_ordering": {"probability": 0.4}}]
SHORTAGES = ["backorder", "lost_sales", "expedite"]


@st.composite
def chains(draw, sharings=SHARINGS, shortest=1):
    """Nodes n0, n1, …, each ordering from the next. n0 still needs its demand."""
    count, nodes = draw(st.integers(shortest, 3)), {}
    for i in range(count):
        node = {
            "lead_time": draw(st.sampled_from([0, 1, 3, 9])),
            "review_period": draw(st.sampled_from([1, 1, 2, 3])),
            "shortage": draw(st.sampled_from(SHORTAGES)),
            "service_level": draw(st.sampled_from([0.4, 0.9])),
            "safety_stock": draw(st.sampled_from(["cumulative", "sum", "regular"])),
            "policy": {"kind": "order_up_to", **draw(st.sampled_from(ADJUSTMENTS))},
            "sharing": draw(st.sampled_from(sharings)) if i else "nis",
        }
        if node["sharing"] != "projected_orders":
            node["forecaster"] = draw(st.sampled_from(FORECASTERS))
        nodes[f"n{i}"] = node | ({"supplier": f"n{i + 1}"} if i + 1 < count else {})
    return nodes


def scenario_of(nodes, demand, **keys):
    nodes = nodes | {"n0": nodes["n0"] | {"demand": demand}}
    return chainsim.Scenario(nodes=nodes, periods=periods(*WINDOWS), **keys)


def lumpy(seed):
    rng = np.random.default_rng(seed)
    return np.maximum(0, 20 + rng.normal(0, 3, 100).cumsum() + rng.normal(0, 15, 100))


@settings(max_examples=40)
@given(chains(), st.integers(0, 1000))
def test_units_are_conserved(nodes, seed):
    simulation = chainsim.Simulation(scenario_of(nodes, series(lumpy(seed))))
    opening = {name: simulation[name] for name in nodes}
    simulation.run_until()
    trace = simulation.history()
    assert np.isfinite(trace["order"]).all()
    assert (trace[["on_hand", "backlog"]] >= 0).all(axis=None)

    def same(left, right):
        np.testing.assert_allclose(left, right, atol=1e-7)

    for name, node in nodes.items():
        rows, start = of(trace, name), opening[name]
        net = start.on_hand + (rows["received"] - rows["demand"] + rows["lost"]).cumsum()
        same(rows["on_hand"] - rows["backlog"], net)
        same(rows["position"] + rows["order"], net + rows["on_order"] + cancelled(trace, node))
        if node["shortage"] == "expedite":
            same(rows["shipped"], rows["demand"])
        else:
            same(rows["on_hand"], start.on_hand + (rows["received"] - rows["shipped"]).cumsum())
        placed = rows["order"] - cancelled(trace, node)
        same(rows["on_order"], start.on_order + (placed - rows["received"]).cumsum())
        sent, delay = rows["order"], node["lead_time"] + 1
        if "supplier" in node:
            sent = of(trace, node["supplier"])["shipped"]
            same(of(trace, node["supplier"])["demand"], rows["order"])
        same(rows["received"][delay:], sent[:-delay])
        same(rows["received"][:delay].sum(), start.on_order)


def cancelled(trace, node):
    return of(trace, node["supplier"])["lost"] if "supplier" in node else 0


@pytest.mark.slow
@pytest.mark.parametrize("sharing", [*SHARINGS, {"kind": "uis", "accounting": "demand"}], ids=str)
@settings(max_examples=8)
@given(data=st.data(), seed=st.integers(0, 1000), cut=st.integers(70, 98))
def test_later_demand_changes_no_earlier_decision(sharing, data, seed, cut):
    nodes, values = data.draw(chains([sharing], shortest=2)), lumpy(seed)
    other = np.concatenate([values[: cut + 1], 3 * lumpy(seed + 1)[cut + 1 :] + 1])
    one, two = (chainsim.trace(scenario_of(nodes, series(each))) for each in (values, other))
    pd.testing.assert_frame_equal(*(t[t["period"] <= cut] for t in (one, two)), check_exact=True)
    assert not one.equals(two)


SWEEPS = {
    "nodes.n0.lead_time": [0, 2],
    "nodes.n1.lead_time": [1, 8],
    "nodes.n0.review_period": [1, 2],
    "nodes.n0.service_level": [0.6, 0.99],
    "nodes.n1.service_level": [0.3, 0.9],
    "nodes.n0.shortage": SHORTAGES,
    "nodes.n1.shortage": SHORTAGES,
    "nodes.n0.safety_stock": ["sum", {"kind": "fixed", "units": 3}],
    "nodes.n0.policy.batch_size": [1, 25],
    "nodes.n0.demand.sigma": [5, 30],
    "nodes.n0.demand.season_length": [1, 4],
    "nodes.n1.sharing": [*STRATEGIES, {"kind": "uis", "accounting": "demand"}],
    "nodes.n1.holding_cost": [1, 2],
}


@pytest.mark.slow
@settings(max_examples=16)
@given(
    chains(shortest=2), st.lists(st.sampled_from(list(SWEEPS)), min_size=2, max_size=3, unique=True)
)
def test_a_replication_is_identical_alone_and_in_any_batch(nodes, keys):
    demand = {"kind": "arima", "ar": [{"uniform": [0, 1]}], "mean": 60}
    sweep = {key: SWEEPS[key] for key in keys}
    cases = scenario_of(nodes, demand, replications=4, sweep=sweep).cases

    def rows(some, replications):
        table = run_batch(Batch(some, replications, 0)).to_pandas()
        return table.set_index(["case", "replication", "node"])

    whole = rows(cases, range(4))
    parts = [
        rows(cases[::-2], [3, 1]),
        *(rows([case], [2]) for case in cases[:: 1 + len(cases) // 6]),
    ]
    for part in parts:
        pd.testing.assert_frame_equal(part, whole.loc[part.index], check_exact=True)


class Recorder:
    """A user's collector that reports the order and stock of every period as metrics."""

    def __init__(self, terms):
        self.seen = {}

    def observe(self, closing):
        for name in ("order", "on_hand", "backlog", "demand"):
            self.seen[f"{name}@{closing.period}"] = getattr(closing, name)

    def metrics(self):
        return self.seen


@settings(max_examples=12)
@given(chains(shortest=2), st.integers(0, 4), st.integers(0, 4))
def test_a_trace_has_the_very_numbers_of_the_batch(nodes, case, replication):
    sweep = {"nodes.n1.sharing": STRATEGIES}
    scenario = scenario_of(nodes, AR1, replications=5, sweep=sweep)
    metrics = chainsim.run(scenario, collectors=[Recorder]).metrics
    row = (
        metrics.set_index(["case", "replication"])
        .sort_index()
        .loc[case, replication]
        .set_index("node")
    )
    trace = chainsim.trace(scenario, case=case, replication=replication).query("stage == 'test'")
    assert len(trace) == WINDOWS[2] * len(nodes)
    for state in trace.to_dict("records"):
        for name in ("order", "on_hand", "backlog", "demand"):
            assert row.loc[state["node"], f"{name}@{state['period']}"] == state[name]


def test_nodes_with_and_without_forecasts_share_a_batch():
    policies = ["order_up_to", base_stock(700), base_stock(650, batch_size=50)]
    sweep = {"nodes.retailer.policy": policies, "nodes.manufacturer.policy": policies}
    scenario = pair({"demand": AR1, "lead_time": 2}, {"lead_time": 1}, replications=2, sweep=sweep)
    whole = run_batch(Batch(scenario.cases, range(2), 0)).to_pandas()
    alone = pd.concat(run_batch(Batch([c], range(2), 0)).to_pandas() for c in scenario.cases)
    pd.testing.assert_frame_equal(whole, alone.reset_index(drop=True), check_exact=True)


def test_the_order_in_which_nodes_are_listed_changes_nothing():
    nodes = {"a": {"demand": AR1, "supplier": "b"}, "b": {"supplier": "c"}, "c": {"sharing": "fis"}}
    one, two = (
        chainsim.run(chainsim.Scenario(nodes=dict(listed), replications=3)).metrics
        for listed in (nodes.items(), reversed(nodes.items()))
    )
    pd.testing.assert_frame_equal(one, two, check_exact=True)


def test_a_retailers_orders_carry_no_trace_of_its_suppliers_shortages():
    sweep = {"nodes.manufacturer.service_level": [0.2, 0.999]}
    scenario = pair({"demand": AR1, "forecaster": SES}, {"forecaster": SES}, sweep=sweep)
    starved, fed = (of(chainsim.trace(scenario, case), "retailer") for case in (0, 1))
    assert starved["order"].equals(fed["order"])
    assert not starved["received"].equals(fed["received"])
