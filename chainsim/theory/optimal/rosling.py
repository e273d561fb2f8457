"""Rosling's (1989) reduction of an assembly network to a serial chain.

A part is ordered no faster than the parts with longer total lead times can match it. The nodes then
act as one chain, in the order of their total lead times. A serial chain reduces to itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

from chainsim.theory.optimal.grid import GridDemand
from chainsim.theory.optimal.serial import EchelonLevels, Stage, solve_serial


class Item(NamedTuple):
    """A node, measured in units of the end product.

    Attributes:
        periods: Its own protection interval.
        total_periods: That, plus the intervals of all nodes between it and the customer.
        echelon_holding: Its holding cost less that of its parts.
    """

    periods: int
    total_periods: int
    echelon_holding: float


def solve_assembly(
    items: Sequence[Item], demand: GridDemand, shortage_cost: float
) -> EchelonLevels:
    """Each item's level, and the least cost of any policy, with goods in transit charged."""
    order = sorted(range(len(items)), key=lambda at: items[at].total_periods)
    stages, reached, overcharged = [], 0, 0.0
    for item in (items[at] for at in order):
        periods = item.total_periods - reached
        stages.append(Stage(periods, item.echelon_holding))
        # In the chain it is paid for from `periods` after its order, but in truth only on arrival.
        overcharged += item.echelon_holding * demand.mean * (item.periods - periods)
        reached = item.total_periods
    chain = solve_serial(stages, demand, shortage_cost)
    level_of = dict(zip(order, chain.levels, strict=True))
    return EchelonLevels([level_of[at] for at in range(len(items))], chain.cost - overcharged)
