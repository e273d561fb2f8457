"""Cost and service in stretches of the test, which give recorded demand its sampling error.

Items share their ups and downs, and there may be only one. So the spread between replications says
little about how later periods will differ, and the spread between stretches of periods is used.
"""

from functools import partial

import numpy as np

from chainsim.base.arrays import Array
from chainsim.metrics.base import Closing, CollectorFactory, Terms
from chainsim.metrics.cost import Cost
from chainsim.metrics.service import Service
from chainsim.optimizing.simulating import Metrics
from chainsim.scenario.structure.timeline import Timeline

MOST_STRETCHES, SHORTEST_STRETCH = 10, 5


class ByStretch:
    """A collector. Its costs are totals over each stretch, which may differ in length by one."""

    def __init__(self, terms: Terms, periods: Timeline) -> None:
        count = min(MOST_STRETCHES, max(2, periods.test // SHORTEST_STRETCH))
        self._first = periods.test_start
        self._stretch_of = np.arange(periods.test) * count // periods.test
        self._collectors = [(Cost(terms), Service(terms)) for _ in range(count)]
        self._demand = np.zeros((count, len(terms.lead_time)))

    def observe(self, closing: Closing) -> None:
        stretch = self._stretch_of[closing.period - self._first]
        self._demand[stretch] += closing.demand
        for collector in self._collectors[stretch]:
            collector.observe(closing)

    def metrics(self) -> dict[str, Array]:
        metrics: dict[str, Array] = {}
        lengths = np.bincount(self._stretch_of)
        for stretch, (cost, service) in enumerate(self._collectors):
            own = {"total_cost": lengths[stretch] * cost.metrics()["total_cost"]}
            own |= service.metrics() | {"mean_demand": self._demand[stretch]}
            metrics |= {f"{name} in stretch {stretch}": values for name, values in own.items()}
        return metrics


def by_stretch(periods: Timeline) -> CollectorFactory:
    return partial(ByStretch, periods=periods)


def in_parts(metrics: Metrics, name: str) -> Array:
    """A metric as `(parts, runs of a part, nodes)`, where the parts count as independent.

    They are the stretches if those were collected, and otherwise the replications.
    """
    names = (f"{name} in stretch {stretch}" for stretch in range(MOST_STRETCHES))
    stretches = [metrics[each] for each in names if each in metrics]
    return np.array(stretches) if stretches else metrics[name][:, None, :]
