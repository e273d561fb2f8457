"""Echelon base-stock levels of a serial chain (Clark and Scarf, 1960; Chen and Zheng, 1994).

Demand is independent between periods, and what cannot be met waits. Stages are listed from the
customer upstream. Goods in transit are charged at the holding cost of the stage that sent them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.theory.optimal.grid import GridDemand

TIE = 1e-11
"""Costs that differ by this share of the largest count as equal, and the lowest level is taken."""


class Stage(NamedTuple):
    """`periods` is its protection interval, and `echelon_holding` the holding cost that it adds."""

    periods: int
    echelon_holding: float


class EchelonLevels(NamedTuple):
    """A level for each stage, and the expected cost of a period under them."""

    levels: list[float]
    cost: float


def solve_serial(
    stages: Sequence[Stage],
    demand: GridDemand,
    shortage_cost: float,
    levels: Sequence[float] | None = None,
) -> EchelonLevels:
    """The best levels and their cost; or, if `levels` are given, the cost of those.

    `cost` is that of all the stages so far, against the echelon stock that is available to them.
    It is linear below zero, with the slope `slope`, so the grid can begin there.
    """
    largest = demand.over(sum(stage.periods for stage in stages)).values[-1]
    largest = max([largest, *(levels or ())])
    stock = demand.step * np.arange(int(largest / demand.step) + 2, dtype=np.float64)
    cost = np.zeros(len(stock))
    slope = -(shortage_cost + sum(stage.echelon_holding for stage in stages))
    chosen = []
    for number, stage in enumerate(stages):
        cost = cost + stage.echelon_holding * stock
        slope += stage.echelon_holding
        cost = _after_demand(cost, slope, demand.over(stage.periods))
        level = _lowest_minimum(stock, cost) if levels is None else levels[number]
        cost = np.where(stock < level, cost, np.interp(level, stock, cost))
        chosen.append(level)
    # A stage can never have more than the one above it, so a higher level means the same.
    reachable = np.minimum.accumulate(chosen[::-1])[::-1]
    return EchelonLevels(reachable.tolist(), float(cost[-1]))


def _after_demand(cost: Array, slope: float, demand: GridDemand) -> Array:
    """E[cost(y − demand)] for each y of the grid."""
    from scipy.signal import fftconvolve

    below_zero = cost[0] - slope * demand.values[:0:-1]
    return np.asarray(fftconvolve(np.concatenate([below_zero, cost]), demand.chances, "valid"))


def _lowest_minimum(stock: Array, cost: Array) -> float:
    is_least = cost <= cost.min() + TIE * np.abs(cost).max()
    return float(stock[is_least.argmax()])
