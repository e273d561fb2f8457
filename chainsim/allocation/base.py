"""What an allocation rule must do, and what it is shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from chainsim.base.arrays import Array


@dataclass(frozen=True)
class Claims:
    """What a node owes when it ships. No value is negative, and none may be changed.

    Attributes:
        period: The current period.
        owed: Each customer's backlog and new order together, `(customers, lanes)`.
        asked: The new order alone, likewise.
        short: How much of all that is owed cannot be shipped, `(lanes,)`.
    """

    period: int
    owed: Array
    asked: Array
    short: Array


@dataclass(frozen=True)
class AllocationTask:
    """What an allocation rule is told before it starts.

    Attributes:
        customers: The names of the node's customers, with its own name for its own demand.
        groups: The group of each, or None.
        lanes: How many lanes there are.
    """

    customers: Sequence[str]
    groups: Sequence[str | None]
    lanes: int


Ration = Callable[[Claims], Array]


class Allocation(Protocol):
    """A way to divide short stock."""

    def start(self, task: AllocationTask) -> Ration:
        """A function to call in every period, which says how much each customer goes without.

        That is `(customers, lanes)`, lies between 0 and `owed`, and adds up to `short`.
        """
        ...
