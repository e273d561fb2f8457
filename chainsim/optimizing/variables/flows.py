"""The demand that reaches each node, which tells a search the size of the numbers to try."""

import math
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.random_streams import Streams
from chainsim.base.settings import fresh
from chainsim.scenario.case import Case

MOST_REPLICATIONS, MOST_PERIODS = 20, 1000


class Flow(NamedTuple):
    """The customer demand that a node serves, in its own units.

    Attributes:
        mean, sigma: Of one period.
        own: The mean of its own customers' part.
        is_whole: Whether it comes in whole units.
        periods: The node's mean protection interval.
        echelon_periods: That, plus the intervals of the nodes below it, weighted by their demand.
    """

    mean: float
    sigma: float
    own: float
    is_whole: bool
    periods: float
    echelon_periods: float

    def spread_over(self, periods: float, variance_of_periods: float = 0.0) -> float:
        """The standard deviation of the demand of an interval. Constant demand is given some."""
        spread = math.sqrt(periods * self.sigma**2 + variance_of_periods * self.mean**2)
        return spread or 0.05 * abs(self.mean) or 1.0


def own_demand(case: Case, name: str) -> Array:
    """A small sample of a node's own customers' demand, as `(replications, periods)`."""
    everyone = sorted(each for some in case.starts.values() for each in some)
    replications = everyone[:: -(-len(everyone) // MOST_REPLICATIONS)]
    periods = min(case.periods.end, MOST_PERIODS)
    if (demand := case.nodes[name].demand) is None:
        return np.zeros((len(replications), periods))
    realisation = fresh(demand).generate(Streams(case.seed, name, replications), periods)
    return np.hstack(list(realisation.blocks))


def flows_of(case: Case) -> dict[str, Flow]:
    series: dict[str, Array] = {}
    flows: dict[str, Flow] = {}
    for name in case.network.upstream_order:
        node, edges, own = case.nodes[name], case.network.edges[name], own_demand(case, name)
        series[name] = own + sum(edge.factor * series[edge.customer] for edge in edges)
        mean = float(series[name].mean())
        below = [(edge.factor, flows[edge.customer]) for edge in edges]
        in_pipelines = sum(factor * flow.mean * flow.echelon_periods for factor, flow in below)
        flows[name] = Flow(
            mean=mean,
            sigma=math.sqrt(series[name].var(axis=1).mean()),
            own=float(own.mean()),
            is_whole=bool((series[name] == np.round(series[name])).all()),
            periods=node.interval.mean,
            echelon_periods=node.interval.mean + (in_pipelines / mean if mean > 0 else 0.0),
        )
    return flows
