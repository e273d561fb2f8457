"""A forecast's errors over the horizon, put on one scale so that items can share them."""

from dataclasses import dataclass

import numpy as np

from chainsim.base.arrays import Array, Mask
from chainsim.planning.blend import Outlook
from chainsim.planning.history import History
from chainsim.planning.series import average, capped, coming, counted, lagged, ratio

SLOW, FAST = 0.03, 0.15
FREAK = 2.5
"""An error counts towards an item's scale as at most so many times the usual."""
ONE_STEP_WORTH, POOL_WORTH = 3, 4
"""For how many errors over the horizon two first guesses at the scale count."""
ABSOLUTE_TO_SIGMA = float(np.sqrt(np.pi / 2))


@dataclass(frozen=True, eq=False)
class Errors:
    """Tables are `(periods, items)`. Row t is known at t, but for `actual`, `weight` and `usable`.

    Attributes:
        actual: Demand over the horizon after t.
        scale: The size of error to expect.
        signs: `(periods, items, signs)`. A constant, and what suggests a larger or smaller one.
        weight: What an error of one `scale` costs, relative to the item's mean demand.
        usable: The error is real, and had earlier ones to be scaled by.
        sparse: The item has lately sold nothing in over a quarter of the periods.
    """

    outlook: Outlook
    horizon: int
    actual: Array
    scale: Array
    signs: Array
    weight: Array
    usable: Mask
    sparse: Mask


def scaled_errors(history: History, outlook: Outlook, horizon: int) -> Errors:
    demand, forecast = history.launched, outlook.forecast
    actual, records = coming(demand, horizon), counted(demand)
    level = average(np.abs(demand), 0.05) * horizon
    errors = capped(lagged(actual - forecast, horizon), FREAK)
    seen = counted(errors)

    steps = np.where(records > 1, demand - lagged(average(demand, 0.3), 1), np.nan)
    steps = capped(np.abs(steps), FREAK)
    growth = np.sqrt(horizon * (1 + horizon / np.maximum(records, 1)))
    guess = np.where(records > 1, np.sqrt(average(steps**2, SLOW)) * growth, level / 2)
    share = seen / (seen + ONE_STEP_WORTH)
    slow = np.sqrt(share * average(errors**2, SLOW) + (1 - share) * guess**2)
    fast = share * ABSOLUTE_TO_SIGMA * average(np.abs(errors), FAST) + (1 - share) * guess
    own = (slow + fast) / 2 * ratio(forecast + 0.2 * level, 1.2 * level, 1.0) ** 0.75

    pooled = (seen > 0) & (level > 0) & ~history.discontinued
    variation = _pooled_variation(ratio(slow, level), pooled)
    share = (seen + 1) / (seen + 1 + POOL_WORTH)
    scale = share * own + (1 - share) * variation * (forecast + level) / 2
    sizes = [
        slow - scale,
        guess - scale,
        (average(demand) * horizon - forecast) * outlook.relevance[:, None],
        ABSOLUTE_TO_SIGMA * average(steps, FAST) * np.sqrt(horizon) - scale,
        np.sqrt(2 * average(np.maximum(errors, 0) ** 2, SLOW)) - scale,
        variation * forecast - scale,
        np.sqrt(forecast) * history.whole,
        outlook.spread,
        scale / np.sqrt(seen + 1),
    ]
    signs = [np.ones(demand.shape), *(np.clip(ratio(size, scale), -5, 5) for size in sizes)]
    mean = history.mean + np.abs(np.nan_to_num(actual)) / (counted(history.demand) + horizon)
    weight = np.minimum(ratio(scale, mean * horizon), 3)
    usable = pooled & ~np.isnan(actual) & (weight > 1e-9)
    sparse = average((demand <= 0) + demand * 0, 0.05) > 0.25
    return Errors(outlook, horizon, actual, scale, np.stack(signs, axis=-1), weight, usable, sparse)


def _pooled_variation(variation: Array, pooled: Mask) -> Array:
    """The geometric mean over items of error ÷ level; each item's own until there is one."""
    logs = np.where(pooled, np.log(variation + 1e-3), 0).sum(axis=1, keepdims=True)
    count = pooled.sum(axis=1, keepdims=True)
    return np.where(count > 0, np.exp(logs / np.maximum(count, 1)), variation)
