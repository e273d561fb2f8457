"""Quantities that are under way on a node's links, as `(links, runs)` for each period."""

from typing import Protocol

import numpy as np

from chainsim.base.arrays import Array, Indices
from chainsim.base.kernels import kernel


class Pipeline(Protocol):
    def send(self, period: int, units: Array, delays: Indices) -> None: ...

    def take(self, period: int) -> Array:
        """Remove what is due."""
        ...

    def contents(self, period: int) -> Array:
        """What is due in this period and in each later one, `(periods, links, runs)`."""
        ...

    def load(self, period: int, contents: Array) -> None:
        """Replace all contents."""
        ...


def pipeline_for(longest: Indices, is_fixed: bool) -> Pipeline:
    """`longest` is the most periods that each link and run can take."""
    most = int(longest.max())
    if is_fixed and (longest.size == 1 or longest.min() == most):
        return _FixedDelay(most, longest.shape)
    return _VaryingDelay(most, longest.shape)


class _FixedDelay:
    """One delay for all, so that a quantity is passed on and never copied."""

    def __init__(self, delay: int, shape: tuple[int, ...]) -> None:
        self._delay, self._nothing = delay, np.zeros(shape)
        self._due: dict[int, Array] = {}

    def send(self, period: int, units: Array, delays: Indices) -> None:
        self._due[period + self._delay] = units

    def take(self, period: int) -> Array:
        return self._due.pop(period, self._nothing)

    def contents(self, period: int) -> Array:
        due = [self._due.get(period + ahead, self._nothing) for ahead in range(self._delay)]
        return np.array(due).reshape(self._delay, *self._nothing.shape)

    def load(self, period: int, contents: Array) -> None:
        self._due = dict(enumerate(contents, period))


class _VaryingDelay:
    def __init__(self, longest: int, shape: tuple[int, ...]) -> None:
        self._due = np.zeros((longest + 1, *shape))

    def send(self, period: int, units: Array, delays: Indices) -> None:
        _scatter(self._due, period % len(self._due), units, delays)

    def take(self, period: int) -> Array:
        slot = self._due[period % len(self._due)]
        units: Array = slot.copy()
        slot.fill(0.0)
        return units

    def contents(self, period: int) -> Array:
        return np.roll(self._due, -period, axis=0)[:-1]

    def load(self, period: int, contents: Array) -> None:
        self._due[:] = 0.0
        self._due[(period + np.arange(len(contents))) % len(self._due)] = contents


@kernel
def _scatter(ring: Array, now: int, units: Array, delays: Indices) -> None:
    for link in range(len(units)):
        for run in range(units.shape[1]):
            slot = now + delays[link, run]
            ring[slot - len(ring) * (slot >= len(ring)), link, run] += units[link, run]
