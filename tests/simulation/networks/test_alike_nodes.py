"""Alike nodes share a process, and nobody can tell from the results or from a component."""

import numpy as np
import pandas as pd
import pytest
from support import periods
from threadpoolctl import threadpool_limits

import chainsim
from benchmarks import release
from benchmarks.random_networks import random_network
from benchmarks.same_results import gaps_to_release
from chainsim.simulation import engine
from chainsim.simulation.lanes.groups import alike_nodes
from chainsim.simulation.lanes.indexing import blocks, take
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.start import layout


def stores(count, **keys):
    """Each differs from the next in every number, and in its warehouse."""
    nodes = {"east": {"lead_time": 2}, "west": {"lead_time": 3}}
    for at in range(count):
        nodes[f"store_{at}"] = {
            "supplier": ["east", "west"][at % 2],
            "lead_time": at % 3,
            "holding_cost": 1 + at,
            "order_cost": at % 2,
            "service_level": 0.8 + 0.1 * at / count,
            "forecaster": {"kind": "ses", "alpha": 0.1 + 0.5 * at / count},
            "policy": {"kind": "order_up_to", "batch_size": 1 + at},
            "demand": {"kind": "poisson", "mean": 10 + at},
        } | keys
    defaults = {"forecaster": "ses"}
    return chainsim.Scenario(
        nodes=nodes, defaults=defaults, replications=3, periods=periods(30, 0, 10)
    )


def split_at_random(seed):
    def groups(case):
        chance, parts = np.random.default_rng(seed), []
        for names in alike_nodes(case):
            shuffled = chance.permutation(names)
            parts += np.array_split(shuffled, chance.integers(1, len(names) + 1))
        return [part.tolist() for part in parts]

    return groups


@pytest.mark.parametrize("seed", range(300, 320))
def test_results_do_not_depend_on_how_nodes_are_grouped(seed, monkeypatch):
    scenario = random_network(seed)
    together = chainsim.run(scenario, workers=1).metrics
    monkeypatch.setattr(layout, "alike_nodes", split_at_random(seed))
    apart = chainsim.run(scenario, workers=1).metrics
    pd.testing.assert_frame_equal(together, apart, check_exact=True)


@pytest.mark.parametrize("seed", range(320, 326))
def test_a_trace_does_not_depend_on_how_nodes_are_grouped(seed, monkeypatch):
    def traced():
        simulation = chainsim.Simulation(random_network(seed), replication=1)
        simulation.run_until(lambda now: now.period == 80)
        events = simulation.events()
        in_order = events.sort_values(list(events), ignore_index=True)
        return simulation.history(), simulation.links(), in_order

    together = traced()
    monkeypatch.setattr(layout, "alike_nodes", split_at_random(seed))
    for one, other in zip(together, traced(), strict=True):
        pd.testing.assert_frame_equal(one, other, rtol=1e-12)


@pytest.mark.slow
def test_random_networks_give_the_metrics_of_version_0_2_0():
    """Both versions run here, since a fit's last digits differ between kinds of processor."""
    if not release.is_ready():
        pytest.skip(release.IS_MISSING)
    gaps = gaps_to_release(31).query("not projects_orders")["gap"]
    assert len(gaps) == 20
    assert gaps.max() <= 1e-9


def test_a_garch_fit_does_not_depend_on_the_threads_of_linear_algebra():
    scenario = random_network(2)
    chainsim.run(scenario, workers=1)  # Loads the libraries, so that their threads can be set.
    with threadpool_limits(1):
        on_one = chainsim.run(scenario, workers=1).metrics
    with threadpool_limits(2):
        on_two = chainsim.run(scenario, workers=1).metrics
    pd.testing.assert_frame_equal(on_one, on_two, check_exact=True)


def test_stores_that_differ_only_in_numbers_share_a_process_a_policy_and_their_models():
    (case,) = stores(60).cases
    of_stores, of_warehouses = engine.Engine(Runs([case], range(3), 0)).agents
    assert (len(of_stores.group.names), len(of_warehouses.group.names)) == (60, 2)
    assert len(of_stores.ordering.policies) == 1
    assert len(of_stores.forecasts._parts) == 3  # One for each lead time.


def test_a_users_policy_is_started_for_each_node_with_that_nodes_lanes():
    started = []

    class Constant:
        def __deepcopy__(self, memo):
            return self

        def start(self, task):
            started.append((task.streams.node, len(task.horizon)))
            return lambda now: chainsim.Order(np.full(len(now.position), 5.0))

    chainsim.run(stores(4, policy=Constant()), workers=1)
    assert sorted(started) == [(f"store_{at}", 3) for at in range(4)]


def test_a_users_collector_sees_one_node_and_only_the_costs_that_it_pays():
    class Seen:
        def __init__(self, terms):
            self.holding_cost = terms.holding_cost

        def observe(self, closing):
            self.priced = np.full(len(closing.demand), len(closing.link_costs))

        def metrics(self):
            return {"its_holding_cost": self.holding_cost, "priced": self.priced}

    metrics = chainsim.run(stores(4), collectors=[Seen], workers=1).metrics
    means = metrics.groupby("node")[["its_holding_cost", "priced"]].mean()
    assert means.loc["store_0":"store_3"].to_numpy().tolist() == [[1, 0], [2, 1], [3, 0], [4, 1]]


def test_the_event_log_has_an_order_for_each_link():
    simulation = chainsim.Simulation(stores(4))
    states = simulation.step()
    orders = simulation.events().query("event == 'order'").set_index("sender")
    assert orders["units"].to_dict() == {name: state.order for name, state in states.items()}
    assert orders["node"][["store_2", "store_3", "east"]].tolist() == ["east", "west", "(source)"]


@pytest.mark.parametrize("block", [1, 16, 50])
def test_taking_rows_in_blocks_equals_indexing(block):
    chance = np.random.default_rng(block)
    values = chance.normal(size=40 * block + 1)
    rows = blocks(chance.integers(0, 40, 600), block)
    rows[3 * block : 5 * block] = -1
    np.testing.assert_array_equal(take(values, rows, block), values[rows])
