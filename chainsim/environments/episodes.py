"""The episodes that run side by side, each a replication of one scenario."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.base.errors import InputError
from chainsim.base.kernels import kernel
from chainsim.base.settings import shown
from chainsim.environments.episode import Episode
from chainsim.environments.observations import NodeLayout
from chainsim.scenario.case import Case
from chainsim.simulation.lanes.indexing import grouped
from chainsim.simulation.lanes.runs import Runs
from chainsim.simulation.start.layout import NetworkLayout


class _Running(NamedTuple):
    """An engine, the environments that it serves, and their runs among the `size` that it has."""

    episode: Episode
    environments: Indices
    runs: Indices
    size: int


class Episodes:
    """So many environments, which begin and end together. Arrays have a row for each.

    Each episode is the next replication. Where demand is from a file, those are its items, and
    after the last comes the first again.
    """

    def __init__(self, case: Case, nodes: Sequence[str], count: int) -> None:
        self._case = case
        self._count = count
        self.layouts = [NodeLayout(name, case.parts) for name in nodes]
        self.action_names = [name for layout in self.layouts for name in layout.actions]
        self._least_orders = np.array([e.least_order for e in self.layouts for _ in e.actions])
        self._listed = sorted(
            (replication, number, start)
            for number, part in enumerate(case.parts if case.items or case.pools else ())
            for start, replications in part.starts.items()
            for replication in replications
        )
        self._seed, self._begun = case.seed, 0
        self._running: list[_Running] = []
        self.replications: Sequence[int] = ()

    @property
    def is_over(self) -> bool:
        return not self._running or self._running[0].episode.is_over

    def begin(self, seed: int | None, options: dict[str, Any] | None) -> None:
        """A seed stands in for the scenario's, and goes back to the first replication."""
        if seed is not None:
            self._seed, self._begun = _whole_number("seed", seed), 0
        for key, value in (options or {}).items():
            if key != "replication":
                raise InputError(f'options has "{key}"; the only option is "replication"')
            self._begun = self._position_of(_whole_number("replication", value))
        turns = range(self._begun, self._begun + self._count)
        self._begun += self._count
        self._running = []  # The last engines go before the next are built.
        if self._listed:
            self._begin_listed(turns)
        else:
            everyone = np.arange(self._count)
            network = self._network_of_first_episodes.again(self._seed, turns)
            episode = Episode(network, self.layouts)
            self._running = [_Running(episode, everyone, everyone, self._count)]
            self.replications = turns

    def observe(self) -> Array:
        return self._gathered([each.episode.observe() for each in self._running])

    def own_orders(self) -> Array:
        self._require_running()
        orders = self._gathered([each.episode.own_orders() for each in self._running])
        is_unknown = np.isnan(orders)
        return np.ma.array(np.nan_to_num(orders), mask=is_unknown) if is_unknown.any() else orders

    def step(self, action: Any, shape: tuple[int, ...]) -> Array:
        """Return each environment's cost in this period."""
        self._require_running()
        orders = self._checked(action, shape)
        costs = []
        for episode, environments, runs, size in self._running:
            own = orders
            if self._listed:
                own = np.full((size, orders.shape[1]), np.nan)
                own[runs] = orders[environments]
            costs.append(episode.step(own))
        return self._gathered(costs)

    def _checked(self, action: Any, shape: tuple[int, ...]) -> Array:
        """`(environments, entries)`, with NaN where it was masked."""
        try:
            orders = np.array(action, dtype=float, order="C")
        except (TypeError, ValueError):
            raise InputError(f"action is {shown(action)}; give an array of numbers") from None
        if orders.shape != shape:
            entries = ", ".join(self.action_names)
            raise InputError(f"action has shape {orders.shape}; give {shape}, for {entries}")
        orders = orders.reshape(self._count, -1)
        is_masked = np.ma.getmask(action)
        if is_masked is not np.ma.nomask:
            is_masked = np.reshape(is_masked, orders.shape)
            orders[is_masked] = 0.0
        environment, entry = _first_invalid(orders, self._least_orders)
        if environment >= 0:
            where = f" in environment {environment}" * (len(shape) > 1)
            problem = f"is {orders[environment, entry]} for {self.action_names[entry]}{where}"
            raise InputError(f"action {problem}; give a finite order of 0 or more")
        if is_masked is not np.ma.nomask:
            orders[is_masked] = np.nan
        return orders

    def _require_running(self) -> None:
        if self.is_over:
            raise InputError("no episode is under way; call reset()")

    def _position_of(self, replication: int) -> int:
        if not self._listed:
            return replication
        numbers = [each[0] for each in self._listed]
        if replication not in numbers:
            mend = f"give one that the scenario runs, from {numbers[0]} to {numbers[-1]}"
            raise InputError(f"replication is {replication}; {mend}")
        return numbers.index(replication)

    def _begin_listed(self, turns: range) -> None:
        """Items with other settings or starts need engines of their own. A pool runs whole."""
        chosen = [self._listed[turn % len(self._listed)] for turn in turns]
        self.replications = [replication for replication, _, _ in chosen]
        pools: dict[int, Sequence[int]] = {}

        def engine_of(at: int) -> Hashable:
            replication, part, start = chosen[at]
            if not self._case.parts[part].pools:
                return part, start
            if replication not in pools:
                pool = self._case.parts[part].together_with(replication, start)
                own = set(self._case.parts[part].starts[start]).intersection(pool)
                pools.update(dict.fromkeys(own, pool))
            return id(pools[replication]), at // len(self._listed)

        for environments in grouped(range(self._count), engine_of):
            first, part, start = chosen[environments[0]]
            replications = [chosen[at][0] for at in environments]
            runs = list(range(len(replications)))
            if first in pools:
                runs, replications = list(map(pools[first].index, replications)), [*pools[first]]
            episode = Episode(self._network(part, replications, start), self.layouts)
            places = np.array(environments), np.array(runs)
            self._running.append(_Running(episode, *places, len(replications)))

    def _network(self, part: int, replications: Sequence[int], start: int) -> NetworkLayout:
        case = replace(self._case.parts[part], seed=self._seed)
        controlled = [layout.name for layout in self.layouts]
        return NetworkLayout(Runs([case], replications, start, controlled))

    @cached_property
    def _network_of_first_episodes(self) -> NetworkLayout:
        return self._network(0, range(self._count), 0)

    def _gathered(self, by_engine: list[Array]) -> Array:
        if not self._listed:
            return by_engine[0]
        whole = np.empty((self._count, *by_engine[0].shape[1:]))
        for running, values in zip(self._running, by_engine, strict=True):
            whole[running.environments] = values[running.runs]
        return whole


@kernel
def _first_invalid(orders: Array, least: Array) -> tuple[int, int]:
    """The row and column of an order that is too small or not finite; −1 if there is none."""
    for row in range(len(orders)):
        for column in range(len(least)):
            if not (np.isfinite(orders[row, column]) and orders[row, column] >= least[column]):
                return row, column
    return -1, -1


def _whole_number(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 0 <= value < 2**63:
        raise InputError(f"{name} is {shown(value)}; give one whole number, 0 or more")
    return int(value)
