"""What an ordering policy must do, and what it may look at."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Protocol

from chainsim.base.arrays import Array, Indices, Mask, sum_last_axis
from chainsim.base.random_streams import Streams
from chainsim.base.traits import Traits
from chainsim.theory.interval import Interval


@dataclass(slots=True)
class Outlook:
    """What a node knows at a review. Every array is `(lanes,)`, and must not be changed.

    Attributes:
        period: The current period.
        forecast: Demand over the protection interval; NaN for a node without a forecaster.
        safety_stock: From the node's estimator; NaN likewise.
        position: On hand − backlog + on order, after this period's demand.
        on_order: Everything ordered and not yet received. Net stock is the position less this.
        opening: Whether this is the first call, whose quantity becomes the opening stock.
        forecasts: Of each coming period, `(lanes, steps)`; only if the policy sets `looks_ahead`.
        echelon_position: The position, plus all stock at or on its way to the nodes below, less
            their customers' backlog; only if the policy sets `uses_echelon`.
        due: What is expected at the start of each coming period, `(lanes, lead time + 1)`. It adds
            up to `on_order`, and goes by the usual lead time, so overdue units are in the first
            column. Only if the policy sets `uses_due`.
        by_age: The stock that is left for the next period, by its age then, `(lanes, ages)`; only
            if the policy sets `uses_ages`.
        recent_demand: This period's and that of earlier ones, `(lanes, recent_periods)`.
    """

    period: int
    forecast: Array
    safety_stock: Array
    position: Array
    on_order: Array
    opening: bool = False
    forecasts: Array | None = None
    echelon_position: Array | None = None
    due: Array | None = None
    by_age: Array | None = None
    recent_demand: Array | None = None


@dataclass(slots=True)
class Order:
    """A policy's decision. Every array is `(lanes,)`.

    Attributes:
        quantity: What to order. A negative number is a return, so cut it off at zero unless you
            mean one. The node's `min_order` and `max_order` are applied afterwards.
        order_up_to: The level aimed at, for a trace to show.
        workings: Any named steps, which become columns of a trace.
        by_supplier: How much of the quantity goes to each supplier, by its name; only if the policy
            sets `divides_orders`.
    """

    quantity: Array
    order_up_to: Array | None = None
    workings: Mapping[str, Array] = field(default_factory=dict)
    by_supplier: Mapping[str, Array] | None = None


@dataclass(frozen=True)
class NodeTerms:
    """The keys of each lane's node, or of its item, as `(lanes,)`.

    `min_order` is 0 and `shelf_life` infinite where there is none.
    """

    service_level: Array
    is_fill_rate: Mask
    loses_sales: Mask
    holding_cost: Array
    order_cost: Array
    min_order: Array
    shelf_life: Array


@dataclass(frozen=True)
class OrderingTask:
    """What a policy is told before its first review.

    Attributes:
        horizon: Each lane's protection interval; its mean, if the lead time is random.
        streams: The node's random numbers.
        demand_spread: Computes each lane's standard deviation of demand in the training window,
            after the differences that make it stationary.
        start: The first period after training.
        interval: The protection interval of all lanes; only if the policy sets `looks_ahead`.
        lead_times: That of each supplier, with any delays; only if it sets `divides_orders`.
        shelf_life, newest_first: Those of each lane; only if it sets `uses_ages`.
        terms: Each lane's `service_level`, `is_fill_rate`, `loses_sales`, `holding_cost`,
            `order_cost`, `min_order` and `shelf_life`; only if it sets `uses_terms`.
    """

    horizon: Array
    streams: Streams
    demand_spread: Callable[[], Array]
    start: int = 0
    interval: Interval | None = None
    lead_times: Mapping[str, float] = field(default_factory=dict)
    shelf_life: Indices | None = None
    newest_first: Mask | None = None
    terms: NodeTerms | None = None


Rule = Callable[[Outlook], Order]


class Policy(Protocol):
    """A way to order. `PolicyTraits` lists the attributes that it may set."""

    def start(self, task: OrderingTask) -> Rule:
        """A function from an `Outlook` to an `Order`, to call at each review.

        The first call has a position of zero, and its quantity becomes the opening stock. The calls
        then go through the replay of training, and on into the run.
        """
        ...


class PolicyTraits(Traits):
    """What a policy may set, and what holds if it does not."""

    uses_forecast: bool = True
    """If not, its node needs no forecaster, safety stock or training."""
    uses_safety_stock: bool = True
    """If not, its node estimates none."""
    looks_ahead: int | None = None
    """It is shown the forecast of each period of the protection interval, and of so many more."""
    forecast_age: int = 0
    """The `forecast` that it is shown is the one made so many periods ago, or the oldest."""
    uses_echelon: bool = False
    """It is shown its echelon position."""
    uses_due: bool = False
    """It is shown when its open orders are due."""
    uses_ages: bool = False
    """It is shown its stock by age, so its node needs a shelf life."""
    uses_terms: bool = False
    """It is told its node's target, costs and limits."""
    balances_costs: bool = False
    """Under lost sales and with no `service_level`, its node's target follows from its costs."""
    recent_periods: int = 0
    """It is shown the demand of so many periods."""
    divides_orders: bool = False
    """It chooses between suppliers, so its node needs several, and they need no shares."""
    uses_position_only: bool = False
    """It never reads `on_order`, so its orders do not depend on its supplier's shortages. Cases
    that differ only upstream then share their forecasts."""
    batch_size: float | None = None
    """The node's `min_order` and `max_order` keep to multiples of this."""
    returns: bool = False
    """Its orders may be negative, and so may those that are projected for its supplier."""
    tunable: Mapping[str, str] = MappingProxyType({})
    """The attributes that `optimize` varies unless it is told others, each with its meaning: a
    "level" that covers the protection interval, a "maximum" one order above that, the size of a
    "batch", a "limit" on each order, periods of "cover", or some "other" number."""
    over_ordering: object = None
    """If set, it needs enough training data for `OrderingTask.demand_spread`."""


def weighted_forecast(outlook: Outlook, weights: Array) -> Array:
    """Σ weight × forecast over the first steps, for a policy that looks ahead."""
    assert outlook.forecasts is not None
    return sum_last_axis(outlook.forecasts[:, : len(weights)] * weights)


def uses_safety_stock(policy: Policy) -> bool:
    """A safety stock is held above a forecast, so a policy without the one has neither."""
    traits = PolicyTraits(policy)
    return bool(traits.uses_forecast and traits.uses_safety_stock)


def looks_ahead(policy: Policy) -> int | None:
    traits = PolicyTraits(policy)
    return traits.looks_ahead if traits.uses_forecast else None
