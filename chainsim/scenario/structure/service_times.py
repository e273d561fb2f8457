"""A service time that a supplier quotes is a part of its customers' lead time."""

from collections.abc import Mapping

from chainsim.base.errors import SettingError
from chainsim.scenario.keys.node import Node


def with_service_times(nodes: Mapping[str, Node]) -> Mapping[str, Node]:
    """The nodes, with each supplier's service time on its links. Alike nodes stay one object."""
    quotes = {name: node.service_time for name, node in nodes.items() if node.service_time}
    if not quotes:
        return nodes
    quoted = {id(node): node for node in nodes.values()}
    quoted = {key: node.quoted(quotes) for key, node in quoted.items()}
    for name in quotes:
        _require_time_to_forecast(name, quoted[id(nodes[name])])
    return {name: quoted[id(node)] for name, node in nodes.items()}


def _require_time_to_forecast(name: str, node: Node) -> None:
    longest = max(link.shortest + link.order_delay + link.service_time for link in node.links)
    if node.forecasts and node.service_time > longest:
        raise SettingError(
            f"nodes.{name}.service_time",
            f"is {node.service_time}, which leaves no demand to forecast; give at most {longest}, "
            'or let it order only what it is asked for, with { kind = "base_stock", level = 0 }',
        )
