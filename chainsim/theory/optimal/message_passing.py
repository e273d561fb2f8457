"""Tree-reweighted message passing (TRW-S; Kolmogorov, 2006) on the times that elimination leaves.

Each pass raises a lower bound on the least cost, and reads off a solution. Where the two do not
meet, the range of one time is cut in two, and each half is solved in the same way.
"""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array, Indices, padded
from chainsim.base.kernels import kernel
from chainsim.theory.optimal.elimination import PairwiseCosts

SOLVED = 1e-10
"""The share of the cost by which a solution may exceed the bound and count as the best."""
PASSES_PER_CHECK = 20
STALLED = 0.01
"""The bound has stopped rising if those passes close less than this share of the gap."""
MOST_PASSES, MOST_WORK = 20_000, 10**10
"""The search ends, with whatever gap is left, after so many passes or entries of tables read."""


class Graph(NamedTuple):
    """The costs as flat arrays, for the kernels.

    Attributes:
        sizes: How many values each time has.
        ends: The earlier and the later time of each pair, `(pairs, 2)`.
        table_at: Where each pair's table begins in `tables`; −1 if it only keeps them in order.
        touching: The pairs of each time, from `touching_at[time]` to `touching_at[time + 1]`.
        penalty: The cost of two times that are out of order.
    """

    sizes: Indices
    ends: Indices
    table_at: Indices
    tables: Array
    touching: Indices
    touching_at: Indices
    penalty: float


def minimise(costs: PairwiseCosts, penalty: float) -> tuple[dict[int, int], float]:
    """The best values that were found for the times that are left, and a bound on the cost."""
    if not costs.own:
        return {}, costs.constant
    search = _Search(_flattened(costs, penalty), padded(list(costs.own.values())), costs.constant)
    bound = search.run()
    return dict(zip(costs.own, search.best.tolist(), strict=True)), bound


