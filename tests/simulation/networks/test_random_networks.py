"""What must hold in any network, over seeded random ones."""

import numpy as np
import pandas as pd
import pytest
from support import STRATEGIES, periods, series

import chainsim
from chainsim.experiments.running.batches import Batch, run_batch

TRAIN, END = 60, 85
UNIFORM = {"kind": "uniform", "low": 0, "high": 3}
POLICIES = [
    *["order_up_to"] * 4,
    {"kind": "order_up_to", "returns": True},
    {"kind": "order_up_to", "batch_size": 15},
    {"kind": "base_stock", "level": 150},
    {"kind": "echelon_base_stock", "level": 500},
    {"kind": "s_s", "gap": 40},
    {"kind": "r_q", "quantity": 60},
    {"kind": "proportional", "gain": 0.4},
    {"kind": "days_of_cover", "days": 0.5},
    {"kind": "sterman", "target": 90, "alpha": 0.5, "beta": 0.4},
]
SOMETIMES = {
    "review_period": 2,
    "order_delay": 2,
    "min_order": 25,
    "max_order": 120,
    "production_capacity": 45,
    "shipping_capacity": 50,
    "opening_stock": 30,
    "opening_flow": 12,
    "transit_cost": 0.5,
    "order_cost": 3,
}


def random_study(seed):
    """Nodes n0, n1, …, supplied only by later ones. Each store's demand is left as None."""
    rng = np.random.default_rng(seed)

    def one_of(options):
        return options[rng.integers(len(options))]

    names = [f"n{i}" for i in range(rng.integers(2, 7))]
    nodes, customers = {}, {name: [] for name in names}
    for at, name in enumerate(names):
        node = {key: value for key, value in SOMETIMES.items() if rng.random() < 0.15}
        node |= {"policy": one_of(POLICIES), "lead_time": one_of([0, 1, 3, UNIFORM])}
        node["shortage"] = one_of(["backorder"] * 3 + ["lost_sales", "expedite"])
        above = [other for other in names[at + 1 :] if rng.random() < 0.55]
        shared = above[: one_of([0, 2, 3])]
        for place, other in enumerate(above):
            link = {"share": 1 / len(shared)} if other in shared else {"units": one_of([1, 2, 0.5])}
            if place and rng.random() < 0.5:
                link["lead_time"] = one_of([2, UNIFORM | {"crossing": False}])
                link["order_delay"] = one_of([0, 1])
            node.setdefault("suppliers", {})[other] = link
            customers[other].append(name)
        below = customers[name]
        if not below or rng.random() < 0.3:
            node["demand"] = None
        if len(below) + ("demand" in node) > 1 and node["shortage"] != "expedite":
            priority = {"kind": "priority", "order": below[-1:]}
            node["allocation"] = one_of(["oldest_first", "proportional", priority])
        if "base_stock" not in str(node["policy"]):
            node["forecaster"] = one_of(["ses", {"kind": "sma", "window": 3}])
            if below and (sharing := one_of(STRATEGIES)) != "nis":
                planners = [each for each in below if "order_up_to" in str(nodes[each]["policy"])]
                node |= {"sharing": sharing, "reporting_delay": one_of([0, 2])}
                node["shared_by"] = (
                    planners if sharing == "projected_orders" else one_of([below, below[:1]])
                )
                if sharing == "projected_orders" and planners == below and "demand" not in node:
                    del node["forecaster"]
        nodes[name] = node
    kinds = [{"kind": "outage"}, {"kind": "delay", "by": 2}, {"kind": "loss", "share": 0.4}]
    timings = [{"start": 66, "periods": 4}, {"probability": 0.2, "recovery": 0.5}]
    disruptions = {
        f"d{i}": one_of(kinds) | one_of(timings) | {"node": one_of(names)}
        for i in range(rng.integers(3))
    }
    return nodes, disruptions


def scenario_of(seed, demand, order=1, **keys):
    nodes, disruptions = random_study(seed)
    for at, node in enumerate(nodes.values()):
        if "demand" in node:
            node["demand"] = demand(at)
    return chainsim.Scenario(
        nodes=dict(list(nodes.items())[::order]),
        disruptions=dict(list(disruptions.items())[::order]),
        periods=periods(TRAIN, 5, END - TRAIN - 5),
        **keys,
    )


def lumpy(seed):
    rng = np.random.default_rng(seed)
    return np.maximum(0, 20 + rng.normal(0, 2, END).cumsum() + rng.normal(0, 12, END))


def same(left, right):
    np.testing.assert_allclose(left, right, atol=1e-6)


