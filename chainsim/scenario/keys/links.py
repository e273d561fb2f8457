"""The links by which a node is supplied."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator

from chainsim.base.errors import SettingError
from chainsim.base.settings import Flag, Number, Spec, Whole, listed, setting, shown
from chainsim.scenario.keys.lead_time import (
    LONGEST,
    RandomLeadTime,
    as_lead_time,
    protection_interval,
)
from chainsim.theory.assembly import slowest
from chainsim.theory.interval import Interval

A_COST = "a number, 0 or more"
A_DELAY = "a whole number of periods, from 0 to 1,000"
A_LEAD_TIME = "a number of periods, from 0 to 1,000, or a table with a distribution's kind"
INHERITED = ("lead_time", "order_delay", "transit_cost", "order_cost", "purchase_cost")
"""The keys of a node that hold for each of its links, unless the link has its own."""
SHARES_TOLERANCE = 1e-6


def _optional_lead_time(value: Any) -> float | RandomLeadTime | None:
    return None if value is None else as_lead_time(value)


class LinkKeys(Spec):
    """One supplier of a node. With several, each needs `units` or a `share`.

    Suppliers with `units` each provide a part, and the node makes a unit when it has all parts.
    Suppliers with a `share` provide the same thing, and divide each order between them.

    **Assembly.** All parts are ordered at once, so the protection interval is that of the part with
    the most outstanding. An `order_delay` on a quick part stops it from coming early. A part that
    its supplier cancels is ordered again in the next period.

    **Shares.** They do not shift when one supplier is short. A period counts towards the protection
    interval by the share that is still under way, in the forecast and in its errors. With a review
    period above 1, the node plans for the low point between the shares' arrivals, and a cycle fails
    if any of its periods ends short. If their lead times are also random, it holds more than it
    needs.
    """

    units: Number | None = setting(
        None, "Of this part in each unit made", give="a positive number", ge=1e-9, le=1e9
    )
    share: Number | None = setting(
        None, "Of each order for this part", give="a fraction, such as 0.3", ge=0, le=1
    )
    part: str | None = setting(
        None, "Names the part, where several parts have shares", give='a name, such as "wheel"'
    )
    lead_time: Annotated[float | RandomLeadTime | None, PlainValidator(_optional_lead_time)] = (
        setting(None, "The node's if absent; then all such links share each draw", give=A_LEAD_TIME)
    )
    order_delay: Whole | None = setting(
        None, "The node's if absent", give=A_DELAY, ge=0, le=LONGEST
    )
    transit_cost: Number | None = setting(None, "The node's if absent", give=A_COST, ge=0, le=1e100)
    order_cost: Number | None = setting(None, "The node's if absent", give=A_COST, ge=0, le=1e100)
    purchase_cost: Number | None = setting(
        None, "The node's if absent", give=A_COST, ge=0, le=1e100
    )
    unlimited: Flag = setting(
        False,
        "The supplier is no node, but a source that always ships in full",
        give="true or false",
    )
    holding_cost: Number | None = setting(
        None,
        "Per unit that waits for other parts or for capacity; the supplier's if absent",
        give=A_COST,
        ge=0,
        le=1e100,
    )


class Link(NamedTuple):
    """A link with all its values. No `supplier` is the unlimited source.

    `part` counts from 0, and `route` is "" for the links that share the node's own lead time.
    `service_time` is what the supplier quotes. `name` is the supplier's, which an unlimited
    source may have too.
    """

    supplier: str | None
    part: int
    units: float
    share: float
    route: str
    lead_time: float | RandomLeadTime
    order_delay: int
    transit_cost: float
    order_cost: float
    purchase_cost: float
    holding_cost: float | None
    name: str
    service_time: int = 0

    @property
    def factor(self) -> float:
        """The units asked of the supplier for each unit that the node orders."""
        return self.units * self.share

    @property
    def shortest(self) -> int:
        """The least that its lead time can be."""
        if not isinstance(self.lead_time, RandomLeadTime):
            return int(self.lead_time)
        return int(self.lead_time.probabilities().nonzero()[0][0])

    @property
    def part_period(self) -> float:
        """What a fixed lead time has beyond whole periods."""
        return 0.0 if isinstance(self.lead_time, RandomLeadTime) else self.lead_time % 1

    def interval(self, review_period: int) -> Interval:
        return protection_interval(self.lead_time, review_period, self.order_delay)

    def net_of(self, service_time: int) -> "Link":
        """As its node plans for it: slower by the supplier's service time, quicker by its own."""
        if service_time == self.service_time:
            return self
        delay = self.order_delay + self.service_time - service_time
        return self._replace(order_delay=max(delay, -self.shortest))


