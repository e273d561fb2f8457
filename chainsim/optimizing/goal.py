"""What makes one candidate better than another: its cost, and the floor on service."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.optimizing.simulating import Metrics
from chainsim.optimizing.stretches import in_parts
from chainsim.optimizing.variables.flows import Flow
from chainsim.scenario.case import Case
from chainsim.scenario.keys.optimize import ServiceFloor

SAME_SERVICE = 5e-4
"""Where the floor is out of reach, service this near the best counts as equal, and cost decides."""


class Score(NamedTuple):
    """A candidate's means over a sample.

    Attributes:
        costs: Of each node, for a period.
        service: Of each store.
        weights: Each store's part in the service of all together.
        errors: The standard error of the service that the floor is on: each store's, or all's.
    """

    costs: Array
    service: Array
    weights: Array
    errors: Array

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    @property
    def overall_service(self) -> float:
        return float(self.weights @ self.service)


class Goal:
    """The least cost of the whole chain, among candidates that meet the floor if there is one.

    Attributes:
        nodes, stores: The names behind a score's `costs` and `service`.
        caution: The standard errors by which a candidate must clear the floor, where it could
            otherwise meet it by the luck of the sample.
    """

    def __init__(
        self, case: Case, flows: Mapping[str, Flow], floor: ServiceFloor | None, caution: float = 0
    ) -> None:
        self.floor, self.caution = floor, caution
        self.measure = floor.measure if floor else "fill_rate"
        self._is_for_each = bool(floor and floor.each)
        self.nodes = list(case.nodes)
        self.stores = [name for name in self.nodes if case.nodes[name].demand is not None]
        self._columns = [at for at, node in enumerate(case.nodes.values()) if node.demand]
        shares = (flows[name].own / (flows[name].mean or 1) or 1 for name in self.stores)
        self._own_shares = np.fromiter(shares, float)

    def score(self, metrics: Metrics) -> Score:
        service, weights = self._of_stores(metrics[self.measure], metrics["mean_demand"])
        totals = weights.sum(axis=0)
        parts = totals / totals.sum() if totals.any() else np.full(len(totals), 1 / len(totals))
        means = 1 - _share((weights * (1 - service)).sum(axis=0), totals)
        return Score(metrics["total_cost"].mean(axis=0), means, parts, self._errors(metrics))

    def _errors(self, metrics: Metrics) -> Array:
        """Of a ratio of sums, from the spread between the independent parts of the sample."""
        by_part = in_parts(metrics, self.measure), in_parts(metrics, "mean_demand")
        service, weights = self._of_stores(*by_part)
        served, counted = (weights * service).sum(axis=1), weights.sum(axis=1)
        if not self._is_for_each:
            served, counted = (each.sum(axis=1, keepdims=True) for each in (served, counted))
        totals = counted.sum(axis=0)
        deviations = served - counted * _share(served.sum(axis=0), totals)
        squares = (deviations**2).sum(axis=0) * len(served) / max(len(served) - 1, 1)
        return _share(np.sqrt(squares), totals)

    def _of_stores(self, service: Array, demand: Array) -> tuple[Array, Array]:
        """Service and its weight. A fill rate counts by demand, and a run without any for none."""
        service, demand = service[..., self._columns], demand[..., self._columns] * self._own_shares
        counts = np.isfinite(service) & (demand > 0)
        weights = np.where(counts, demand if self.measure == "fill_rate" else 1.0, 0.0)
        return np.where(counts, service, 1.0), weights

    def achieved(self, score: Score) -> Array:
        """The service that must meet the floor: one value, or one for each store."""
        return score.service if self._is_for_each else np.array([score.overall_service])

    def _judged(self, score: Score) -> Array:
        if self.floor is None:
            return np.empty(0)
        return np.maximum(self.achieved(score) - self.caution * score.errors, 0.0)

    def shortfall(self, score: Score) -> float:
        floor = self.floor.at_least if self.floor else 0.0
        return float(np.round(floor - self._judged(score), 12).max(initial=0.0))

    def margins(self, score: Score) -> Array:
        """By how much the floor is cleared, in log odds, along which cost rises about evenly."""
        floor = self.floor.at_least if self.floor else 0.0
        padding = 0.02 * (1 - floor) + 1e-5
        service = np.append(self._judged(score), floor).clip(0, 1)
        odds = np.log((service + padding) / (1 - service + padding))
        return np.asarray(odds[:-1] - odds[-1])


def _share(part: Array, whole: Array) -> Array:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole > 0))
