"""First come, first served."""

from typing import Literal

import numpy as np

from chainsim.allocation.base import AllocationTask, Claims, Ration
from chainsim.base.arrays import Array, Indices
from chainsim.base.kernels import kernel
from chainsim.base.settings import Spec


class OldestFirst(Spec):
    """Orders are filled in the order of their periods, and those of one period in proportion."""

    kind: Literal["oldest_first"] = "oldest_first"

    def start(self, task: AllocationTask) -> Ration:
        return _Queue(len(task.customers), task.lanes)


class _Queue:
    """The orders of recent periods, in a ring that grows to the age of the oldest backlog."""

    def __init__(self, customers: int, lanes: int) -> None:
        self._recent = np.zeros((2, customers, lanes))
        self._ages, self._newest = np.zeros(lanes, dtype=np.int64), 0

    def __call__(self, claims: Claims) -> Array:
        self._newest = (self._newest + 1) % len(self._recent)
        self._recent[self._newest] = claims.asked
        unfilled = _newest_units(claims.owed, claims.short, self._recent, self._newest, self._ages)
        if self._ages.max() == (size := len(self._recent)):
            oldest_first = np.roll(self._recent, -1 - self._newest, axis=0)
            room = np.zeros((1 + size // 2, *unfilled.shape))
            self._recent, self._newest = np.concatenate([oldest_first, room]), size - 1
        return unfilled


@kernel
def _newest_units(owed: Array, short: Array, recent: Array, newest: int, ages: Indices) -> Array:
    """What goes unfilled is what was asked for last. `ages` says how many periods that spans.

    Anything owed that the orders of those periods do not explain counts as the oldest of all.
    """
    unfilled, claims = np.zeros(owed.shape), np.empty(len(owed))
    for lane in range(len(short)):
        left, age = short[lane], 0
        while left > 0 and age <= ages[lane] + 1:
            total = 0.0
            for customer in range(len(owed)):
                claims[customer] = max(owed[customer, lane] - unfilled[customer, lane], 0.0)
                if age <= ages[lane]:
                    asked = recent[(newest - age) % len(recent), customer, lane]
                    claims[customer] = min(claims[customer], asked)
                total += claims[customer]
            share = 1.0 if total <= left else left / total
            for customer in range(len(owed)):
                unfilled[customer, lane] += share * claims[customer]
            left, age = left - total, age + 1
        ages[lane] = min(age, ages[lane] + 1)
    return unfilled
