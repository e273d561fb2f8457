"""SciPy's quasi-Newton methods, on central differences that run together as lanes."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.optimizing.goal import Score
from chainsim.optimizing.search.together import Team
from chainsim.optimizing.search.trials import Trials
from chainsim.optimizing.variables.variable import Values

DIFFERENCE = 0.15
"""In positions, to either side. It is wide enough to smooth the kinks of a finite sample."""
REACH = 3.0
"""How many positions one descent may move. Far off, cost is flat and shows no way back."""
SETTLED = 1e-4
"""The share of the cost below which a step's gain is not worth another."""
INSIDE_FLOOR = 0.003


class Slopes(NamedTuple):
    """At one candidate: cost and the floor's margins, and how they change with each position."""

    cost: float
    gradient: Array
    curvature: Array
    margins: Array
    jacobian: Array

    @property
    def steepness(self) -> Array:
        """The curvature, raised where a Newton step would be longer than one position."""
        steepness = np.maximum(self.curvature, np.abs(self.gradient))
        return np.asarray(np.maximum(steepness, 0.003 * steepness.max() + 1e-12))

    @property
    def expected_gain(self) -> float:
        """From a Newton step in each position."""
        return float((self.gradient**2 / self.steepness).sum() / 2)


class _Stop(Exception):
    """Ends SciPy's loop."""


def descend(trials: Trials, teams: Sequence[Team], origin: Values, most_steps: int) -> None:
    """L-BFGS-B, or SLSQP under a floor. Each position is scaled by the curvature of cost."""
    from scipy.optimize import minimize

    axes = trials.axes
    start = np.array([axis.position(value) for axis, value in zip(axes, origin, strict=True)])
    ends = np.array([[a.position(a.variable.low), a.position(a.variable.high)] for a in axes])
    ends = ends.clip((start - REACH)[:, None], (start + REACH)[:, None])
    path = _Path(trials, teams, most_steps)
    with suppress(_Stop):
        first = path.at(start)
        scale = np.sqrt(first.steepness)

        def at(scaled: Array) -> Slopes:
            return path.at(start + scaled / scale)

        def cost(scaled: Array) -> tuple[float, Array]:
            return at(scaled).cost, at(scaled).gradient / scale

        floor = {
            "type": "ineq",
            "fun": lambda scaled: at(scaled).margins - INSIDE_FLOOR,
            "jac": lambda scaled: at(scaled).jacobian / scale,
        }
        method: dict[str, Any] = {"method": "L-BFGS-B", "options": {"ftol": SETTLED / 10}}
        if trials.goal.floor:
            method = {"method": "SLSQP", "constraints": floor, "options": {"ftol": 2 * SETTLED}}
        minimize(
            cost,
            np.zeros(len(axes)),
            jac=True,
            bounds=((ends - start[:, None]) * scale[:, None]).tolist(),
            **method,
        )


class _Path:
    """The candidates that a descent has stood on. It stops once little is left to gain."""

    def __init__(self, trials: Trials, teams: Sequence[Team], most_steps: int) -> None:
        self._trials, self._teams, self._most_steps = trials, teams, most_steps
        self._known: dict[Values, Slopes] = {}
        self._last: Array | None = None
        self._unit = trials.usual_cost or 1.0

    def at(self, positions: Array) -> Slopes:
        if not np.isfinite(positions).all():
            raise _Stop
        centre = self._values(positions)
        if centre not in self._known:
            is_short = self._last is not None and np.abs(positions - self._last).max() < 0.004
            if is_short or len(self._known) >= self._most_steps:
                self._trials.score([centre])
                raise _Stop
            slopes, self._last = self._slopes(centre, positions), positions
            if self._has_settled(slopes):
                raise _Stop
            self._known[centre] = slopes
        return self._known[centre]

    def _has_settled(self, slopes: Slopes) -> bool:
        """Under a floor the gradient stays steep, so there the last step's gain must tell."""
        if not self._trials.goal.floor:
            return slopes.expected_gain < SETTLED
        last = next(reversed(self._known.values()), None)
        if last is None or min(last.margins.min(), slopes.margins.min()) < 0:
            return False
        return abs(slopes.cost - last.cost) < 2 * SETTLED

    def _values(self, positions: Array) -> Values:
        pairs = zip(self._trials.axes, positions.tolist(), strict=True)
        return tuple(axis.value(position, in_fractions=True) for axis, position in pairs)

    def _slopes(self, centre: Values, positions: Array) -> Slopes:
        trials, axes = self._trials, self._trials.axes
        widths = np.array([max(DIFFERENCE, 0.51 * bool(a.variable.whole) / a.step) for a in axes])
        sides = [
            self._values(positions + sign * widths * team.mask)
            for team in self._teams
            for sign in (-1, 1)
        ]
        middle, *scores = trials.score([centre, *sides])
        if middle is None:
            return self._invalid()
        margins = trials.goal.margins(middle)
        gradient, curvature = np.zeros((2, len(axes)))
        jacobian = np.zeros((len(margins), len(axes)))
        for number, team in enumerate(self._teams):
            pair = [(sides[at], scores[at]) for at in (2 * number, 2 * number + 1)]
            (down, below), (up, above) = [(v, s) if s else (centre, middle) for v, s in pair]
            for at in team.members:
                if width := axes[at].position(up[at]) - axes[at].position(down[at]):
                    lower, upper = (team.effect_of(at, middle, side) for side in (below, above))
                    gradient[at] = (upper.cost - lower.cost) / width
                    if down[at] != centre[at] != up[at]:
                        curvature[at] = 4 * (upper.cost + lower.cost - 2 * middle.cost) / width**2
                    jacobian[:, at] = self._margin_change(lower, upper) / width
        unit = self._unit
        return Slopes(middle.cost / unit, gradient / unit, curvature / unit, margins, jacobian)

    def _margin_change(self, lower: Score, upper: Score) -> Array:
        return self._trials.goal.margins(upper) - self._trials.goal.margins(lower)

    def _invalid(self) -> Slopes:
        """A high cost, so that the line search steps back."""
        if not self._known:
            raise _Stop
        first = next(iter(self._known.values()))
        return first._replace(cost=2 * first.cost + 1)
