"""What follows for each node from its place in the network."""

from collections.abc import Mapping
from typing import NamedTuple

from chainsim.base.errors import SettingError
from chainsim.data.calendar import Calendar
from chainsim.demand.base import DemandTraits
from chainsim.demand.recorded import DemandFile
from chainsim.policies.base import looks_ahead
from chainsim.scenario.keys.node import Node
from chainsim.scenario.structure.network import Network
from chainsim.sharing.base import SharingTraits


class Placement(NamedTuple):
    """A node in its network.

    Attributes:
        steps: How far it forecasts: beyond its horizon if a supplier projects its orders.
        season_length: The longest season of the customer demand that it serves.
        calendar: The periods of the file that this demand comes from, if it does.
        sharers: The stores whose sales it sees; None for all.
        planners: The customers whose plans it sees.
        uses_forecaster: Whether its forecaster has anything to forecast.
        starts_without_forecaster: Whether it can order before that forecaster is ready.
        shelf_life: Its own, or else the shortest of its suppliers', unless it assembles.
    """

    node: Node
    steps: int
    season_length: int
    calendar: Calendar | None
    sharers: frozenset[str] | None
    planners: frozenset[str]
    uses_forecaster: bool
    starts_without_forecaster: bool = False
    shelf_life: int | None = None


Placements = Mapping[str, Placement]


def resolve_placements(nodes: Mapping[str, Node], network: Network) -> dict[str, Placement]:
    """In the network's upstream order."""
    placements: dict[str, Placement] = {}
    for name in network.upstream_order:
        node, below = nodes[name], [placements[edge.customer] for edge in network.edges[name]]
        seasons = [int(DemandTraits(node.demand).season_length)]
        calendars = [node.demand.panel.calendar] if isinstance(node.demand, DemandFile) else []
        calendars += [placement.calendar for placement in below if placement.calendar is not None]
        planners = _planners(name, node, network)
        traits = SharingTraits(node.sharing)
        has_rest = traits.sees_plans and len(planners) < len(network.customers(name))
        placements[name] = Placement(
            node,
            node.horizon + (looks_ahead(node.policy) or 0),
            max(seasons + [placement.season_length for placement in below]),
            _shared_calendar(name, calendars),
            _sharers(name, node, network),
            planners,
            node.forecasts and (traits.uses_forecaster or has_rest),
            not (traits.needs_forecaster or has_rest),
        )
    for placement in map(placements.__getitem__, reversed(network.upstream_order)):
        for customer in placement.planners:
            wanted = nodes[customer].horizon + placement.steps + placement.node.reporting_delay
            placements[customer] = placements[customer]._replace(
                steps=max(placements[customer].steps, wanted)
            )
    if any(node.shelf_life for node in nodes.values()):
        _pass_down_shelf_lives(placements)
    return placements


def _pass_down_shelf_lives(placements: dict[str, Placement]) -> None:
    for name in reversed(placements):
        node = placements[name].node
        suppliers = [] if node.assembles else [k.supplier for k in node.links if k.supplier]
        lives = filter(None, (placements[supplier].shelf_life for supplier in suppliers))
        life = node.shelf_life or min(lives, default=None)
        placements[name] = placements[name]._replace(shelf_life=life)


def _shared_calendar(name: str, calendars: list[Calendar]) -> Calendar | None:
    if not calendars:
        return None
    first, *others = {id(each): each for each in calendars}.values()
    for other in others:
        if [first.text(0), first.text(1)] != [other.text(0), other.text(1)]:
            starts = (f"{each.text(0)}, {each.text(1)}" for each in (first, other))
            raise SettingError(
                f"nodes.{name}",
                f"serves demand from files whose periods begin with {' and with '.join(starts)}; "
                "make them begin alike, or put all stores in one file",
            )
    return first


def _planners(name: str, node: Node, network: Network) -> frozenset[str]:
    if not (node.forecasts and SharingTraits(node.sharing).sees_plans):
        return frozenset()
    customers = [edge.customer for edge in network.edges[name]]
    if node.shared_by is None:
        return frozenset(customers)
    place, what = f"nodes.{name}.shared_by", f"a direct customer of {name}"
    return frozenset(
        c for each in node.shared_by for c in network.among(place, each, customers, what)
    )


def _sharers(name: str, node: Node, network: Network) -> frozenset[str] | None:
    if node.shared_by is None:
        return None
    import networkx as nx

    descendants = nx.descendants(network.graph, name)
    below = [each for each in network.upstream_order if each in descendants]
    place, served = f"nodes.{name}.shared_by", network.served(name)
    stores = {name} & served.keys()
    for each in node.shared_by:
        for sharer in network.among(place, each, below, f"below {name}"):
            stores |= network.served(sharer).keys()
    return None if len(stores) == len(served) else frozenset(stores)