class _Search:
    """Branch and bound, taking first the branch with the lowest bound."""

    def __init__(self, graph: Graph, own: Array, constant: float) -> None:
        self._graph, self._own, self._constant = graph, own, constant
        self._messages = np.zeros((len(graph.ends), own.shape[1]))
        self.best, self._least = np.zeros(len(own), np.int64), np.inf
        work = self._messages.size + graph.tables.size
        self._passes_left = min(MOST_PASSES, 1 + MOST_WORK // work)

    def run(self) -> float:
        """A branch is the lowest and highest value that each time may take."""
        numbers = count()
        branches = [(0.0, next(numbers), np.zeros_like(self.best), self._graph.sizes - 1)]
        while branches and not self._is_solved(branches[0][0]) and self._passes_left > 0:
            _, _, low, high = heapq.heappop(branches)
            bound, beliefs = self._bound(low, high)
            if not self._is_solved(bound) and (low < high).any():
                time, cut = _most_in_doubt(beliefs, low < high)
                lower_high, upper_low = high.copy(), low.copy()
                lower_high[time], upper_low[time] = cut, cut + 1
                heapq.heappush(branches, (bound, next(numbers), low, lower_high))
                heapq.heappush(branches, (bound, next(numbers), upper_low, high))
        return float(min([self._least, *(branch[0] for branch in branches)]))

    def _is_solved(self, bound: float) -> bool:
        return bound >= self._least * (1 - SOLVED)

    def _bound(self, low: Indices, high: Indices) -> tuple[float, Array]:
        """Pass messages until the bound meets the best solution, or stops rising."""
        values = np.arange(self._own.shape[1])
        is_outside = (values < low[:, None]) | (values > high[:, None])
        own = np.where(is_outside, np.inf, self._own)
        beliefs, earlier = own.copy(), -np.inf
        while True:
            for _ in range(PASSES_PER_CHECK):
                self._passes_left -= 1
                _pass(self._graph, own, self._messages, beliefs, True)
                bound = self._constant + _pass(self._graph, own, self._messages, beliefs, False)
                solution, cost = _read_solution(self._graph, own, self._messages)
                if self._constant + cost < self._least:
                    self.best, self._least = solution, self._constant + cost
                if self._is_solved(bound):
                    return bound, beliefs
            if bound - earlier < STALLED * (self._least - bound) or self._passes_left <= 0:
                return bound, beliefs
            earlier = bound


def _most_in_doubt(beliefs: Array, is_open: np.ndarray) -> tuple[int, int]:
    """A time whose two best values are as good as each other and far apart; and where to cut."""
    first, second = np.argsort(beliefs, axis=1)[:, :2].T
    rows = np.arange(len(beliefs))
    doubt = (beliefs[rows, second] - beliefs[rows, first]) / np.abs(first - second)
    time = int(np.where(is_open, doubt, np.inf).argmin())
    return time, int(first[time] + second[time]) // 2


def _flattened(costs: PairwiseCosts, penalty: float) -> Graph:
    number = {time: at for at, time in enumerate(costs.own)}
    ends = np.array([[number[time] for time in times] for times in costs.pairs])
    tables = [np.empty(0) if each.is_order else each.table.ravel() for each in costs.pairs.values()]
    lengths = np.array([len(table) for table in tables])
    return Graph(
        sizes=np.array([len(own) for own in costs.own.values()]),
        ends=ends,
        table_at=np.where(lengths > 0, np.cumsum(lengths) - lengths, -1),
        tables=np.concatenate(tables),
        touching=np.argsort(ends.ravel(), kind="stable") // 2,
        touching_at=np.concatenate([[0], np.cumsum(np.bincount(ends.ravel()))]),
        penalty=penalty,
    )


@kernel
def _pass(graph: Graph, own: Array, messages: Array, beliefs: Array, forward: bool) -> float:
    """Each time in turn sends to the times ahead of it. Returns the lower bound.

    A pair keeps one message, which is the one for the time that will be visited next.
    """
    bound, sender = 0.0, 0 if forward else 1
    for visit in range(len(own)):
        time = visit if forward else len(own) - 1 - visit
        pairs = graph.touching[graph.touching_at[time] : graph.touching_at[time + 1]]
        belief = beliefs[time, : graph.sizes[time]]
        belief[:] = own[time, : len(belief)]
        ahead = 0
        for pair in pairs:
            belief += messages[pair, : len(belief)]
            ahead += graph.ends[pair, sender] == time
        bound += _lower_to_zero(belief)
        share = belief / max(ahead, len(pairs) - ahead)
        for pair in pairs:
            if graph.ends[pair, sender] == time:
                costs = share - messages[pair, : len(belief)]
                message = messages[pair, : graph.sizes[graph.ends[pair, 1 - sender]]]
                if graph.table_at[pair] < 0:
                    _send_in_order(costs, graph.penalty, forward, message)
                else:
                    _send_by_table(costs, graph.tables[graph.table_at[pair] :], forward, message)
                bound += _lower_to_zero(message)
    return bound


@kernel
def _lower_to_zero(costs: Array) -> float:
    least = float(costs.min())
    costs -= least
    return least


@kernel
def _send_in_order(costs: Array, penalty: float, forward: bool, message: Array) -> None:
    """For each value of the receiver, the least of the sender's costs that keep the order."""
    least, size = costs.min() + penalty, max(len(costs), len(message))
    for visit in range(size):
        value = visit if forward else size - 1 - visit
        if value < len(costs):
            least = min(least, costs[value])
        if value < len(message):
            message[value] = least


@kernel
def _send_by_table(costs: Array, table: Array, forward: bool, message: Array) -> None:
    """For each value of the receiver, the least of the sender's cost plus the pair's."""
    message[:] = np.inf
    if forward:
        for x in range(len(costs)):
            row = table[x * len(message) :]
            for y in range(len(message)):
                message[y] = min(message[y], costs[x] + row[y])
    else:
        for x in range(len(message)):
            row = table[x * len(costs) :]
            for y in range(len(costs)):
                message[x] = min(message[x], costs[y] + row[y])


@kernel
def _read_solution(graph: Graph, own: Array, messages: Array) -> tuple[Indices, float]:
    """Each time takes its best value, given those before it and the messages of those after."""
    solution, total = np.zeros(len(own), np.int64), 0.0
    for time in range(len(own)):
        size = graph.sizes[time]
        settled, expected = own[time, :size].copy(), np.zeros(size)
        for pair in graph.touching[graph.touching_at[time] : graph.touching_at[time + 1]]:
            earlier, start = graph.ends[pair, 0], graph.table_at[pair]
            if earlier == time:
                expected += messages[pair, :size]
            elif start < 0:
                settled[: solution[earlier]] += graph.penalty
            else:
                settled += graph.tables[start + solution[earlier] * size :][:size]
        solution[time] = (settled + expected).argmin()
        total += settled[solution[time]]
    return solution, total
