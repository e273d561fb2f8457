"""Which periods and replications a case runs, and whether each node has enough to train on."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from chainsim.demand.recorded import DemandFile, Recorded, Series
from chainsim.errors import SettingError
from chainsim.forecasting.base import warm_up
from chainsim.policies.base import uses_safety_stock
from chainsim.safety_stock.base import learns
from chainsim.scenario.network import Network, by_name
from chainsim.scenario.node import Node
from chainsim.scenario.settings import Settings
from chainsim.scenario.sites import Site, Sites
from chainsim.spec import listed

SYNTHETIC = {"train": 200, "burn_in": 200, "test": 100}
SHARES = {"train": 5, "burn_in": 2, "test": 3}
SYNTHETIC_REPLICATIONS = 100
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
    recorded = _recorded(settings.nodes)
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
    sites: Sites, network: Network, train: int, start: int = 0
) -> dict[str, Window]:
    """Each node's window. A supplier's begins when the start-up of all its customers is over."""
    windows: dict[str, Window] = {}
    for name, site in sites.items():
        settled = [
            windows[edge.customer].ready
            + sites[edge.customer].node.review_period
            - 1
            + edge.order_delay
            for edge in network.edges[name]
        ]
        first = min(train, max(settled) + site.node.delay_in_sharing) if settled else start
        windows[name] = window_from(first, site, train)
    return windows


def window_from(first: int, site: Site, train: int) -> Window:
    if site.uses_forecaster:
        return Window(
            first, first + warm_up(site.node.forecaster, train - first, site.season_length)
        )
    return Window(first, first + site.node.forecasts)


def _undertrained(sites: Sites, network: Network, train: int, start: int) -> str | None:
    """The first node, from the customers upstream, that has too little training data."""
    for name, window in training_windows(sites, network, train, start).items():
        node, needed = sites[name].node, window.ready
        if uses_safety_stock(node.policy) and learns(node.safety_stock):
            needed += node.horizon - 1 + FEWEST_ERRORS
        if getattr(node.policy, "over_ordering", None):
            needed = max(needed, window.first + FEWEST_ERRORS)
        if needed > train:
            return name
    return None


def check_training(sites: Sites, network: Network, train: int) -> None:
    if (name := _undertrained(sites, network, train, 0)) is None:
        return
    enough = bisect_left(
        range(10**9), True, train, key=lambda count: not _undertrained(sites, network, count, 0)
    )
    raise SettingError(
        "periods.train",
        f"is {train}, too little training data for {name} to start its forecaster and measure "
        f"errors over a protection interval of {sites[name].node.horizon}; give at least {enough}",
    )


def resolve_replications(
    settings: Settings, sites: Sites, network: Network, timeline: Timeline
) -> tuple[dict[int, Sequence[int]], list[str]]:
    """The replications by the period in which their demand starts, and remarks on the data."""
    recorded = _recorded(settings.nodes)
    files = {name: demand for name, demand in recorded.items() if isinstance(demand, DemandFile)}
    remarks = list(dict.fromkeys(demand.panel.understood for demand in files.values()))
    longer = {demand.length: name for name, demand in reversed(recorded.items())}
    remarks += [
        f"The last {length - timeline.end:,} of the {length:,} periods of "
        f"nodes.{name}.demand lie beyond the test, and are not used."
        for length, name in longer.items()
        if length > timeline.end
    ]
    if not files:
        demands = [node.demand for node in settings.nodes.values() if node.demand is not None]
        usual = 1 if all(isinstance(each, Series) for each in demands) else SYNTHETIC_REPLICATIONS
        return {0: range(settings.replications or usual)}, remarks

    items = _shared_items(files, settings.replications)
    starts = np.max([demand.panel.starts[: len(items)] for demand in files.values()], axis=0)
    late = [s for s in set(starts) if _undertrained(sites, network, timeline.train, s)]
    too_late, too_sparse = np.isin(starts, late), np.zeros(len(items), dtype=bool)
    by_file: dict[str, list[DemandFile]] = {}
    for name, demand in files.items():
        by_file.setdefault(str(demand.path) if demand.where else name, []).append(demand)
    for stores in by_file.values():
        known = np.array([demand.panel.recorded[: len(items)] for demand in stores])
        carried, has_gaps = known.any(axis=2), np.array([[s.gaps != "zero"] for s in stores])
        in_test = known[..., timeline.test_start : timeline.end].mean(axis=2)
        in_test = np.where(has_gaps, in_test, carried).sum(axis=0)
        too_sparse |= (in_test < 0.5 * carried.sum(axis=0)) | ~carried.any(axis=0)
    too_sparse &= ~too_late
    reasons = {
        "start too late to train on": too_late,
        "have no record in most test periods": too_sparse,
    }
    left_out = [
        f"{which.sum():,} item(s) are left out because they {reason}: "
        f"{listed(np.array(items)[which], most=10)}."
        for reason, which in reasons.items()
        if which.any()
    ]
    if (usable := ~too_late & ~too_sparse).any():
        by_start = {
            int(s): np.flatnonzero(usable & (starts == s)) for s in np.unique(starts[usable])
        }
        return {start: rows.tolist() for start, rows in by_start.items()}, remarks + left_out
    raise SettingError("periods", f"leaves no item to run; move the windows. {' '.join(left_out)}")


def _shared_items(files: Mapping[str, DemandFile], replications: int | None) -> list[str]:
    (first, items), *others = ((name, demand.panel.items) for name, demand in files.items())
    for name, other in others:
        if other != items:
            problem = f"has other items than nodes.{first}.demand; list the same, in the same order"
            raise SettingError(f"nodes.{name}.demand", problem)
    if replications is not None and replications > len(items):
        raise SettingError(
            "replications",
            f"is {replications:,}, but each item is one replication and nodes.{first}.demand has "
            f"{len(items):,}; remove the key to run them all",
        )
    return items[:replications]


def _recorded(nodes: Mapping[str, Node]) -> dict[str, Recorded]:
    demands: dict[str, object] = {name: nodes[name].demand for name in sorted(nodes, key=by_name)}
    return {name: demand for name, demand in demands.items() if isinstance(demand, Recorded)}
