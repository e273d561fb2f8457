"""Simulated time, with an explicit order for events of the same period.

SimPy breaks ties by priority and then by creation. Here an event's priority is its phase, and no
result depends on the order of events inside a phase: an order is placed only after the demand
that causes it, and the rest touch separate quantities or only add to them.
"""

from collections.abc import Sequence
from enum import IntEnum
from heapq import heappush
from typing import Any, NamedTuple

import simpy


class Phase(IntEnum):
    """They begin above SimPy's own priorities, which start and stop processes."""

    RECEIVE = 2
    DEMAND = 3
    SHIP = 4
    ACCOUNT = 5


class Tag(NamedTuple):
    """What an event is: its place in the period, and its entries in the log if it has a name.

    One event happens to several `nodes` at once. Each has its sender, if there are any, and its
    row of the event's value.
    """

    phase: Phase
    event: str = ""
    nodes: Sequence[str] = ()
    senders: Sequence[str] = ()


class Delayed(simpy.Event):
    """An event in a given phase of this period or a later one: a `Timeout` with a priority."""

    def __init__(self, clock: "Clock", tag: Tag, delay: int = 0, value: Any = None) -> None:
        self.env, self.callbacks, self._ok, self._value = clock, [], True, value
        if clock.log is not None:
            clock.log_when_it_happens(tag, self)
        # As `schedule` does, whose call would cost as much again.
        heappush(clock._queue, (clock._now + delay, tag.phase, next(clock._eid), self))  # type: ignore[misc]


class Awaited(simpy.Event):
    """An event that happens in its phase once another process calls `succeed`."""

    def __init__(self, clock: "Clock", tag: Tag) -> None:
        self.env, self.callbacks, self._clock, self._tag = clock, [], clock, tag

    def succeed(self, value: Any = None) -> simpy.Event:
        self._ok, self._value = True, value
        clock = self._clock
        if clock.log is not None:
            clock.log_when_it_happens(self._tag, self)
        heappush(clock._queue, (clock._now, self._tag.phase, next(clock._eid), self))  # type: ignore[misc]
        return self


class Clock(simpy.Environment):
    """With `log`, it keeps every event as (period, tag, value) in the order that they happen."""

    def __init__(self, period: int, log: bool = False) -> None:
        super().__init__(period)
        self.log: list[tuple[int, Tag, Any]] | None = [] if log else None

    @property
    def period(self) -> int:
        return int(self._now)

    def run_to(self, period: int, phase: Phase) -> None:
        """Process every event that comes before that phase of that period."""
        queue, until = self._queue, (period, phase)
        while queue[0] < until:
            self.step()

    def log_when_it_happens(self, tag: Tag, event: simpy.Event) -> None:
        if (log := self.log) is not None and tag.event:
            event.callbacks.insert(0, lambda _: log.append((self.period, tag, event.value)))
