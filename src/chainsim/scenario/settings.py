"""The keys of a scenario, apart from its sweep."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import PlainValidator, field_validator

from chainsim.demand import DEMANDS
from chainsim.demand.base import Demand
from chainsim.errors import SettingError
from chainsim.forecasting import FORECASTERS
from chainsim.forecasting.arima.forecasters import AutoArima
from chainsim.forecasting.base import Forecaster
from chainsim.policies import POLICIES
from chainsim.policies.base import Policy, uses_forecast
from chainsim.policies.order_up_to import OrderUpTo
from chainsim.safety_stock import SAFETY_STOCKS
from chainsim.safety_stock.base import SafetyStock
from chainsim.safety_stock.variance import CumulativeErrors
from chainsim.scenario.lead_time import RandomLeadTime, as_lead_time, protection_interval
from chainsim.sharing import SHARINGS
from chainsim.sharing.base import Sharing
from chainsim.sharing.univariate import NoSharing
from chainsim.spec import REQUIRED, Number, Spec, Whole, setting, shown
from chainsim.theory.interval import Interval

A_COMPONENT = "a kind's name, or a table with kind and its parameters"
A_COUNT = "a whole number of periods, from 0 to 100,000,000"
A_COST = "a number, 0 or more"


def _optional_demand(value: Any) -> Demand | None:
    return None if value is None else DEMANDS.resolve(value)


class Node(Spec):
    """One agent of the chain: a retailer, a warehouse or a manufacturer."""

    supplier: str | None = setting(
        None, "The node that it orders from; an unlimited source if absent", give="one node's name"
    )
    lead_time: Annotated[int | RandomLeadTime, PlainValidator(as_lead_time)] = setting(
        0,
        "Goods shipped to it in period t arrive at the start of t + lead_time + 1",
        give="a whole number of periods, from 0 to 1,000, or a table with a distribution's kind",
    )
    review_period: Whole = setting(
        1,
        "It orders in the periods that are multiples of this",
        give="a whole number of periods, from 1 to 1,000",
        ge=1,
        le=1000,
    )
    demand: Annotated[Demand | None, PlainValidator(_optional_demand)] = setting(
        None, "Its customers' demand; only for the last node of a chain", give=A_COMPONENT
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
        "What becomes of demand that its stock cannot meet",
        give='"backorder", "lost_sales" or "expedite"',
    )
    holding_cost: Number = setting(
        1.0, "Per unit on hand at the end of a period", give=A_COST, ge=0, le=1e100
    )
    shortage_cost: Number | None = setting(
        None,
        "Per unit of backlog and period, or per lost sale; holding × α / (1 − α) if absent",
        give=A_COST,
        ge=0,
        le=1e100,
    )

    if TYPE_CHECKING:  # A component may be given as a name or a dict, whatever it becomes.

        def __init__(self, **keys: Any) -> None: ...

    @property
    def interval(self) -> Interval:
        return protection_interval(self.lead_time, self.review_period)

    @property
    def horizon(self) -> int:
        """The protection interval; the longest that it can be, if the lead time is random."""
        return self.interval.longest

    @property
    def forecasts(self) -> bool:
        """A node whose policy needs no forecast makes one only if it is given a forecaster."""
        return uses_forecast(self.policy) or "forecaster" in self.model_fields_set

    @property
    def cost_of_shortage(self) -> float:
        if self.shortage_cost is not None:
            return self.shortage_cost
        return self.holding_cost * self.service_level / (1 - self.service_level)


class Periods(Spec):
    """The three windows of a run. Any left out share the rest of recorded demand, 5 : 2 : 3."""

    train: Whole | None = setting(
        None, "For fitting; 200 with synthetic demand", give=A_COUNT, ge=0, le=10**8
    )
    burn_in: Whole | None = setting(
        None, "Run, but not scored; 200 with synthetic demand", give=A_COUNT, ge=0, le=10**8
    )
    test: Whole | None = setting(
        None,
        "Scored; 100 with synthetic demand",
        give="a whole number of periods, from 1 to 100,000,000",
        ge=1,
        le=10**8,
    )


class Settings(Spec):
    """The top level of a scenario."""

    seed: Whole = setting(
        0, "Fixes every random number", give="a whole number, 0 or more", ge=0, lt=2**63
    )
    replications: Whole | None = setting(
        None,
        "If absent: every item of a file, 1 for a series, and otherwise 100",
        give="a whole number, from 1 to 100,000,000",
        ge=1,
        le=10**8,
    )
    periods: Periods = setting(
        Periods(), "The windows", give="a table, such as { train = 200, burn_in = 200, test = 100 }"
    )
    nodes: dict[str, Node] = setting(
        REQUIRED, "The nodes, by name", give="a table for each node, such as [nodes.retailer]"
    )

    @classmethod
    def keys_allowed(cls) -> list[str]:
        return [*super().keys_allowed(), "sweep"]

    @field_validator("nodes", mode="plain")
    @classmethod
    def _each_node(cls, nodes: Any) -> dict[str, Node]:
        if not isinstance(nodes, Mapping) or not nodes:
            raise ValueError("not a table of nodes")
        return {name: as_node(name, node) for name, node in nodes.items()}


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
