"""Steps a second of an environment, beside gym-invmgmt's serial one.

Both have three stages that the caller controls, with that environment's lead times, stock and
capacities, Poisson demand of 20 and episodes of 30 periods. Resets are included. The two sides
take turns, and each gets its best of five.
"""

import numpy as np

import chainsim
from benchmarks.measuring import best_seconds
from benchmarks.peers import Peer

GYM_INVMGMT = Peer("gym-invmgmt", [["gym-invmgmt==0.2.1"]])
PERIODS, TURNS = 30, 5


def chain() -> chainsim.Scenario:
    def stage(level: int, lead_time: int, **keys: object) -> dict[str, object]:
        return {"policy": {"kind": "base_stock", "level": level}, "lead_time": lead_time, **keys}

    nodes = {
        "shop": stage(100, 3, supplier="depot", demand={"kind": "poisson", "mean": 20}),
        "depot": stage(100, 3, supplier="factory"),
        "factory": stage(200, 0, production_capacity=100),
    }
    return chainsim.Scenario(nodes=nodes, periods={"train": 0, "burn_in": 0, "test": PERIODS})


def steps_a_second(num_envs: int | None, episodes: int) -> float:
    env = chainsim.make_env(chain(), ["shop", "depot", "factory"], num_envs)
    action = np.full(env.action_space.shape, 20.0)

    def play() -> None:
        for _ in range(episodes):
            env.reset()
            for _ in range(PERIODS):
                env.step(action)

    return episodes * PERIODS * (num_envs or 1) / best_seconds(play, 1)


def main() -> None:
    one, many, theirs = [], [], []
    for _ in range(TURNS):
        one.append(steps_a_second(None, 30))
        many.append(steps_a_second(4096, 3))
        if GYM_INVMGMT.is_ready():
            theirs.append(float(GYM_INVMGMT.run("gym_invmgmt_steps.py", 30)))
    print(f"gym-invmgmt: {max(theirs):,.0f}" if theirs else GYM_INVMGMT.is_missing)
    for name, ours in (("One environment", one), ("4,096 environments", many)):
        ratio = f", or {max(ours) / max(theirs):,.2f} times as many" if theirs else ""
        print(f"{name}: {max(ours):,.0f}{ratio}")
