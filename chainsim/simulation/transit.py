"""How long the shipments to a node take."""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.scenario.keys.lead_time import RandomLeadTime
from chainsim.scenario.keys.links import Link
from chainsim.scenario.keys.node import Node
from chainsim.simulation.lanes import Lanes, as_selection, grouped


class Transit:
    """Delays in periods from shipping to arrival, the lead time + 1, as `(links, lanes)`.

    Review cycles follow the arrivals of one link: the largest share of the slowest part.
    """

    def __init__(self, name: str, lanes: Lanes) -> None:
        nodes = lanes.nodes(name)
        links = nodes[0].links

        def of_links(node: Node, measure: str) -> list[int]:
            intervals = (link.interval(1) for link in node.links)
            return [round(getattr(each, measure)) for each in intervals]

        self.order_delays = lanes.repeated([[link.order_delay for link in links]] * len(nodes))
        self.longest: Indices = (
            lanes.spread(name, lambda n: of_links(n, "longest")) - self.order_delays
        )
        self.usual = lanes.spread(name, lambda n: of_links(n, "mean")) - self.order_delays
        self._routes = [
            _Route(name, lanes, route)
            for route in grouped(range(len(links)), lambda link: links[link].route)
            if any(isinstance(node.links[route[0]].lead_time, RandomLeadTime) for node in nodes)
        ]
        self.is_fixed = not self._routes
        self.review_period = lanes.spread(name, lambda node: node.review_period)
        self._always: Mask = self.review_period == 1
        self._has_cycles = not self._always.all()
        self._main = lanes.spread(name, _main_link), np.arange(lanes.count)
        self._cycle_ends = np.full((self.longest.max() * self._has_cycles, lanes.count), -1)
        self._is_drawn = lanes.spread(name, lambda n: n.links[_main_link(n)].interval(1).is_random)

    def delays(self, period: int, units: Array) -> Indices:
        """For the shipments of one period."""
        if self.is_fixed:
            return self.longest
        delays = self.longest.copy()
        for route in self._routes:
            route.draw(period, units, delays)
        if self._has_cycles:
            placed = period - self.order_delays[self._main]
            reviewing = np.flatnonzero(placed % self.review_period == 0)
            ends = period + delays[self._main][reviewing] - 1
            self._cycle_ends[ends % len(self._cycle_ends), reviewing] = ends
        return delays

    def ends_cycle(self, period: int) -> Mask:
        """Whether a review's shipment is due next period; always, with a review in each."""
        if not self._has_cycles:
            return self._always
        taken = self.longest[self._main] + self.order_delays[self._main]
        as_planned = (period + 1 - taken) % self.review_period == 0
        drawn = self._always | (self._cycle_ends[period % len(self._cycle_ends)] == period)
        return np.asarray(np.where(self._is_drawn, drawn, as_planned))


def _main_link(node: Node) -> int:
    def mean(link: Link) -> float:
        return link.share * link.interval(1).mean

    parts = grouped(range(len(node.links)), lambda link: node.links[link].part)
    slowest = max(parts, key=lambda part: sum(mean(node.links[link]) for link in part))
    return max(slowest, key=lambda link: node.links[link].share)


class _Route:
    """The links that share one draw of a random lead time."""

    def __init__(self, name: str, lanes: Lanes, links: list[int]) -> None:
        firsts = [node.links[links[0]] for node in lanes.nodes(name)]
        self._links = as_selection(np.array(links))
        self._kinds = [
            (as_selection(lanes.of(members)), np.cumsum(time.probabilities())[:-1], time.crossing)
            for members in grouped(lanes.positions, lambda at: firsts[at].lead_time)
            if isinstance(time := firsts[members[0]].lead_time, RandomLeadTime)
        ]
        purpose = f"lead time from {firsts[0].route}" if firsts[0].route else "lead time"
        self._draws = lanes.streams(name, len(lanes.cases)).uniforms(purpose)
        self._last_arrival = np.zeros((len(links), lanes.count), dtype=np.int64)

    def draw(self, period: int, units: Array, all_delays: Indices) -> None:
        """Fill in its rows. An empty shipment holds up no other."""
        delays, draws = all_delays[self._links], self._draws(period)[0]
        for lanes, steps, crossing in self._kinds:
            delays[:, lanes] = 1 + steps.searchsorted(draws[lanes], side="right")
            if not crossing:
                last = self._last_arrival[:, lanes]
                delays[:, lanes] = np.maximum(delays[:, lanes], last - period)
                sent = units[self._links][:, lanes] != 0
                self._last_arrival[:, lanes] = np.where(sent, period + delays[:, lanes], last)
        all_delays[self._links] = delays
