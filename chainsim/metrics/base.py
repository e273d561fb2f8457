"""What a collector must do, and what it is shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from chainsim.base.arrays import Array, Indices, Mask


@dataclass(frozen=True)
class Terms:
    """A node's settings, with one entry for each lane.

    `lead_time` is the rounded mean of a random one. `noise` is the size of rounding errors,
    judged by customer demand in training. A quantity below it is reported as zero, so that it
    cannot dominate a ratio or a geometric mean. `horizon` is the protection interval, the longest
    if it is random. In the `staggered` lanes, one review's order arrives in several periods.
    """

    lead_time: Indices
    review_period: Indices
    holding_cost: Array
    shortage_cost: Array
    noise: Array
    horizon: Indices
    staggered: Mask | None = None


@dataclass(slots=True)
class Closing:
    """A node at the end of a test period. Every array is `(lanes,)`, and must not be changed.

    `ends_cycle` is whether this is the last period of a review cycle.

    `error` is demand less forecast over the protection interval that ended in this period. It is
    NaN if that interval began before the test, or if the node does not forecast. The two
    `customer_` arrays are summed over the customer-facing nodes that this one serves, in its units.
    `opening_safety_stock` was set in the period before, for the interval that begins with this
    one. It is NaN if the node's policy uses none.

    `late` is the part of this period's demand that was not shipped; None if the backlog tells, as
    it does with one customer. `link_costs` holds this period's cost of goods in transit, of parts
    that wait, of the order, of purchases and of waste, under the name of its metric, if it is
    priced. Where goods have a shelf life, `expired` is what was thrown away, and `sold_by_age`,
    `(lanes, ages)`, what was shipped from stock.

    With `skip_gaps`, `scored` is false where a gap in the file makes this period's stock unreal.
    """

    period: int
    ends_cycle: Mask
    demand: Array
    order: Array
    on_hand: Array
    backlog: Array
    lost: Array
    error: Array
    customer_demand: Array
    customer_error: Array
    opening_safety_stock: Array
    late: Array | None = None
    link_costs: Mapping[str, Array] = field(default_factory=dict)
    scored: Mask | None = None
    expired: Array | None = None
    sold_by_age: Array | None = None


class Collector(Protocol):
    """Running totals for one node, whose size does not grow with the number of periods."""

    def observe(self, closing: Closing) -> None: ...

    def metrics(self) -> Mapping[str, Array]:
        """One value for each lane, by the name of its column in the results."""
        ...


CollectorFactory = Callable[[Terms], Collector]
