"""Running the chosen methods through the hold-out and up to today, a pool of items at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.planning.history import History
from chainsim.planning.methods import Method, Pool

MOST_CELLS = 400_000
"""Periods × items in a pool, which bounds the memory."""
FEWEST_ITEMS = 300
"""A smaller pool borrows items that have other horizons."""


class Decisions(NamedTuple):
    """`levels` and `textbook` are `(sets of targets, periods, items)`, and the last row is today.

    `blind` marks the items whose method lacks promotions or forecasts for today's horizon.
    """

    forecast: Array
    levels: Array
    textbook: Array
    blind: Mask


def spaced(items: Indices, most: int) -> Indices:
    """At most so many, spread evenly."""
    return np.take(items, np.linspace(0, len(items) - 1, min(most, len(items)), dtype=np.int64))


def pool_size(history: History) -> int:
    return max(MOST_CELLS // len(history.demand), FEWEST_ITEMS)


def decide(
    history: History,
    methods: Sequence[Method],
    groups: Indices,
    horizons: Indices,
    targets: Array,
    first: int,
) -> Decisions:
    """`methods` has one for each group, and `targets` is `(sets of targets, items)`."""
    shape = len(history.demand) - first, len(groups)
    forecast, blind = np.empty(shape), np.zeros(len(groups), bool)
    levels, textbook = np.empty((2, len(targets), *shape))
    for horizon, members, borrowed in _pools(horizons, pool_size(history)):
        pool = Pool(history.of(np.concatenate([members, borrowed])), horizon, first)
        for row, wanted in enumerate(targets[:, members]):
            wanted = np.resize(wanted, len(members) + len(borrowed))
            textbook[row][:, members] = pool.textbook(wanted)[:, : len(members)]
            for method in {methods[group] for group in np.unique(groups[members])}:
                at = np.flatnonzero(np.array([m == method for m in methods])[groups[members]])
                expected, decided = pool.decide(method, wanted)
                forecast[:, members[at]] = expected[:, at]
                levels[row][:, members[at]] = decided[:, at]
                blind[members[at]] = ~pool.knows(method.forecaster)[-1, at]
    return Decisions(forecast, levels, textbook, blind)


def _pools(horizons: Indices, most: int) -> Iterator[tuple[int, Indices, Indices]]:
    """Items are dealt out in turn, so that each pool is like the whole."""
    for horizon in np.unique(horizons):
        members, others = np.flatnonzero(horizons == horizon), np.flatnonzero(horizons != horizon)
        borrowed = spaced(others, max(FEWEST_ITEMS - len(members), 0))
        count = -(-len(members) // most)
        for start in range(count):
            yield int(horizon), members[start::count], borrowed
