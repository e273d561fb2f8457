"""Running statistics of `(periods, items)` tables, in which NaN is a period with no record.

Row t of every result depends on rows up to t alone, except in `coming`.
"""

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.kernels import kernel


@kernel
def _discounted(values: Array, keep: float) -> Array:
    sums, running = np.empty(values.shape), np.zeros(values.shape[1])
    for period in range(len(values)):
        for item in range(values.shape[1]):
            if not np.isnan(values[period, item]):
                running[item] = keep * running[item] + values[period, item]
            sums[period, item] = running[item]
    return sums


@kernel
def _capped(values: Array, multiple: float) -> Array:
    result = values.copy()
    sizes, weights = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for period in range(len(values)):
        for item in range(values.shape[1]):
            value = values[period, item]
            if np.isnan(value):
                continue
            if weights[item] > 3 and sizes[item] > 0:
                limit = multiple * sizes[item] / weights[item]
                result[period, item] = value = min(max(value, -limit), limit)
            sizes[item] = 0.9 * sizes[item] + abs(value)
            weights[item] = 0.9 * weights[item] + 1
    return result


def discounted(values: Array, rate: float) -> Array:
    """The running sum, which loses the share `rate` with each new record."""
    return _discounted(np.ascontiguousarray(values), 1.0 - rate)


def capped(values: Array, multiple: float) -> Array:
    """Each value, held to a multiple of the usual size of those before it."""
    return _capped(np.ascontiguousarray(values), float(multiple))


def counted(values: Array, rate: float = 0.0) -> Array:
    return discounted(values * 0 + 1, rate)


def average(values: Array, rate: float = 0.0) -> Array:
    """The exponentially weighted mean, which needs no starting value. 0 before any record."""
    return ratio(discounted(values, rate), counted(values, rate))


def ratio(above: Array, below: Array, otherwise: float = 0.0) -> Array:
    """`otherwise` wherever `below` is not positive."""
    result = np.full(np.broadcast(above, below).shape, otherwise)
    np.divide(above, below, out=result, where=below > 1e-200)
    return result


def lagged(values: Array, periods: int) -> Array:
    result = np.full(values.shape, np.nan)
    result[periods:] = values[: max(len(values) - periods, 0)]
    return result


def coming(values: Array, horizon: int) -> Array:
    """Row t is the sum of rows t + 1 to t + horizon, and NaN unless all are recorded."""
    result = np.full(values.shape, np.nan)
    if (known := len(values) - horizon) > 0:
        result[:known] = sum(values[step : known + step] for step in range(1, horizon + 1))
    return result


def since(events: Array) -> Array:
    """Periods since the last row that is above zero; NaN before the first."""
    periods = np.arange(len(events), dtype=float)[:, None]
    return np.asarray(periods - np.fmax.accumulate(np.where(events > 0, periods, np.nan), axis=0))
