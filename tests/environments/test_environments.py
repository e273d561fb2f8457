"""Scenarios as Gymnasium environments."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import VectorEnv
from support import ROOT, base_stock, periods, series, shop

import chainsim
from benchmarks.random_networks import Chance, random_network

POISSON = {"kind": "poisson", "mean": 5}


def simple(**keys):
    keys = {"demand": POISSON, "policy": base_stock(20), "lead_time": 2} | keys
    return shop((0, 5, 12), replications=6, **keys)


def rewards_of_own_orders(env, **reset):
    observation, _ = env.reset(**reset)
    total, is_over = 0.0, False
    while not np.all(is_over):
        assert observation in env.observation_space
        observation, reward, terminated, is_over, _ = env.step(env.baseline_action())
        total += reward
        assert not np.any(terminated)
    assert observation in env.observation_space
    return total


def costs_of(scenario):
    metrics = chainsim.run(scenario, workers=1).metrics
    by_run = metrics.groupby("replication")["total_cost"].sum()
    return by_run.to_numpy() * scenario.cases[0].periods.test


@pytest.mark.filterwarnings("ignore:.*(infinity|symmetric and normalized|alternative render)")
@pytest.mark.parametrize(
    ("name", "nodes"),
    [("learning", ["shop"]), ("two_suppliers", ["shop"]), ("perishable", ["shop", "depot"])],
)
def test_gymnasiums_checker_passes(name, nodes):
    changes = {"sweep": None} if name == "perishable" else {}
    scenario = chainsim.load(ROOT / "scenarios" / f"{name}.toml", changes)
    env = chainsim.make_env(scenario, nodes)
    check_env(env)
    assert rewards_of_own_orders(env, seed=scenario.cases[0].seed) == pytest.approx(
        -costs_of(scenario)[0]
    )


@pytest.mark.parametrize("seed", range(500, 512))
def test_the_rewards_of_the_nodes_own_orders_add_up_to_minus_the_cost_of_a_run(seed):
    scenario, chance = random_network(seed).replace({"sweep": None}), Chance(seed)
    nodes = [name for name in scenario.cases[0].nodes if chance.of(0.3)] or ["n1_0"]
    costs = costs_of(scenario)
    envs = chainsim.make_env(scenario, nodes, num_envs=2)
    np.testing.assert_allclose(rewards_of_own_orders(envs), -costs, rtol=1e-9)
    second = rewards_of_own_orders(chainsim.make_env(scenario, nodes), options={"replication": 1})
    assert second == pytest.approx(-costs[1])


def test_the_orders_of_a_trace_give_its_cost_at_nodes_in_series():
    nodes = {"shop": {"demand": POISSON, "supplier": "depot"}, "depot": {"lead_time": 2}}
    keys = {"defaults": {"forecaster": "ses"}, "periods": periods(30, 0, 15), "replications": 1}
    scenario = chainsim.Scenario(nodes=nodes, **keys)
    orders = chainsim.trace(scenario).pivot_table("order", "period", "node")[["depot", "shop"]]
    env = chainsim.make_env(scenario, ["depot", "shop"])
    env.reset()
    assert env.baseline_action().mask.tolist() == [True, False]
    rewards = [env.step(action)[1] for action in orders.to_numpy()]
    assert sum(rewards) == pytest.approx(-costs_of(scenario)[0])


def test_an_action_is_the_order_and_the_observation_shows_it_on_its_way():
    scenario = shop((0, 0, 4), demand=series([1, 2, 3, 9]), policy=base_stock(5), lead_time=2)
    env = chainsim.make_env(scenario, ["shop"])
    assert [name.removeprefix("shop.") for name in env.observation_names[:6]] == [
        *("on_hand", "backlog", "due_1", "due_2", "due_3", "demand_0")
    ]
    assert env.reset()[0].tolist() == [4, 0, 0, 0, 0, 1, 0, 0, 0]
    observation, reward, *_ = env.step([7])
    assert (observation.tolist(), reward) == ([2, 0, 0, 7, 0, 2, 1, 0, 0], -4)
    assert env.step([0])[0].tolist() == [0, 1, 7, 0, 0, 3, 2, 1, 0]


def test_an_observation_shows_nothing_of_later_demand():
    def observations(later):
        keys = {"forecaster": "ses", "lead_time": 1, "shelf_life": 3}
        env = chainsim.make_env(
            shop((20, 0, 9), demand=series([4, 6] * 12 + later), **keys), "shop"
        )
        return np.array([env.reset()[0], *(env.step([5])[0] for _ in range(4))])

    one, other = observations([5] * 5), observations([50] * 5)
    assert (one[:4] == other[:4]).all() and (one[4] != other[4]).any()


def test_a_seed_reproduces_its_episodes_and_each_reset_brings_the_next():
    env = chainsim.make_env(simple(), ["shop"])
    first, second = rewards_of_own_orders(env, seed=7), rewards_of_own_orders(env)
    assert [-first, -second] == pytest.approx(costs_of(simple().replace({"seed": 7}))[:2])
    assert rewards_of_own_orders(env, seed=7) == first != rewards_of_own_orders(env, seed=8)


def test_a_vector_environment_begins_the_next_episodes_in_the_step_after_the_last():
    envs = chainsim.make_env(simple(), ["shop"], num_envs=3)
    assert isinstance(envs, VectorEnv)
    rewards_of_own_orders(envs)
    _, rewards, _, truncated, info = envs.step(envs.baseline_action())
    assert (rewards.any(), truncated.any(), info["replication"].tolist()) == (0, 0, [3, 4, 5])
    total = sum(envs.step(envs.baseline_action())[1] for _ in range(12))
    np.testing.assert_allclose(-total, costs_of(simple())[3:])


@pytest.mark.parametrize("keys", [{"forecaster": "ses"}, {"forecaster": "blend"}], ids=str)
def test_the_items_of_a_file_are_episodes_in_turn(keys):
    demand = {"kind": "file", "path": str(ROOT / "scenarios" / "sales.csv")}
    scenario = shop(demand=demand, lead_time=1, **keys)
    costs = costs_of(scenario)
    envs = chainsim.make_env(scenario, ["shop"], num_envs=len(costs) + 2)
    np.testing.assert_allclose(-rewards_of_own_orders(envs), [*costs, *costs[:2]], rtol=1e-9)
    one = rewards_of_own_orders(chainsim.make_env(scenario, ["shop"]), options={"replication": 2})
    assert -one == pytest.approx(costs[2])


@pytest.mark.parametrize(
    "keys",
    [
        {"max_order": 6, "review_period": 2, "shelf_life": 3, "waste_cost": 2},
        {
            "policy": {"kind": "dual_index", "quick_level": 5, "level": 15},
            "suppliers": {"a": {"unlimited": True, "lead_time": 0}, "b": {"unlimited": True}},
        },
    ],
)
def test_a_trained_policy_costs_the_same_in_a_scenario_as_in_its_environment(keys):
    envs = chainsim.make_env(simple(**keys), ["shop"], num_envs=6)
    weights = np.random.default_rng(0).uniform(-0.2, 0.3, (len(envs.observation_names), 2))

    def act(observations):
        return np.abs(2 + observations @ weights[:, : len(envs.action_names)])

    observations, total = envs.reset()[0], 0.0
    for _ in range(12):
        observations, rewards, *_ = envs.step(act(observations))
        total += rewards
    np.testing.assert_allclose(costs_of(envs.scenario_with(act)), -total)
    assert not np.allclose(costs_of(simple(**keys)), -total)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ([1, 2], r"action has shape \(2,\); give \(1,\), for shop"),
        ([-1], "action is -1.0 for shop; give a finite order of 0 or more"),
        ([np.nan], "action is nan for shop"),
        ([np.inf], "action is inf for shop"),
        ("much", "give an array of numbers"),
    ],
)
def test_a_bad_action_is_refused_and_the_episode_goes_on(action, message):
    env = chainsim.make_env(simple(), ["shop"])
    env.reset()
    with pytest.raises(chainsim.InputError, match=message):
        env.step(action)
    total = sum(env.step(env.baseline_action())[1] for _ in range(12))
    assert -total == pytest.approx(costs_of(simple())[0])
    with pytest.raises(chainsim.InputError, match="call reset"):
        env.step([1])


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({}, (["shp"],), 'did you mean "shop"'),
        ({}, ([],), "give a list of names"),
        ({}, (["shop", "shop"],), "twice"),
        ({}, (["shop"], 0), "num_envs is 0"),
        ({"sweep": {"nodes.shop.lead_time": [1, 2]}}, (["shop"],), "has 2 cases; remove the sweep"),
    ],
)
def test_what_cannot_be_an_environment_is_refused(changes, arguments, message):
    with pytest.raises(chainsim.InputError, match=message):
        chainsim.make_env(simple().replace(changes), *arguments)
