"""Guaranteed-service placement (Graves and Willems, 2000) on any network without a cycle.

Each stage quotes its customers a service time S, and is quoted SI, the longest of its suppliers'.
With a time T of its own, it must cover the demand of SI + T − S periods, its net time, and its
safety stock costs a weight times the root of that. The service times with the least cost are found.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chainsim.theory.optimal.elimination import Pair, PairwiseCosts, by_difference
from chainsim.theory.optimal.message_passing import minimise


class QuotingStage(NamedTuple):
    """One stage of a list in which each comes after its suppliers.

    Attributes:
        time: T.
        weight: The cost of its safety stock for a net time of one period.
        suppliers: Their positions in the list.
        most: The longest service time that it may quote; None for any.
    """

    time: int
    weight: float
    suppliers: Sequence[int]
    most: int | None


class ServiceTimes(NamedTuple):
    """For each stage S, SI and the net time; their cost; and a cost that none can beat."""

    quoted: list[int]
    inbound: list[int]
    net: list[int]
    cost: float
    lower_bound: float


def solve_service_times(stages: Sequence[QuotingStage]) -> ServiceTimes:
    # Quoting nothing is always allowed, so anything that costs more than that is never chosen.
    penalty = 1 + 2 * sum(stage.weight * math.sqrt(stage.time) for stage in stages)
    costs, quotes = _as_pairwise_costs(stages, penalty)
    costs.eliminate()
    values, bound = minimise(costs, penalty)
    values = costs.completed(values)
    priced = price(stages, [values[time] for time in quotes])
    return priced._replace(lower_bound=min(bound, priced.cost))


def price(stages: Sequence[QuotingStage], wanted: Sequence[int]) -> ServiceTimes:
    """The cost of some service times. No stage quotes more time than it needs."""
    quoted: list[int] = []
    inbound, net = [], []
    for stage, quote in zip(stages, wanted, strict=True):
        inbound.append(max((quoted[supplier] for supplier in stage.suppliers), default=0))
        quoted.append(min(quote, inbound[-1] + stage.time))
        net.append(inbound[-1] + stage.time - quoted[-1])
    cost = math.fsum(stage.weight * math.sqrt(t) for stage, t in zip(stages, net, strict=True))
    return ServiceTimes(quoted, inbound, net, cost, 0.0)


def _as_pairwise_costs(
    stages: Sequence[QuotingStage], penalty: float
) -> tuple[PairwiseCosts, list[int]]:
    """With the number of each stage's S. A stage with one supplier has that one's S as its SI."""
    costs = PairwiseCosts()
    quotes: list[int] = []
    for stage in stages:
        quoted_to_it = [quotes[supplier] for supplier in stage.suppliers]
        longest = max((len(costs.own[time]) - 1 for time in quoted_to_it), default=0)
        if len(quoted_to_it) == 1:
            inbound = quoted_to_it[0]
        else:
            inbound = costs.add_time(longest)
            for time in quoted_to_it:
                excess = np.arange(-longest, len(costs.own[time]))
                table = by_difference(np.where(excess > 0, penalty, 0.0), longest + 1)
                costs.add_pair(time, inbound, Pair(table, is_order=True))
        most = longest + stage.time if stage.most is None else min(stage.most, longest + stage.time)
        quotes.append(costs.add_time(most))
        net_times = np.maximum(np.arange(-most, longest + 1) + stage.time, 0)
        table = by_difference(stage.weight * np.sqrt(net_times), most + 1)
        costs.add_pair(inbound, quotes[-1], Pair(table))
    return costs, quotes
