"""The scale on which a search looks for a variable, so that the user need give no bounds.

Optimisers work on *positions*. One unit of position is a change that matters: for a level, a
standard deviation of the demand that it covers; for a service target, 1 in its normal quantile.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist, fmean

import numpy as np

from chainsim.base.arrays import Array
from chainsim.optimizing.variables.flows import Flow
from chainsim.optimizing.variables.variable import (
    BATCH,
    COVER,
    IN_UNITS,
    LEVEL,
    MAXIMUM,
    OF_SAFETY,
    STOCK,
    TARGET,
    Variable,
)
from chainsim.policies.base import PolicyTraits
from chainsim.scenario.case import Case

SAFETY_FACTORS = np.array([-3, -1.5, -0.5, 0.25, 1, 1.75, 2.5, 4])
ORDER_SIZES = np.array([0.02, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3])
"""As multiples of the economic order quantity."""
NARROW = 1000
"""A range is scanned evenly unless its ends are further apart than this many starting values."""


@dataclass(frozen=True)
class Axis:
    """A variable with a first `guess`, the `step` of one position, and a `ladder` to scan."""

    variable: Variable
    guess: float
    step: float
    ladder: tuple[float, ...]

    @property
    def adds_safety(self) -> bool:
        """Whether more of it is more safety stock."""
        return self.variable.meaning in (*OF_SAFETY, MAXIMUM)

    def position(self, value: float) -> float:
        return NormalDist().inv_cdf(value) if self.variable.meaning == TARGET else value / self.step

    def value(self, position: float, in_fractions: bool = False) -> float:
        """Within its range, and rounded. With `in_fractions`, an amount of stock is not whole."""
        variable = self.variable
        if variable.meaning == TARGET:
            value = NormalDist().cdf(position)
            return self._within(round(value, 3 + _decimals(max(min(value, 1 - value), 1e-9))))
        if variable.whole and not (in_fractions and self.adds_safety):
            return self.allowed(position * self.step)
        return self._within(round(position * self.step, 3 + _decimals(self.step)))

    def allowed(self, value: float) -> float:
        """The nearest value that the variable may take."""
        value = self._within(value)
        if not self.variable.whole:
            return value
        nearest = math.floor(value + 0.5)
        return float(nearest + (nearest < self.variable.low) - (nearest > self.variable.high))

    def moved(self, value: float, positions: float) -> float:
        return self.value(self.position(value) + positions)

    def near(self, value: float) -> "Axis":
        """A number of unknown meaning takes its step from the rungs beside its best value."""
        if self.variable.meaning in (*OF_SAFETY, MAXIMUM, BATCH) or len(self.ladder) < 2:
            return self
        spacing = np.interp(value, self.ladder, np.gradient(self.ladder))
        return replace(self, step=max(float(spacing) / 2, 0.7 * bool(self.variable.whole)))

    def _within(self, value: float) -> float:
        return float(min(max(value, self.variable.low), self.variable.high))


def _decimals(size: float) -> int:
    """Those before the first digit of a number."""
    return -math.floor(math.log10(size))


def axis_of(variable: Variable, case: Case, flows: Mapping[str, Flow]) -> Axis:
    own = [flows[name] for name in variable.nodes or case.network.stores]
    if variable.whole is None:
        variable = replace(variable, whole=all(flow.is_whole for flow in own))
    if variable.meaning == TARGET:
        guess, step = NormalDist().cdf(1.0), 1.0
        ladder = np.array([NormalDist().cdf(z) for z in SAFETY_FACTORS])
    elif variable.meaning in (*IN_UNITS, COVER):
        scales = [_in_units(variable.meaning, case, name, flows[name]) for name in variable.nodes]
        guess, step, ladder = (np.mean(each, axis=0) for each in zip(*scales, strict=True))
    else:
        guess, step, ladder = _of_unknown_meaning(variable, fmean(flow.mean for flow in own))
    if ((ladder < variable.low) | (ladder > variable.high)).mean() > 0.5:
        ladder = np.append(ladder, _across(variable))
    step = min(float(step), (variable.high - variable.low) / 4)
    axis = Axis(variable, guess, max(step, 0.7 * bool(variable.whole)), ())
    rungs = {axis.moved(axis.allowed(rung), 0) for rung in ladder}
    return replace(axis, guess=axis.moved(axis.allowed(guess), 0), ladder=tuple(sorted(rungs)))


def _in_units(meaning: str, case: Case, name: str, flow: Flow) -> tuple[float, float, Array]:
    """Textbook rules of thumb: a guess, a step and a ladder."""
    node = case.nodes[name]
    periods = flow.echelon_periods if PolicyTraits(node.policy).uses_echelon else flow.periods
    spread = flow.spread_over(periods, node.interval.variance)
    level = flow.mean * periods + spread
    usual_order = max(flow.mean * node.review_period, flow.spread_over(1))
    order_cost = sum(link.order_cost for link in node.links)
    economic = math.sqrt(2 * order_cost * abs(flow.mean) / (node.holding_cost or math.inf))
    batch = max(economic, usual_order)
    if meaning == LEVEL:
        return level, spread, level + spread * (SAFETY_FACTORS - 1)
    if meaning == MAXIMUM:
        return level + economic, max(spread, economic / 6), level + batch * ORDER_SIZES
    if meaning == BATCH:
        return batch, batch / 5, batch * ORDER_SIZES
    if meaning in (STOCK, COVER):
        unit = spread if meaning == STOCK else spread / (abs(flow.mean) or 1.0)
        return unit, unit, unit * SAFETY_FACTORS
    spread = flow.spread_over(node.review_period)
    near_demand = usual_order + spread * np.array([-1, -0.5, 0, 0.5, 1, 2, 4])
    return batch + 4 * spread, spread, np.append(near_demand, batch * np.array([1.5, 3, 6]))


def _of_unknown_meaning(variable: Variable, demand: float) -> tuple[float, float, Array]:
    """An even ladder if its range is narrow; or else doublings, up to many periods' demand."""
    start = variable.start
    size = abs(start or 0) or 1.0
    if variable.high - variable.low <= NARROW * size / 10:
        ladder = _across(variable)
    elif variable.whole and variable.high <= NARROW * 10:
        ladder = np.append(np.array([0, 1, 2, 3, 4, 6, 8, 12, 16, 24]), size * np.array([1, 2, 4]))
    else:
        lowest, highest = min(size, 1.0) / 8, max(8 * size, 32 * abs(demand))
        doublings = lowest * 2.0 ** np.arange(math.ceil(math.log2(highest / lowest)) + 1)
        ladder = np.concatenate([-doublings, [0], doublings])
    guess = float(np.median(ladder)) if start is None else start
    return guess, min(size, 1.0) / 100, ladder


def _across(variable: Variable) -> Array:
    """Evenly over its range; or outwards from the one end that it has."""
    low, high = variable.low, variable.high
    if high - low < 1e50:
        return np.linspace(low, high, 11)
    doublings: Array = np.append(0, 2.0 ** np.arange(-3, 6))
    if abs(low) < abs(high):
        return low + max(abs(low), 1.0) * doublings
    return high - max(abs(high), 1.0) * doublings
