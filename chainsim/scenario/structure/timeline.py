"""Which periods a case runs, and whether each node has enough to train on."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import NamedTuple

from chainsim.base.errors import SettingError
from chainsim.demand.recorded import Recorded
from chainsim.forecasting.base import warm_up
from chainsim.policies.base import PolicyTraits, uses_safety_stock
from chainsim.safety_stock.base import SafetyStockTraits
from chainsim.scenario.keys.node import Node
from chainsim.scenario.keys.settings import Settings
from chainsim.scenario.structure.network import Network, by_name
from chainsim.scenario.structure.placement import Placement, Placements

SYNTHETIC = {"train": 200, "burn_in": 200, "test": 100}
SHARES = {"train": 5, "burn_in": 2, "test": 3}
FEWEST_ERRORS = 5


class Timeline(NamedTuple):
    train: int
    burn_in: int
    test: int

    @property
    def test_start(self) -> int:
        return self.train + self.burn_in

    @property
    def end(self) -> int:
        return self.train + self.burn_in + self.test


class Window(NamedTuple):
    """A node's training: its history begins in period `first`, and its orders in `ready`."""

    first: int
    ready: int


def resolve_periods(settings: Settings) -> Timeline:
    given = {key: count for key, count in settings.periods if count is not None}
    recorded = recorded_demands(settings.nodes)
    if not recorded:
        return Timeline(**SYNTHETIC | given)
    name = min(recorded, key=lambda name: recorded[name].length)
    length, needed = recorded[name].length, sum(({"test": 1} | given).values())
    if needed > length:
        raise SettingError(
            "periods",
            f"needs {needed:,} periods in all, but nodes.{name}.demand has {length:,}; "
            "shorten train, burn_in or test",
        )
    left, open_keys = length - sum(given.values()), [key for key in SHARES if key not in given]
    for position, key in enumerate(open_keys):
        given[key] = left * SHARES[key] // sum(SHARES[key] for key in open_keys[position:])
        left -= given[key]
    return Timeline(**given)


def training_windows(
    placements: Placements, network: Network, train: int, start: int = 0
) -> dict[str, Window]:
    """Each node's window. A supplier's begins when the start-up of all its customers is over."""
    windows: dict[str, Window] = {}
    for name, placement in placements.items():
        settled = [
            windows[edge.customer].ready
            + placements[edge.customer].node.review_period
            - 1
            + edge.order_delay
            for edge in network.edges[name]
        ]
        first = min(train, max(settled) + placement.node.delay_in_sharing) if settled else start
        windows[name] = window_from(first, placement, train)
    return windows


def window_from(first: int, placement: Placement, train: int) -> Window:
    if placement.uses_forecaster and not placement.starts_without_forecaster:
        return Window(
            first,
            first + warm_up(placement.node.forecaster, train - first, placement.season_length),
        )
    return Window(first, first + placement.node.forecasts)


def undertrained(placements: Placements, network: Network, train: int, start: int) -> str | None:
    """The first node, from the customers upstream, that has too little training data."""
    for name, window in training_windows(placements, network, train, start).items():
        node, needed = placements[name].node, window.ready
        estimator = SafetyStockTraits(node.safety_stock)
        if uses_safety_stock(node.policy) and estimator.learns and estimator.needs_errors:
            needed += node.horizon - 1 + FEWEST_ERRORS
        if PolicyTraits(node.policy).over_ordering:
            needed = max(needed, window.first + FEWEST_ERRORS)
        if needed > train:
            return name
    return None


def check_training(placements: Placements, network: Network, train: int) -> None:
    if (name := undertrained(placements, network, train, 0)) is None:
        return
    enough = bisect_left(
        range(10**9), True, train, key=lambda count: not undertrained(placements, network, count, 0)
    )
    raise SettingError(
        "periods.train",
        f"is {train}, too little training data for {name} to start its forecaster and measure "
        f"errors over a protection interval of {placements[name].node.horizon}; "
        f"give at least {enough}",
    )


def recorded_demands(nodes: Mapping[str, Node]) -> dict[str, Recorded]:
    demands: dict[str, object] = {name: nodes[name].demand for name in sorted(nodes, key=by_name)}
    return {name: demand for name, demand in demands.items() if isinstance(demand, Recorded)}
