"""Learns an ordering rule for learning.toml with the evolution strategy of `cma`.

It is then compared with the best base-stock level, on the same fresh random numbers.
"""

from pathlib import Path

import cma
import numpy as np

import chainsim

CANDIDATES, EPISODES, GENERATIONS = 10, 64, 40

scenario = chainsim.load(Path(__file__).with_name("learning.toml"))
envs = chainsim.make_env(scenario, nodes=["shop"], num_envs=EPISODES)
names = ["on_hand", "due_1", "due_2", "due_3"]
seen = [envs.observation_names.index(f"shop.{name}") for name in names]


def actor(weights):
    """An order that is linear in stock and open orders, up to a cap."""
    constant, cap, *slopes = weights

    def act(observations):
        order = 10 * constant - observations[:, seen] @ slopes
        return np.clip(order, 0, max(10 * cap, 0))[:, None]

    return act


def cost(weights, seed):
    act, total = actor(weights), 0.0
    observations, _ = envs.reset(seed=seed)
    while True:
        observations, rewards, _, truncated, _ = envs.step(act(observations))
        total -= rewards.mean()
        if truncated.all():
            return total


options = {"popsize": CANDIDATES, "seed": 1, "verbose": -9}
strategy = cma.CMAEvolutionStrategy([1.0, 1.0, 0.3, 0.3, 0.3, 0.3], 0.2, options)
for generation in range(GENERATIONS):
    candidates = strategy.ask()
    strategy.tell(candidates, [cost(each, seed=1000 + generation) for each in candidates])

rivals = {
    "tuned base stock": chainsim.optimize(scenario).scenario,
    "learned": envs.scenario_with(actor(strategy.result.xfavorite)),
}
for name, rival in rivals.items():
    costs = chainsim.run(rival.replace({"seed": 99, "replications": 2000})).metrics["total_cost"]
    print(f"{name}: {costs.mean():.3f} ± {costs.sem():.3f} a period")
