"""How long the shipments to a node take, and when its review cycles end."""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.kernels import kernel
from chainsim.base.random_streams import uniforms_at
from chainsim.scenario.keys.lead_time import RandomLeadTime
from chainsim.scenario.keys.links import Link
from chainsim.scenario.keys.node import Node
from chainsim.simulation.lanes.groups import NodeGroup, from_settings
from chainsim.simulation.lanes.indexing import grouped

FIXED = -1


class LeadTimes:
    """The periods from shipping to arrival, which is the lead time + 1, as `(links, runs)`.

    Attributes:
        longest, usual: The most that they can be, and their rounded mean.
        early: With a lead time that is not whole, the share of a shipment that comes a period
            before the rest, to serve the remainder of that period. None if all are whole.
        order_delays: The periods that an order takes to reach the supplier.
    """

    def __init__(self, group: NodeGroup) -> None:
        self.order_delays, self.longest, self.usual = _periods_under_way(group)
        self.early = _early_shares(group)
        self.review_period = group.per_lane(lambda node: node.review_period)
        self.is_fixed = not any(group.per_member(_has_random_lead_time))
        self._random = None if self.is_fixed else _RandomLeadTimes(group)
        self._always: Mask = self.review_period == 1
        has_cycles = any(group.per_member(lambda node: node.review_period > 1))
        self._cycles = _ReviewCycles(group, self) if has_cycles else None

    def delays(self, period: int, shipped: Array) -> Indices:
        """For the shipments of one period."""
        if self._random is None:
            return self.longest
        delays = self._random.draw(period, shipped, self.longest)
        if self._cycles is not None:
            self._cycles.note_shipments(period, delays)
        return delays

    def ends_cycle(self, period: int) -> Mask:
        """Whether a review's shipment is due next period; always, with a review in each."""
        return self._always if self._cycles is None else self._cycles.ending_in(period)


class _RandomLeadTimes:
    """Draws lead times. The links of a node that take its own lead time share one draw."""

    def __init__(self, group: NodeGroup) -> None:
        distributions: dict[RandomLeadTime, int] = {}

        def number(link: Link) -> int:
            if not isinstance(link.lead_time, RandomLeadTime):
                return FIXED
            return distributions.setdefault(link.lead_time, len(distributions))

        numbers = group.per_member(lambda node: [number(link) for link in node.links])
        self._distribution = group.table(numbers)
        self._may_cross = np.array([each.crossing for each in distributions])
        cumulative = [np.cumsum(each.probabilities())[:-1] for each in distributions]
        self._cumulative = np.full((len(cumulative), 1 + max(map(len, cumulative))), np.inf)
        for row, chances in zip(self._cumulative, cumulative, strict=True):
            row[: len(chances)] = chances

        streams: dict[tuple[str, str], int] = {}
        self._stream = np.zeros(len(group.links), dtype=np.int64)
        for at in np.flatnonzero((self._distribution != FIXED).any(axis=1)):
            name, route = group.names[group.node_of_link[at]], group.links[at].route
            purpose = f"lead time from {route}" if route else "lead time"
            self._stream[at] = streams.setdefault((name, purpose), len(streams))
        self._draws = uniforms_at(group.runs.seed, list(streams), group.runs.replications)
        self._last_arrival = np.zeros_like(self._distribution)

    def draw(self, period: int, shipped: Array, fixed: Indices) -> Indices:
        delays, draws = fixed.copy(), self._draws(period)
        _look_up(draws, self._stream, self._distribution, self._cumulative, delays)
        if not self._may_cross.all():
            in_turn = (self._distribution != FIXED) & ~self._may_cross[self._distribution]
            np.maximum(delays, self._last_arrival - period, out=delays, where=in_turn)
            # An empty shipment holds up no other.
            np.copyto(self._last_arrival, period + delays, where=shipped != 0)
        return delays


@kernel
def _look_up(
    draws: Array, stream: Indices, distribution: Indices, cumulative: Array, delays: Indices
) -> None:
    """`draws` has a column for each replication, which all cases share."""
    for link in range(len(delays)):
        for run in range(delays.shape[1]):
            if distribution[link, run] != FIXED:
                draw = draws[stream[link], run % draws.shape[1]]
                chances = cumulative[distribution[link, run]]
                lead_time = 0
                while chances[lead_time] <= draw:
                    lead_time += 1
                delays[link, run] = lead_time + 1


class _ReviewCycles:
    """A node's cycles follow the arrivals of one link: the largest share of the slowest part."""

    def __init__(self, group: NodeGroup, times: LeadTimes) -> None:
        first_links = np.cumsum([0, *group.link_counts[:-1]])
        main_links = group.per_lane(_main_link).reshape(len(group.names), -1)
        self._main_link = first_links[:, None] + main_links
        self._review_period = times.review_period
        quoted = group.table(group.per_member(lambda node: [k.service_time for k in node.links]))
        self._until_shipped = self._of_main_link(times.order_delays + quoted)
        self._planned = self._of_main_link(times.longest) + self._until_shipped
        self._is_drawn = group.per_lane(lambda n: n.links[_main_link(n)].interval(1).is_random)
        self._ready = np.repeat([each.window.ready for each in group.members], group.replications)
        self._ends = np.full((times.longest.max(), group.lanes), -1)

    def note_shipments(self, period: int, delays: Indices) -> None:
        was_review = (period - self._until_shipped) % self._review_period == 0
        lanes = np.flatnonzero(was_review & (period >= self._ready))
        ends = period + self._of_main_link(delays)[lanes] - 1
        self._ends[ends % len(self._ends), lanes] = ends

    def ending_in(self, period: int) -> Mask:
        as_planned = (period + 1 - self._planned) % self._review_period == 0
        drawn = (self._review_period == 1) | (self._ends[period % len(self._ends)] == period)
        return np.asarray(np.where(self._is_drawn, drawn, as_planned))

    def _of_main_link(self, by_link: Indices) -> Indices:
        return np.take_along_axis(by_link, self._main_link, axis=0).ravel()


@from_settings
def _periods_under_way(group: NodeGroup) -> tuple[Indices, Indices, Indices]:
    """Those of an order, and the longest and the usual ones of a shipment."""
    intervals = group.per_member(lambda node: [link.interval(1) for link in node.links])
    delays = np.array([[link.order_delay] for link in group.links])
    longest = group.table([[each.longest for each in own] for own in intervals])
    usual = group.table([[round(each.mean) for each in own] for own in intervals])
    return delays.repeat(group.runs.count, axis=1), longest - delays, usual - delays


@from_settings
def _early_shares(group: NodeGroup) -> Array | None:
    def shares(node: Node) -> list[float]:
        return [(-link.part_period % 1) / node.review_period for link in node.links]

    by_member = group.per_member(shares)
    return group.table(by_member) if any(map(any, by_member)) else None


def _has_random_lead_time(node: Node) -> bool:
    return any(isinstance(link.lead_time, RandomLeadTime) for link in node.links)


def _main_link(node: Node) -> int:
    links = node.links
    if len(links) == 1:
        return 0

    def mean_time(part: list[int]) -> float:
        return sum(links[at].share * links[at].interval(1).mean for at in part)

    slowest = max(grouped(range(len(links)), lambda at: links[at].part), key=mean_time)
    return max(slowest, key=lambda at: links[at].share)
