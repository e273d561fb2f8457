"""Outages, delays and losses of stock. They never act in training, and no node sees them coming.

A node is *hit* in a period if its backlog and lost sales exceed those of the same run without
disruptions by over 1% of its mean demand. A *spell* begins with a disruption. It is over when the
node has been hit and its net stock has caught up; when it has not been hit for as long as the
longest path through the network takes; or when another disruption begins while it is not hit.
Spells that end in the burn-in are not counted.

`time_to_recover` is the mean, over the spells that are over, of the periods from a disruption's
last period to the last in which the node was hit. It is 0 if stock absorbed the disruption.
`recovered` is the share of spells that were over by the end of the test.

A loss shifts the cycle of a policy that orders in batches. Where that policy often runs short
anyway, the time to recover is overstated.
"""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, Number, Role, Spec, Whole, setting

A_NAME = "the name of a node or of a group"


class Disruption(Spec):
    """When and where. It never acts in training, and no node sees it coming."""

    kind: str
    node: str = setting(REQUIRED, "Where; all nodes of a group are hit at once", give=A_NAME)
    start: Whole | None = setting(
        None, "Its first period, counted from 0 with training", give="a whole number", ge=0
    )
    probability: Number | None = setting(
        None,
        "In place of start: the chance that it acts in a period after one in which it did not",
        give="a fraction, such as 0.02",
        ge=0,
        le=1,
    )
    periods: Whole = setting(
        1, "How long it lasts; 0 switches it off", give="a whole number", ge=0, le=10**8
    )
    recovery: Number | None = setting(
        None,
        "In place of periods: the chance that it ends after each period",
        give="a fraction above 0, such as 0.25",
        gt=0,
        le=1,
    )

    @model_validator(mode="after")
    def _has_one_timing(self) -> Self:
        if self.start is None and self.probability is None:
            raise SettingError("start", "is missing; give a period, or give a probability")
        if self.start is not None and self.probability is not None:
            raise SettingError("probability", "is set, and so is start; remove one of the two")
        if self.recovery is not None and "periods" in self.model_fields_set:
            raise SettingError("recovery", "is set, and so is periods; remove one of the two")
        return self

    def is_random(self) -> bool:
        return self.probability is not None or self.recovery is not None


class Outage(Disruption):
    """The node ships nothing. It still receives and orders, and its backlog grows."""

    kind: Literal["outage"] = "outage"


class Delay(Disruption):
    """Shipments that leave for the node while it lasts take longer. Later ones may overtake."""

    kind: Literal["delay"] = "delay"
    by: Whole = setting(
        REQUIRED, "The further periods", give="a whole number from 0 to 1,000", ge=0, le=1000
    )
    supplier: str | None = setting(None, "Only the link from here; all if absent", give=A_NAME)


class Loss(Disruption):
    """Stock on hand is destroyed, at the start of each period that it lasts. It is not priced."""

    kind: Literal["loss"] = "loss"
    share: Number = setting(
        1.0, "Of the stock on hand", give="a fraction from 0 to 1, such as 0.5", ge=0, le=1
    )


DISRUPTIONS = Role[Disruption]("is_random", Outage, Delay, Loss)


def as_disruptions(table: Any) -> dict[str, Disruption]:
    if not isinstance(table, Mapping) or not all(isinstance(name, str) for name in table):
        raise ValueError("not a table of disruptions")
    resolved = {}
    for name in sorted(table):
        if not isinstance(table[name], Mapping | Disruption):
            raise SettingError(name, f"is no table; give each a name, as in [disruptions.{name}]")
        try:
            resolved[name] = DISRUPTIONS.resolve(table[name])
        except SettingError as error:
            raise error.within(name) from None
    return resolved
