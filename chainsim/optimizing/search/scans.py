"""Plain lists of candidates, for before and after an optimiser."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from chainsim.optimizing.search.together import Team
from chainsim.optimizing.search.trials import Trials
from chainsim.optimizing.variables.axis import Axis
from chainsim.optimizing.variables.variable import Values

RAISES = (0.004, 0.015, 0.05, 0.15, 0.5)
"""Positions by which safety stock is raised, to clear a floor that is just missed."""


def shifted(axes: Sequence[Axis], values: Values, positions: Sequence[float]) -> Values:
    """With more or less safety stock, by so many positions for each variable."""
    return tuple(
        axis.moved(value, by) if axis.adds_safety and by else value
        for axis, value, by in zip(axes, values, positions, strict=True)
    )


def scan(trials: Trials, teams: Sequence[Team], centre: Values) -> None:
    """Each team along its ladders, with all else held."""
    trials.score(each for team in teams for each in along(trials.axes, team.members, centre))


def scan_each(trials: Trials, teams: Sequence[Team], spread: float | None) -> None:
    """For many variables and no floor: a team is scanned as one, and each member keeps its best.

    The scan is along the ladders, or else up to `spread` positions to either side.
    """
    axes = trials.axes
    for team in teams:
        centre = next(rounded(axes, trials.by_merit()[0]))
        line = [centre, *along(axes, team.members, centre)]
        if spread is not None:
            offsets = spread * np.array([0, -1, -2 / 3, -1 / 3, 1 / 3, 2 / 3, 1])
            line = [
                tuple(a.moved(v, by * on) for a, v, on in zip(axes, centre, team.mask, strict=True))
                for by in offsets.tolist()
            ]
        scored = {each: s for each, s in zip(line, trials.score(line), strict=True) if s}
        if (before := scored.get(line[0])) is None:
            continue
        best = list(centre)
        for at in team.members:
            costs = {each[at]: team.effect_of(at, before, s).cost for each, s in scored.items()}
            best[at] = min(costs, key=costs.__getitem__)
        trials.score([tuple(best)])


def along(axes: Sequence[Axis], members: Sequence[int], centre: Values) -> Iterator[Values]:
    for rung in range(max(len(axes[at].ladder) for at in members)):
        values = list(centre)
        for at in members:
            values[at] = axes[at].ladder[min(rung, len(axes[at].ladder) - 1)]
        yield tuple(values)


def rounded(axes: Sequence[Axis], values: Values) -> Iterator[Values]:
    """With its whole numbers rounded at several thresholds, from mostly down to all up."""
    for added in (0.5, 0.25, 0.75, 0.999):
        yield tuple(
            axis.allowed(math.floor(value + added)) if axis.variable.whole else value
            for axis, value in zip(axes, values, strict=True)
        )


def neighbours(axes: Sequence[Axis], values: Values) -> Iterator[Values]:
    """One unit away in one whole number; or in any of them, if they are few."""
    whole = [at for at, axis in enumerate(axes) if axis.variable.whole]
    moves = [{at: sign} for at in whole for sign in (-1, 1)]
    if len(whole) <= 3:
        signs = product((-1, 0, 1), repeat=len(whole))
        moves = [dict(zip(whole, each, strict=True)) for each in signs]
    for move in moves:
        yield tuple(axes[at].allowed(value + move.get(at, 0)) for at, value in enumerate(values))


def raise_to_floor(trials: Trials, teams: Sequence[Team]) -> None:
    """An optimiser may end just below the floor. Add safety stock where service is short."""
    axes, goal = trials.axes, trials.goal
    served = {at: team.stores[at] for team in teams for at in team.members}
    values = next(rounded(axes, trials.by_merit()[0]))
    for positions in RAISES:
        score = trials.score([values])[0]
        if score is None or not goal.shortfall(score):
            return
        is_short = np.broadcast_to(goal.margins(score) < 0, len(goal.stores))
        # A variable that also serves stores which need no more is raised only if it has to be.
        own = [bool(served[at].any() and is_short[served[at]].all()) for at in range(len(axes))]
        raised = own if any(own) else [is_short[served[at]].any() for at in range(len(axes))]
        whole_steps = [positions >= RAISES[2] and bool(a.variable.whole) for a in axes]
        steps = [max(positions, unit / a.step) for a, unit in zip(axes, whole_steps, strict=True)]
        values = shifted(axes, values, (np.array(steps) * raised).tolist())
    trials.score([values])
