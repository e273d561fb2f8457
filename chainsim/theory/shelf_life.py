"""Stock by age. A unit has age 0 in the period that it is new, and is sold up to age life − 1."""

import numpy as np

from chainsim.base.arrays import Array, Indices, Mask
from chainsim.base.kernels import kernel


@kernel
def withdraw(by_age: Array, units: float, newest_first: bool, taken: Array) -> float:
    """Move units from one lane's stock to `taken`, age by age. Returns how many were lacking."""
    for turn in range(len(by_age)):
        if units <= 0:
            break
        age = turn if newest_first else len(by_age) - 1 - turn
        part = min(by_age[age], units)
        by_age[age] -= part
        taken[age] += part
        units -= part
    return max(units, 0.0)


@kernel
def grow_older(by_age: Array, life: int) -> float:
    """End a period in one lane, and return what expires. The last age includes all later ones."""
    expired = 0.0
    if life <= len(by_age):
        expired, by_age[life - 1] = by_age[life - 1], 0.0
    by_age[-1] += by_age[-2]
    for age in range(len(by_age) - 2, 0, -1):
        by_age[age] = by_age[age - 1]
    by_age[0] = 0.0
    return expired


@kernel
def expected_waste(
    by_age: Array, due: Array, demand: Array, life: Indices, newest_first: Mask
) -> Array:
    """What will expire in the coming periods, if each has the `demand` given, `(lanes, periods)`.

    `by_age` is the stock at the start of the first, and what is `due` arrives fresh.
    """
    waste, sold = np.zeros(len(by_age)), np.zeros(by_age.shape[1])
    for lane in range(len(by_age)):
        stock = by_age[lane].copy()
        for period in range(demand.shape[1]):
            if period < due.shape[1]:
                stock[0] += due[lane, period]
            withdraw(stock, demand[lane, period], newest_first[lane], sold)
            waste[lane] += grow_older(stock, life[lane])
    return waste
