"""The episodes of a scenario behind Gymnasium's two interfaces."""

from collections.abc import Sequence
from typing import Any, ClassVar

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from chainsim.base.arrays import Array, Mask
from chainsim.base.errors import InputError
from chainsim.environments.episodes import Episodes
from chainsim.environments.trained import Actor, TrainedPolicy
from chainsim.scenario.scenario import Scenario

Info = dict[str, Any]


class _OfScenario:
    """What both kinds of environment have.

    Attributes:
        observation_names, action_names: What each entry is, such as "shop.on_hand".
    """

    def __init__(self, scenario: Scenario, nodes: Sequence[str], count: int) -> None:
        self._scenario = scenario
        self._episodes = Episodes(scenario.cases[0], nodes, count)
        layouts = self._episodes.layouts
        self.observation_names = [f"{e.name}.{entry}" for e in layouts for entry in e.observed]
        self.action_names = self._episodes.action_names
        observed = np.array([bounds for each in layouts for bounds in each.observed.values()])
        self._one_observation = Box(observed[:, 0], observed[:, 1], dtype=np.float64)
        orders = np.array([(e.least_order, e.most_order) for e in layouts for _ in e.actions])
        self._one_action = Box(orders[:, 0], orders[:, 1], dtype=np.float64)

    def scenario_with(self, act: Actor) -> Scenario:
        """The scenario with a trained policy at the node, to run beside any other.

        `act` takes observations, `(lanes, entries)`, and returns actions, `(lanes, entries)`.
        """
        layout, *others = self._episodes.layouts
        if others:
            mend = "train a policy for each node in an environment of its own"
            raise InputError(f"a node's policy sees that node alone, and not several; {mend}")
        if not callable(act):
            raise InputError(f"act is {act!r}; give a function from observations to actions")
        case = self._scenario.cases[0]
        policy = TrainedPolicy(act, case.nodes[layout.name], layout, case.periods.test_start)
        return self._scenario.replace({f"nodes.{layout.name}.policy": policy})


class ScenarioEnv(_OfScenario, gymnasium.Env[Array, Array]):
    """One environment. See `chainsim.make_env`."""

    def __init__(self, scenario: Scenario, nodes: Sequence[str]) -> None:
        super().__init__(scenario, nodes, 1)
        self.observation_space = self._one_observation
        self.action_space = self._one_action

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        self._episodes.begin(seed, options)
        super().reset(seed=None if seed is None else int(seed))
        return self._episodes.observe()[0], {"replication": self._episodes.replications[0]}

    def step(self, action: Array) -> tuple[Array, float, bool, bool, Info]:
        cost = self._episodes.step(action, self._one_action.shape)
        return self._episodes.observe()[0], -float(cost[0]), False, self._episodes.is_over, {}

    def baseline_action(self) -> Array:
        """What the nodes' own policies would order now."""
        own: Array = self._episodes.own_orders()[0]
        return own


class ScenarioVectorEnv(_OfScenario, VectorEnv[Array, Array, Any]):
    """Many environments as the lanes of one engine. See `chainsim.make_env`."""

    metadata: ClassVar[Info] = {"autoreset_mode": AutoresetMode.NEXT_STEP}  # type: ignore[misc]

    def __init__(self, scenario: Scenario, nodes: Sequence[str], count: int) -> None:
        super().__init__(scenario, nodes, count)
        self.num_envs = count
        self.single_observation_space = self._one_observation
        self.single_action_space = self._one_action
        self.observation_space = batch_space(self._one_observation, count)
        self.action_space = batch_space(self._one_action, count)
        self._resets_next = False

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Array, Info]:
        self._episodes.begin(seed, options)
        super().reset(seed=None if seed is None else int(seed))
        self._resets_next = False
        replications = np.array(self._episodes.replications)
        return self._episodes.observe(), {
            "replication": replications,
            "_replication": self._all(True),
        }

    def step(self, actions: Array) -> tuple[Array, Array, Mask, Mask, Info]:
        """The step after an episode's last begins the next, whatever its actions."""
        if self._resets_next:
            observations, info = self.reset()
            return observations, np.zeros(self.num_envs), self._all(False), self._all(False), info
        costs = self._episodes.step(actions, (self.num_envs, len(self.action_names)))
        self._resets_next = self._episodes.is_over
        return self._episodes.observe(), -costs, self._all(False), self._all(self._resets_next), {}

    def baseline_action(self) -> Array:
        """What the nodes' own policies would order now, in each environment."""
        if self._resets_next:
            return np.zeros((self.num_envs, len(self.action_names)))
        return self._episodes.own_orders()

    def _all(self, value: bool) -> Mask:
        return np.full(self.num_envs, value)
