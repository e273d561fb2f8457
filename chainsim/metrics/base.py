"""What a collector must do, and what it is shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from chainsim.base.arrays import Array, Indices, Mask


@dataclass(frozen=True)
class Terms:
    """A node's settings, with one entry for each lane.

    Attributes:
        lead_time: The rounded mean, if it is random.
        review_period, holding_cost, shortage_cost: As in the scenario.
        horizon: The protection interval; the longest, if it is random.
        noise: The size of rounding errors, which is a billionth of the largest customer demand in
            training. A quantity below it is reported as zero, so that it cannot dominate a ratio or
            a geometric mean.
        staggered: The lanes in which one review's order arrives in several periods.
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

    Attributes:
        period: The current period.
        ends_cycle: Whether it is the last period of a review cycle.
        demand, order, lost: This period's flows.
        on_hand, backlog: The closing stock.
        error: Demand less forecast over the protection interval that ended in this period. It is
            NaN if that interval began before the test, or if the node does not forecast.
        customer_demand, customer_error: Summed over the stores that the node serves, in its units.
        opening_safety_stock: That which was set in the period before, for the interval that begins
            with this one. It is NaN if the node's policy uses none.
        late: The part of this period's demand that was not shipped; None if the backlog tells, as
            it does with one customer.
        link_costs: This period's `transit_cost`, `order_cost`, `purchase_cost`, `waste_cost`, and
            `holding_cost` of parts that wait, where they are priced.
        scored: With `skip_gaps`, false where a gap in the file makes this period's stock unreal.
        expired: With a shelf life, what was thrown away.
        sold_by_age: With a shelf life, what was shipped from stock, `(lanes, ages)`.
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
    """A metric's running totals for one node, which must not grow with the number of periods.

    `run` is given the class, and calls it with each node's `Terms`.
    """

    def observe(self, closing: Closing) -> None:
        """Take the end of one test period."""
        ...

    def metrics(self) -> Mapping[str, Array]:
        """One value for each lane, by the name of its column in the results."""
        ...


CollectorFactory = Callable[[Terms], Collector]
