"""What an ordering policy must do, and what it may look at."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from chainsim.arrays import Array, sum_last_axis
from chainsim.randomness import Streams
from chainsim.theory.interval import Interval


@dataclass(slots=True)
class Outlook:
    """What a node knows at a review. Every array is `(lanes,)`, and must not be changed.

    Attributes:
        period: The current period.
        forecast: Demand over the protection interval; NaN for a node without a forecaster.
        safety_stock: From the node's estimator; NaN likewise.
        position: On hand − backlog + on order, after this period's demand.
        on_order: Everything ordered and not yet received.
        opening: Whether this is the first call, whose quantity becomes the opening stock.
        forecasts: Of each coming period, `(lanes, steps)`; only if the policy sets `looks_ahead`.
        echelon_position: The position, plus all stock at or on its way to the nodes below, less
            their customers' backlog; only if the policy sets `uses_echelon`.
    """

    period: int
    forecast: Array
    safety_stock: Array
    position: Array
    on_order: Array
    opening: bool = False
    forecasts: Array | None = None
    echelon_position: Array | None = None


@dataclass(slots=True)
class Order:
    """A decision: the `quantity`, the level aimed at, and any named steps for a trace to show."""

    quantity: Array
    order_up_to: Array | None = None
    workings: Mapping[str, Array] = field(default_factory=dict)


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
    """

    horizon: Array
    streams: Streams
    demand_spread: Callable[[], Array]
    start: int = 0
    interval: Interval | None = None


Rule = Callable[[Outlook], Order]


class Policy(Protocol):
    """A way to order.

    It may set `uses_forecast = False`, and then its node needs no forecaster or training. It may
    set `uses_position_only = True` if it never reads `on_order`: its orders then do not depend
    on its supplier's shortages, and cases that differ only upstream share their forecasts.

    `uses_safety_stock = False` spares it the estimator. `looks_ahead = n` gives it the forecast of
    each period of the protection interval and of n more, and `uses_echelon = True` its echelon
    position.
    """

    def start(self, task: OrderingTask) -> Rule:
        """A function to call at each review.

        The first call has a position of zero, and its quantity becomes the opening stock.
        """
        ...


def weighted_forecast(outlook: Outlook, weights: Array) -> Array:
    """Σ weight × forecast over the first steps, for a policy that looks ahead."""
    assert outlook.forecasts is not None
    return sum_last_axis(outlook.forecasts[:, : len(weights)] * weights)


def uses_forecast(policy: Policy) -> bool:
    return bool(getattr(policy, "uses_forecast", True))


def uses_safety_stock(policy: Policy) -> bool:
    return uses_forecast(policy) and bool(getattr(policy, "uses_safety_stock", True))


def looks_ahead(policy: Policy) -> int | None:
    return getattr(policy, "looks_ahead", None) if uses_forecast(policy) else None


def uses_echelon(policy: Policy) -> bool:
    return bool(getattr(policy, "uses_echelon", False))


def uses_position_only(policy: Policy) -> bool:
    return bool(getattr(policy, "uses_position_only", False))
