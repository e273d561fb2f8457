"""The candidates that have been tried on one sample, and the best of them."""

import math
from collections.abc import Callable, Iterable, Sequence

from chainsim.optimizing.goal import SAME_SERVICE, Goal, Score
from chainsim.optimizing.variables.axis import Axis
from chainsim.optimizing.variables.variable import Values

PENALTY = 2.0
"""Missing the floor by 1 in log odds counts as this many times a usual cost."""


class Trials:
    """Scores each candidate once. A candidate that makes the scenario invalid has no score."""

    def __init__(
        self,
        axes: Sequence[Axis],
        goal: Goal,
        simulate: Callable[[Sequence[Values]], Sequence[Score | None]],
    ) -> None:
        self.axes, self.goal, self._simulate = axes, goal, simulate
        self.scores: dict[Values, Score | None] = {}
        self._merits: dict[Values, float] = {}
        self.usual_cost = 0.0

    def score(self, candidates: Iterable[Values]) -> list[Score | None]:
        """All that are new run together, as lanes."""
        candidates = list(candidates)
        if new := [each for each in dict.fromkeys(candidates) if each not in self.scores]:
            self.scores |= dict(zip(new, self._simulate(new), strict=True))
            self._rate(new)
        return [self.scores[each] for each in candidates]

    def merits(self, candidates: Iterable[Values]) -> list[float]:
        """Cost, as a share of a usual one, plus a penalty for missing the floor. Less is better."""
        candidates = list(candidates)
        self.score(candidates)
        return [self._merits[each] for each in candidates]

    def by_merit(self) -> list[Values]:
        """The valid candidates, the most promising first. Of equals, the earliest is first."""
        valid = (each for each, merit in self._merits.items() if merit < math.inf)
        return sorted(valid, key=self._merits.__getitem__)

    def best(self) -> Values | None:
        """The cheapest that meets the floor; or else the cheapest of those that come nearest."""
        scores = {
            values: score
            for values, score in self.scores.items()
            if score is not None and self.is_whole(values)
        }
        shortfalls = {values: self.goal.shortfall(score) for values, score in scores.items()}
        nearest = min(shortfalls.values(), default=0.0)
        allowed = nearest + SAME_SERVICE if nearest else 0.0
        eligible = (values for values in scores if shortfalls[values] <= allowed)
        return min(eligible, key=lambda values: scores[values].cost, default=None)

    def meets_floor(self, values: Values | None) -> bool:
        score = self.scores.get(values or ())
        return score is not None and not self.goal.shortfall(score)

    def is_whole(self, values: Values) -> bool:
        pairs = zip(self.axes, values, strict=True)
        return all(value.is_integer() for axis, value in pairs if axis.variable.whole)

    def _rate(self, new: list[Values]) -> None:
        """The usual cost is that of the best so far, unless that is free because it serves none."""
        best = self.scores.get(self.best() or ())
        if best is not None and best.cost > 0 and not 0.5 < self.usual_cost / best.cost < 2:
            self.usual_cost, new = best.cost, list(self.scores)
        for values in new:
            self._merits[values] = self._merit(self.scores[values])

    def _merit(self, score: Score | None) -> float:
        if score is None:
            return math.inf
        missed = -self.goal.margins(score).min(initial=0.0)
        return float(score.cost / (self.usual_cost or 1.0) + PENALTY * missed)