def as_suppliers(table: Any) -> dict[str, LinkKeys] | None:
    """In the order of their names, so that the order of listing changes nothing."""
    if table is None:
        return None
    if not isinstance(table, Mapping) or not table or not all(isinstance(n, str) for n in table):
        raise ValueError("not a table of suppliers")
    links = {}
    for name in sorted(table):
        if not isinstance(keys := table[name], Mapping | LinkKeys):
            raise SettingError(name, f"is {shown(keys)}; give a table, such as {{ share = 0.5 }}")
        try:
            links[name] = keys if isinstance(keys, LinkKeys) else LinkKeys(**keys)
        except SettingError as error:
            raise error.within(name) from None
    return links


def with_equal_shares(suppliers: dict[str, LinkKeys]) -> dict[str, LinkKeys]:
    """For a policy that divides its orders itself, unless the suppliers have shares or units."""
    if any(keys.share is not None or keys.units is not None for keys in suppliers.values()):
        return suppliers
    share = {"share": 1 / len(suppliers)}
    return {name: keys.model_copy(update=share) for name, keys in suppliers.items()}


def resolve_links(
    suppliers: Mapping[str | None, LinkKeys], inherited: Mapping[str, Any]
) -> tuple[Link, ...]:
    parts: dict[tuple[str, str | None], dict[str | None, LinkKeys]] = {}
    for name, keys in suppliers.items():
        is_alone = keys.part is None and keys.share is None
        if is_alone and keys.units is None and len(suppliers) > 1:
            raise SettingError(
                f"suppliers.{name}",
                f"has no share or units, and {listed(suppliers)} cannot each be sent the whole "
                "order; give each a share of it, or units if each provides a part",
            )
        parts.setdefault(("of", name) if is_alone else ("named", keys.part), {})[name] = keys
    links = []
    for number, sources in enumerate(parts.values()):
        for (name, keys), share in zip(sources.items(), _shares(sources), strict=True):
            own = {key: getattr(keys, key) for key in INHERITED}
            values = {key: inherited[key] if own[key] is None else own[key] for key in own}
            route = "" if keys.lead_time is None or len(suppliers) == 1 else str(name)
            units, holding_cost = keys.units or 1.0, keys.holding_cost
            supplier = None if keys.unlimited else name
            values |= {"holding_cost": holding_cost, "name": name or ""}
            links.append(Link(supplier, number, units, share, route, **values))
    return tuple(links)


def _shares(sources: Mapping[str | None, LinkKeys]) -> list[float]:
    """Of the suppliers of one part, scaled to add up to exactly 1."""
    shares = [1.0 if keys.share is None else keys.share for keys in sources.values()]
    if abs((total := math.fsum(shares)) - 1) > SHARES_TOLERANCE:
        each = listed(f"{name} {share:g}" for name, share in zip(sources, shares, strict=True))
        problem = f"has shares that add up to {total:.9g} ({each}); make them add up to 1"
        raise SettingError("suppliers", problem)
    if len({keys.units or 1.0 for keys in sources.values()}) > 1:
        raise SettingError(
            "suppliers",
            f"gives {listed(sources)} shares of one part, but different units; give them the "
            "same units, or name each one's part",
        )
    return [share / total for share in shares]


def joint_interval(links: Sequence[Link], review_period: int) -> Interval:
    """Each part's suppliers count by their shares, and the slowest part decides."""
    parts: dict[int, dict[tuple[str, Interval], float]] = {}
    for link in links:
        if link.share:
            interval = link.interval(review_period)
            route = link.route if interval.is_random else "", interval
            portions = parts.setdefault(link.part, {})
            portions[route] = portions.get(route, 0.0) + link.share
    unlike: dict[Hashable, Interval] = {}
    for portions in parts.values():
        (draw, first), *others = portions
        part = Interval.split(
            _at_low_point([(share, each) for (_, each), share in portions.items()])
        )
        # Parts that share a draw differ only in their order delay, so the longest stands for all.
        key = tuple(portions.items()) if others or not first.is_random else draw
        unlike[key] = max(unlike.get(key, part), part, key=lambda each: each.mean)
    return slowest(list(unlike.values()))


def _at_low_point(portions: list[tuple[float, Interval]]) -> list[tuple[float, Interval]]:
    """With a review period, shares arrive in turn, and stock is lowest just before one of them."""
    review = portions[0][1].review_period
    if review == 1 or len(portions) == 1 or any(each.is_random for _, each in portions):
        return portions

    def just_before(end: int) -> list[tuple[float, Interval]]:
        lengths = (
            (share, each.longest - (each.longest - end) % review) for share, each in portions
        )
        return [(share, Interval.fixed(length, review)) for share, length in lengths]

    phases = (just_before(each.longest) for _, each in portions)
    return max(phases, key=lambda phase: sum(share * each.longest for share, each in phase))
