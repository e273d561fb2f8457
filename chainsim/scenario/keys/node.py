"""The keys of a node."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import PlainValidator, model_validator

from chainsim.allocation import ALLOCATIONS
from chainsim.allocation.base import Allocation
from chainsim.allocation.oldest_first import OldestFirst
from chainsim.base.arrays import ROUNDING
from chainsim.base.errors import SettingError
from chainsim.base.settings import Flag, Number, Spec, Whole, setting, shown
from chainsim.demand import DEMANDS
from chainsim.demand.base import Demand
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.arima.forecasters import AutoArima
from chainsim.forecasting.base import Forecaster
from chainsim.policies import POLICIES
from chainsim.policies.base import Policy, PolicyTraits
from chainsim.policies.order_up_to import OrderUpTo
from chainsim.safety_stock import SAFETY_STOCKS
from chainsim.safety_stock.base import SafetyStock
from chainsim.safety_stock.variance import CumulativeErrors
from chainsim.scenario.keys.lead_time import LONGEST, RandomLeadTime, as_lead_time
from chainsim.scenario.keys.links import (
    A_COST,
    A_DELAY,
    A_LEAD_TIME,
    INHERITED,
    Link,
    LinkKeys,
    as_suppliers,
    joint_interval,
    resolve_links,
    with_equal_shares,
)
from chainsim.scenario.keys.node_checks import check_node
from chainsim.sharing import SHARINGS
from chainsim.sharing.base import Sharing
from chainsim.sharing.univariate import NoSharing
from chainsim.theory.interval import Interval

A_COMPONENT = "a kind's name, or a table with kind and its parameters"


def _optional_demand(value: Any) -> Demand | None:
    return None if value is None else DEMANDS.resolve(value)


def _quantity(meaning: str) -> Any:
    return setting(None, meaning, give="a number of units, 0 or more", ge=0, le=1e100)


class Node(Spec):
    """One agent of the network: a retailer, a warehouse or a manufacturer."""

    supplier: str | None = setting(
        None, "The node that it orders from; an unlimited source if absent", give="one node's name"
    )
    suppliers: Annotated[dict[str, LinkKeys] | None, PlainValidator(as_suppliers)] = setting(
        None,
        "In place of supplier: the keys of the link from each of several",
        give="a table, such as { north = { share = 0.7 }, south = { share = 0.3 } }",
    )
    group: str | None = setting(
        None, "The group whose keys it takes, and by whose name it can be listed", give="a name"
    )
    lead_time: Annotated[float | RandomLeadTime, PlainValidator(as_lead_time)] = setting(
        0,
        "Goods shipped to it in period t arrive at the start of t + lead_time + 1. With a "
        "single supplier it may be fractional, as 1.4: enough of each shipment for the rest of "
        "that period then comes a period before the remainder",
        give=A_LEAD_TIME,
    )
    order_delay: Whole = setting(
        0, "Periods until its order reaches the supplier", give=A_DELAY, ge=0, le=LONGEST
    )
    service_time: Whole = setting(
        0,
        "It ships an order this many periods after receiving it, never sooner, and is short only "
        "if it cannot do so then. It forecasts and orders as soon as it sees the order, but its "
        "demand in a trace and in the metrics is what falls due. Its protection interval is this "
        "much shorter, and its customers' this much longer. A node that forecasts must be left "
        "its review period to cover. One with a fixed level may quote any time, and with a level "
        "of 0 orders only what it is asked for",
        give=A_DELAY,
        ge=0,
        le=LONGEST,
    )
    review_period: Whole = setting(
        1,
        "It orders in the periods that are multiples of this",
        give="a whole number of periods, from 1 to 1,000",
        ge=1,
        le=1000,
    )
    demand: Annotated[Demand | None, PlainValidator(_optional_demand)] = setting(
        None, "The demand of its own customers", give=A_COMPONENT
    )
    forecaster: Annotated[Forecaster, PlainValidator(FORECASTERS.resolve)] = setting(
        AutoArima(), "How it forecasts", give=A_COMPONENT
    )
    safety_stock: Annotated[SafetyStock, PlainValidator(SAFETY_STOCKS.resolve)] = setting(
        CumulativeErrors(), "How it sets safety stock", give=A_COMPONENT
    )
    policy: Annotated[Policy, PlainValidator(POLICIES.resolve)] = setting(
        OrderUpTo(), "How it orders", give=A_COMPONENT
    )
    sharing: Annotated[Sharing, PlainValidator(SHARINGS.resolve)] = setting(
        NoSharing(), "What it sees of the chain below it", give=A_COMPONENT
    )
    shared_by: tuple[str, ...] | None = setting(
        None,
        "The nodes or groups below it that share their data; all if absent. Orders stand in for "
        "the rest. Where only some stores behind a customer share, that customer's orders count "
        "by the silent stores' part of its demand in training",
        give='a list of names, such as ["north", "south"]',
    )
    reporting_delay: Whole = setting(
        0, "Periods until shared data reaches it", give=A_DELAY, ge=0, le=LONGEST
    )
    allocation: Annotated[Allocation, PlainValidator(ALLOCATIONS.resolve)] = setting(
        OldestFirst(), "How it divides short stock between several customers", give=A_COMPONENT
    )
    service_level: Number = setting(
        0.95, "The target for service_measure", give="a fraction, such as 0.95", gt=0, lt=1
    )
    service_measure: Literal["cycle_service_level", "fill_rate"] = setting(
        "cycle_service_level",
        "The metric that safety stock is set for",
        give='"cycle_service_level" or "fill_rate"',
    )
    shortage: Literal["backorder", "lost_sales", "expedite"] = setting(
        "backorder",
        "What becomes of demand that its stock cannot meet. With expedite, customers are served "
        "in full even beyond its capacity or in an outage. It pays for the backlog, and its "
        "service measures count those units as unmet",
        give='"backorder", "lost_sales" or "expedite"',
    )
    sees: Literal["demand", "sales", "sales_and_stockouts"] = setting(
        "demand",
        "What it forecasts from under lost sales; with stock-outs it estimates what they hid. "
        "Its errors are against what it saw, and its service against true demand. Training and "
        "shared point-of-sale data are seen whole",
        give='"demand", "sales" or "sales_and_stockouts"',
    )
    holding_cost: Number = setting(
        1.0, "Per unit on hand at the end of a period", give=A_COST, ge=0, le=1e100
    )
    shortage_cost: Number | None = setting(
        None,
        "For each unit of backlog and period, or for each lost sale. If absent, it is "
        "holding_cost × α / (1 − α), where α is the service_level",
        give=A_COST,
        ge=0,
        le=1e100,
    )
    transit_cost: Number = setting(
        0.0, "Per unit on its way to it at the end of a period", give=A_COST, ge=0, le=1e100
    )
    order_cost: Number = setting(
        0.0, "For each order that it places with each supplier", give=A_COST, ge=0, le=1e100
    )
    purchase_cost: Number = setting(
        0.0, "For each unit that a supplier ships to it", give=A_COST, ge=0, le=1e100
    )
    shelf_life: Whole | None = setting(
        None,
        "The periods in which a unit can be sold, the first included. If absent, the shortest of "
        "its suppliers'. Age counts from the first node that has a shelf life, and goes on while "
        "a unit travels or waits for capacity. What arrives too old is thrown away. An assembled "
        "product starts anew, and parts that wait do not expire. Opening stock, returns and "
        "shipments in training count as new",
        give="a whole number of periods, 1 or more",
        ge=1,
        le=10**6,
    )
    issue: Literal["fifo", "lifo"] = setting(
        "fifo",
        "Whether its oldest or its newest stock goes first. Several customers each get the same "
        "mix of ages",
        give='"fifo" or "lifo"',
    )
    waste_cost: Number = setting(0.0, "For each unit that expires", give=A_COST, ge=0, le=1e100)
    reroute: Flag = setting(
        False,
        "Whether the share of a supplier with an outage goes to the other suppliers of that part. "
        "They divide it by their own shares, or equally if those are all 0. Orders that are "
        "already placed stay where they are",
        give="true or false",
    )
    min_order: Number | None = _quantity("A smaller order is raised to this, in whole batches")
    max_order: Number | None = _quantity("A larger order is cut to this, in whole batches")
    production_capacity: Number | None = _quantity(
        "The most that enters its stock in a period. Other arrivals wait, and still count as on "
        "order"
    )
    shipping_capacity: Number | None = _quantity(
        "The most that it ships in a period. The rest is backlog, or is lost"
    )
    opening_stock: Number | None = _quantity(
        "On hand at the end of training. If absent, what its policy leaves, without a backlog; "
        "with no training, that is a base-stock node's level"
    )
    opening_flow: Number | None = _quantity(
        "It opens with orders of this size under way, one for each review of its lead time"
    )

    if TYPE_CHECKING:  # A component may be given as a name or a dict, whatever it becomes.

        def __init__(self, **keys: Any) -> None: ...

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_node(self)
        return self

    @property
    def suppliers_with_shares(self) -> dict[str, LinkKeys] | None:
        if self.suppliers and PolicyTraits(self.policy).divides_orders:
            return with_equal_shares(self.suppliers)
        return self.suppliers

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Its links, part by part."""
        suppliers: dict[Any, LinkKeys] = self.suppliers_with_shares or {self.supplier: LinkKeys()}
        return resolve_links(suppliers, {key: getattr(self, key) for key in INHERITED})

    @cached_property
    def interval(self) -> Interval:
        """The protection interval, which allows for its own service time and its suppliers'."""
        links = [link.net_of(self.service_time) for link in self.links]
        return joint_interval(links, self.review_period)

    def quoted(self, service_times: Mapping[Any, int]) -> Self:
        """The node with these suppliers' service times on its links."""
        links = tuple(k._replace(service_time=service_times.get(k.supplier, 0)) for k in self.links)
        if links == self.links:
            return self
        node = type(self)(**self.given())
        node.__dict__["links"] = links
        node.__dict__.pop("interval", None)
        return node

    @property
    def order_limits(self) -> tuple[float, float] | None:
        """The least and the most that it can order, in whole batches."""
        if self.min_order is None and self.max_order is None:
            return None
        least, most = self.min_order or 0.0, math.inf if self.max_order is None else self.max_order
        if size := PolicyTraits(self.policy).batch_size:
            least = size * max(1, math.ceil(least / size - ROUNDING))
            most = most if most == math.inf else size * math.floor(most / size + ROUNDING)
        return least, most

    @property
    def has_staggered_arrivals(self) -> bool:
        """Whether the shares of one review's order can arrive in different periods."""
        parts = self.interval.parts or [self.interval]
        return self.review_period > 1 and any(part.portions for part in parts)

    @property
    def assembles(self) -> bool:
        """Whether it makes each unit from several parts."""
        return self.links[-1].part > 0

    @property
    def parts_can_wait(self) -> bool:
        return self.assembles or self.production_capacity is not None

    @property
    def horizon(self) -> int:
        """The protection interval; the longest that it can be, if the lead time is random."""
        return self.interval.longest

    @property
    def forecasts(self) -> bool:
        """A node whose policy needs no forecast makes one only if it is given a forecaster."""
        return PolicyTraits(self.policy).uses_forecast or "forecaster" in self.model_fields_set

    @property
    def delay_in_sharing(self) -> int:
        shares = self.forecasts and not isinstance(self.sharing, NoSharing)
        return self.reporting_delay if shares else 0

    @property
    def seeks_least_cost(self) -> bool:
        """Whether its target follows from its costs, if it has a shortage cost."""
        has_target = bool({"service_level", "service_measure"} & self.model_fields_set)
        balances = PolicyTraits(self.policy).balances_costs
        return balances and self.shortage == "lost_sales" and not has_target

    @property
    def cost_of_shortage(self) -> float:
        if self.shortage_cost is not None:
            return self.shortage_cost
        return self.holding_cost * self.service_level / (1 - self.service_level)


def as_node(name: Any, node: Any) -> Node:
    if not isinstance(name, str) or not name.strip() or "." in name:
        raise SettingError("", f"has a node called {shown(name)}; give it a name without a dot")
    if isinstance(node, Node):
        return node
    if not isinstance(node, Mapping):
        problem = f"is {shown(node)}; give a table of the node's keys, under [nodes.{name}]"
        raise SettingError(name, problem)
    try:
        return Node(**{str(key): value for key, value in node.items()})
    except SettingError as error:
        raise error.within(name) from None
