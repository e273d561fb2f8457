"""A scenario as a Gymnasium environment."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, overload

import numpy as np

from chainsim.base.errors import InputError
from chainsim.base.settings import shown
from chainsim.scenario.scenario import Scenario, require_scenario

if TYPE_CHECKING:
    from chainsim.environments.gym import ScenarioEnv, ScenarioVectorEnv


@overload
def make_env(scenario: Scenario, nodes: Sequence[str], num_envs: None = None) -> "ScenarioEnv": ...
@overload
def make_env(scenario: Scenario, nodes: Sequence[str], num_envs: int) -> "ScenarioVectorEnv": ...
def make_env(
    scenario: Scenario, nodes: Sequence[str], num_envs: int | None = None
) -> "ScenarioEnv | ScenarioVectorEnv":
    """Hand the orders of some nodes to the caller, while all other agents carry on.

    An episode is the test periods of one replication. An action is the nodes' orders, and the
    reward is minus the whole chain's cost in that period. It needs the extra "rl".

    Args:
        scenario: A study without a sweep.
        nodes: The names of nodes or of groups.
        num_envs: For a `gymnasium.vector.VectorEnv` of so many, in place of a `gymnasium.Env`.

    Returns:
        The environment. It also has `observation_names`, `action_names`, `baseline_action()` and
        `scenario_with(act)`.

    Raises:
        InputError: If a node is unknown, the scenario has a sweep, or gymnasium is missing.

    Example:
        >>> demand = {"kind": "series", "values": [4, 4, 4, 4]}
        >>> shop = Node(demand=demand, policy={"kind": "base_stock", "level": 10})
        >>> study = Scenario(nodes={"shop": shop}, periods={"train": 0, "burn_in": 0})
        >>> env = make_env(study, nodes=["shop"])
        >>> observation, info = env.reset()
        >>> env.step(env.baseline_action())[1]
        -6.0
    """
    require_scenario(scenario)
    if len(scenario.cases) > 1:
        mend = "remove the sweep, or narrow it to one with scenario.replace"
        raise InputError(f"scenario has {len(scenario.cases):,} cases; {mend}")
    names = _node_names(scenario, nodes)
    if num_envs is not None and (not isinstance(num_envs, int | np.integer) or num_envs < 1):
        raise InputError(f"num_envs is {num_envs!r}; give a whole number, 1 or more")
    if find_spec("gymnasium") is None:
        raise InputError('make_env needs gymnasium; install chainsim with its extra "rl"')

    from chainsim.environments.gym import ScenarioEnv, ScenarioVectorEnv

    if num_envs is None:
        return ScenarioEnv(scenario, names)
    return ScenarioVectorEnv(scenario, names, int(num_envs))


def _node_names(scenario: Scenario, nodes: Sequence[str]) -> list[str]:
    given = [nodes] if isinstance(nodes, str) else nodes
    if not isinstance(given, list | tuple) or not given or not all(type(n) is str for n in given):
        raise InputError(f'nodes is {shown(nodes)}; give a list of names, such as ["shop"]')
    network = scenario.cases[0].network
    names = [name for each in given for name in network.named("nodes", each)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f'nodes has "{twice}" twice; remove one')
    return names
