"""CMA-ES, from the cma package, for costs with jumps or several valleys."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from chainsim.optimizing.search.trials import Trials
from chainsim.optimizing.variables.axis import Axis
from chainsim.optimizing.variables.variable import Values

SETTLED = 0.02
"""A spread, in positions, at which a population has found its valley's floor."""
SETTLED_UNITS = 0.3
"""The same for a whole number, in its own units."""
GAIN, PATIENCE = 1e-4, 6
"""It also ends after so many generations, and one more for each variable, without such a gain."""


def evolve(trials: Trials, origins: Sequence[Values], spread: float, most_generations: int) -> None:
    """A population from each origin, `spread` positions wide. All run together as lanes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="cma")
        populations = [
            _Population(trials.axes, origin, spread, seed) for seed, origin in enumerate(origins)
        ]
        for _ in range(most_generations):
            proposals = [population.ask() for population in populations]
            trials.score(candidate for proposal in proposals for candidate in proposal)
            for population, proposal in zip(populations, proposals, strict=True):
                population.tell(trials.merits(proposal))
            if not (populations := [each for each in populations if not each.has_settled]):
                return


class _Population:
    """cma works in unbounded fractions, which are rounded and brought within range here."""

    def __init__(self, axes: Sequence[Axis], origin: Values, spread: float, seed: int) -> None:
        import cma

        self._axes = [axis.near(value) for axis, value in zip(axes, origin, strict=True)]
        pairs = list(zip(self._axes, origin, strict=True))
        self._origin = np.array([axis.position(value) for axis, value in pairs])
        self._lowest = np.array([axis.position(axis.variable.low) for axis in self._axes])
        self._highest = np.array([axis.position(axis.variable.high) for axis in self._axes])
        units = np.array([bool(axis.variable.whole) / axis.step for axis in self._axes])
        self._settled = np.maximum(SETTLED, SETTLED_UNITS * units)
        self._spreads = np.maximum(spread, 0.6 * units)
        generator = np.random.default_rng(seed)
        options = {
            "popsize": 8 + len(axes),
            "randn": lambda *shape: generator.standard_normal(shape),
            "seed": np.nan,
            "verbose": -9,
        }
        size = max(2, len(axes))  # cma needs two dimensions, so one variable gets an idle second.
        self._strategy: Any = cma.CMAEvolutionStrategy(np.zeros(size), 1.0, options)
        self._is_flat, self._least, self._stalled = False, np.inf, 0

    def ask(self) -> list[Values]:
        self._asked = self._strategy.ask()
        self._positions = self._origin + self._spreads * np.array(self._asked)[:, : len(self._axes)]
        return [
            tuple(axis.value(position) for axis, position in zip(self._axes, row, strict=True))
            for row in self._positions.tolist()
        ]

    def tell(self, merits: Sequence[float]) -> None:
        """Going out of range costs a little, so that the population does not drift there."""
        outside = self._positions - self._positions.clip(self._lowest, self._highest)
        finite = np.minimum(merits, 1e100)
        self._is_flat = bool(np.ptp(finite) == 0)
        self._stalled = 0 if finite.min() < self._least * (1 - GAIN) else self._stalled + 1
        self._least = min(self._least, finite.min())
        self._strategy.tell(self._asked, (finite + 1e-4 * (outside**2).sum(axis=1)).tolist())

    @property
    def has_settled(self) -> bool:
        spreads = self._spreads * self._strategy.stds[: len(self._axes)]
        is_stalled = self._stalled >= PATIENCE + len(self._axes)
        return self._is_flat or is_stalled or bool((spreads < self._settled).all())