@pytest.mark.parametrize("seed", range(50))
def test_units_are_conserved_and_stock_is_never_negative(seed):
    scenario = scenario_of(seed, lambda at: series(lumpy(at)))
    simulation, nodes = chainsim.Simulation(scenario), scenario.cases[0].nodes
    opening = {name: simulation[name] for name in nodes}
    simulation.run_until()
    states, links = simulation.history(), simulation.links()
    assert (states[["on_hand", "backlog", "lost"]] >= 0).all(axis=None)
    assert (links[["owed", "waiting"]] >= 0).all(axis=None)
    flows = {ends: rows.reset_index() for ends, rows in links.groupby(["supplier", "customer"])}
    for rows in flows.values():
        same(rows["in_transit"].diff()[1:], (rows["shipped"] - rows["arrived"])[1:])
        same(rows["owed"], (rows["reached"] - rows["shipped"] - rows["cancelled"]).cumsum())

    for name, rows in states.groupby("node"):
        node, start, rows = nodes[name], opening[name], rows.reset_index()
        taken = rows["demand"] - rows["lost"] + rows["destroyed"]
        same(rows["on_hand"] - rows["backlog"], start.on_hand + (rows["received"] - taken).cumsum())
        if node.shortage != "expedite":
            change = rows["received"] - rows["shipped"] - rows["destroyed"]
            same(rows["on_hand"], start.on_hand + change.cumsum())
            assert (rows["shipped"] <= (node.shipping_capacity or np.inf)).all()
        assert (rows["received"] <= (node.production_capacity or np.inf)).all()
        if node.demand is None:
            out = sum(each.iloc[:, 4:] for (supplier, _), each in flows.items() if supplier == name)
            same(out[["reached", "shipped"]], rows[["demand", "shipped"]])
            if node.shortage != "expedite":
                same(out[["owed", "cancelled"]], rows[["backlog", "lost"]])
        for part in {link.part for link in node.links}:
            own = [link for link in node.links if link.part == part]
            into = sum(flows[k.supplier or "(source)", name].iloc[:, 4:] / k.units for k in own)
            same(into["waiting"].diff()[1:], (into["arrived"] - rows["received"])[1:])
            under_way = (into["ordered"] - into["cancelled"] - rows["received"]).cumsum()
            to_reorder = into["cancelled"] * (node.links[-1].part > 0)
            same(rows["on_order"], start.on_order + under_way + to_reorder)
            if not any(link.order_delay for link in own):
                held = into["owed"] + into["in_transit"] + into["waiting"]
                same(rows["on_order"], held + to_reorder)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(50, 80))
def test_nothing_sees_later_demand_or_a_later_disruption(seed):
    cut = TRAIN + seed % 20

    def changed(at):
        return series(np.concatenate([lumpy(at)[: cut + 1], 3 * lumpy(at + 9)[cut + 1 :] + 1]))

    late = {"disruptions.late": {"kind": "delay", "node": "n0", "by": 3, "start": cut + 1}}
    one = chainsim.trace(scenario_of(seed, lambda at: series(lumpy(at))))
    two = chainsim.trace(scenario_of(seed, changed).replace(late))
    before = (t[t["period"] <= cut].dropna(axis=1, how="all") for t in (one, two))
    pd.testing.assert_frame_equal(*before, check_exact=True)
    assert not one.equals(two)


SWEEPS = [
    {"nodes.n0.lead_time": [0, 2, UNIFORM]},
    {"nodes.n0.production_capacity": [20, None], "nodes.n1.shipping_capacity": [25, None]},
    {"nodes.n0.opening_flow": [9, None], "nodes.n0.opening_stock": [50, None]},
    {"nodes.n1.shortage": ["backorder", "lost_sales", "expedite"], "nodes.n0.min_order": [1, 35]},
    {"nodes.n0.demand.sigma": [5, 15], "nodes.n1.review_period": [1, 3]},
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(80, 105))
def test_results_depend_on_neither_the_batch_nor_the_order_of_listing(seed):
    def rows(order, cases, replications):
        demand = {"kind": "gamma", "mean": 20, "sigma": 9, "correlation": 0.3}
        sweep = {
            f"key {n}": [{"label": str(value), path: value} for value in values]
            for n, (path, values) in enumerate(SWEEPS[seed % len(SWEEPS)].items())
        }
        study = scenario_of(seed, lambda at: demand, order, replications=3, sweep=sweep)
        table = run_batch(Batch(study.cases[cases], replications, 0, True, True)).to_pandas()
        return table.set_index(["case", "replication", "node"])

    whole, alone = rows(1, slice(None), range(3)), rows(-1, slice(-1, None), [2])
    assert np.isfinite(whole["total_cost"]).all()
    pd.testing.assert_frame_equal(alone, whole.loc[alone.index], check_exact=True)
