"""A sum of costs over single times and pairs of times, made smaller without changing its minimum.

A time with one or two neighbours can be set to its best value for each of theirs, and removed. That
is dynamic programming: it solves a tree outright, and many other networks too.
"""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel


@dataclass(frozen=True)
class Pair:
    """`table[x, y]` is the cost if the earlier time is x and the later y.

    `is_order` marks a table that only forbids x > y, which message passing can treat more quickly.
    """

    table: Array
    is_order: bool = False


def by_difference(costs: Array, columns: int) -> Array:
    """The table whose entry is `costs[x − y + columns − 1]`, in no more memory than `costs`."""
    return sliding_window_view(costs, columns)[:, ::-1]


class PairwiseCosts:
    """Times are numbered from 0, and each takes a whole value from 0 up.

    Attributes:
        own: For each time that is left, the cost of each of its values.
        pairs: By the numbers of their two times, the lower first.
        constant: The least cost of the parts that are gone.
    """

    def __init__(self) -> None:
        self.own: dict[int, Array] = {}
        self.pairs: dict[tuple[int, int], Pair] = {}
        self.constant = 0.0
        self._neighbours: dict[int, set[int]] = {}
        self._removed: list[tuple[int, Array, dict[int, Array]]] = []

    def add_time(self, largest: int) -> int:
        time = len(self.own)
        self.own[time], self._neighbours[time] = np.zeros(largest + 1), set()
        return time

    def add_pair(self, earlier: int, later: int, pair: Pair) -> None:
        if (earlier, later) in self.pairs:
            pair = Pair(self.pairs[earlier, later].table + pair.table)
        self.pairs[earlier, later] = pair
        self._neighbours[earlier].add(later)
        self._neighbours[later].add(earlier)

    def eliminate(self) -> None:
        """Remove every time that has at most two neighbours, those with the fewest first."""
        waiting = self._removable(self.own)
        heapq.heapify(waiting)
        while waiting:
            _, time = heapq.heappop(waiting)
            if time in self.own:
                for entry in self._removable(self._remove(time)):
                    heapq.heappush(waiting, entry)

    def completed(self, values: dict[int, int]) -> dict[int, int]:
        """The values of the times that are left, and the best for those that were removed."""
        values = dict(values)
        for time, own, tables in reversed(self._removed):
            cost = own + sum(table[values[other]] for other, table in tables.items())
            values[time] = int(cost.argmin())
        return values

    def _removable(self, times: Iterable[int]) -> list[tuple[int, int]]:
        counts = ((len(self._neighbours[time]), time) for time in times)
        return [(count, time) for count, time in counts if count <= 2]

    def _remove(self, time: int) -> list[int]:
        """Returns its neighbours. Each table has a row for each value of the neighbour."""
        own, others = self.own.pop(time), sorted(self._neighbours.pop(time))
        tables = {}
        for other in others:
            self._neighbours[other].remove(time)
            table = self.pairs.pop((min(other, time), max(other, time))).table
            tables[other] = table if other < time else table.T
        self._removed.append((time, own, tables))
        if len(others) == 2:
            first, second = tables.values()
            joined = _least_sums(np.ascontiguousarray(first + own), second.T.copy())
            self.add_pair(others[0], others[1], Pair(joined))
        elif others:
            self.own[others[0]] += (tables[others[0]] + own).min(axis=1)
        else:
            self.constant += float(own.min())
        return others


@kernel
def _least_sums(first: Array, second: Array) -> Array:
    """For each x and z, the least over y of first[x, y] + second[y, z]."""
    least = np.full((first.shape[0], second.shape[1]), np.inf)
    for x in range(first.shape[0]):
        for y in range(first.shape[1]):
            so_far = first[x, y]
            for z in range(second.shape[1]):
                total = so_far + second[y, z]
                least[x, z] = total if total < least[x, z] else least[x, z]
    return least
