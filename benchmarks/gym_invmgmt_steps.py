"""Prints the steps a CPU second of gym-invmgmt's serial environment, resets included."""

import sys
import time

import gym_invmgmt  # noqa: F401
import gymnasium
import numpy as np

env = gymnasium.make("GymInvMgmt/Serial-v0").unwrapped
action, steps = np.full(env.action_space.shape, 20.0), 0
env.reset(seed=1)
started = time.process_time()
for _ in range(int(sys.argv[1])):
    env.reset()
    is_over = False
    while not is_over:
        *_, terminated, truncated, _ = env.step(action)
        is_over, steps = terminated or truncated, steps + 1
print(steps / (time.process_time() - started))
