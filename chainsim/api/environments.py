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

    **Episodes.** The nodes' own policies order in training and the burn-in, and an episode ends as
    `truncated`. Each `reset()` brings the next replication. `reset(seed=7)` takes 7 for the
    scenario's seed, and goes back to replication 0; `options={"replication": 3}` picks one. With
    demand from a file, the episodes are its items in turn, and a seed changes only what is random.
    The environments of a `VectorEnv` end together, and the step after that begins the next episode.

    **Actions** have one order for each node, or for each of its suppliers if its policy divides its
    orders. `min_order` and `max_order` apply, and `max_order` bounds the action space. An action
    has no effect outside the node's review periods.

    **Observations** are taken after this period's deliveries and demand. Each node has:

    - `on_hand` and `backlog`, its net stock as two numbers of 0 or more.
    - `due_1`, `due_2`, …, which it expects at the start of the next period, the one after, and so
      on. They go by the usual lead time, so they reveal no drawn lead time and no supplier's
      shortage. Overdue units count as `due_1`.
    - `age_0`, `age_1`, …, its stock by age in the next period, if it has a shelf life.
    - `demand_0` to `demand_3`, the demand of this period and the three before.
    - `forecast` and `safety_stock` for the protection interval, if it has them.
    - `is_review`, which is 1 if it may order now, if it has a review period.

    **Several tiers.** All orders are given at once. A node that waits for one of them is observed
    before this period's demand reaches it, and its own policy has no answer yet.
    `baseline_action()` is then a masked array. A masked entry of an action leaves that order to the
    node's policy.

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
