"""One fill rate for a whole range of items, at the least value of stock."""

import numpy as np

from chainsim.base.arrays import Array, Indices

TRIED = np.array([0.2, 0.5, 0.75, 0.9, 0.96, 0.99, 0.998])
"""Cycle service levels. No item is given one outside them."""
LOG_ODDS = np.log(TRIED / (1 - TRIED))
HALVINGS = 30


class RangeTargets:
    """Gives each item the cycle service level at which the range meets a fill rate.

    Stock has the least value when one more unit of money saves as many sales on every item. That
    is the newsvendor's rule with one price on all unmet units, and the price is found by bisection.

    Args:
        costs: Of holding a unit of each item through a review period.
        sample: The items whose shortages were measured.
        demand: The mean of each of those.
        unmet: Their mean unmet demand at each level of `TRIED`, `(levels, sample)`.
    """

    def __init__(self, costs: Array, sample: Indices, *, demand: Array, unmet: Array) -> None:
        self._log_costs, self._sample = np.log(costs), sample
        self._demand, self._unmet = demand, unmet

    def service_levels(self, fill_rate: float) -> Array:
        """If no demand was measured, the fill rate is every item's cycle service level."""
        if not self._demand.sum() > 0:
            return np.full(len(self._log_costs), fill_rate)
        low, high = self._log_costs.min() - 2, self._log_costs.max() + 7
        for _ in range(HALVINGS):
            price = (low + high) / 2
            low, high = (price, high) if self._fill_rate(price) < fill_rate else (low, price)
        return np.asarray(1 / (1 + np.exp(-self._log_odds(high))))

    def _log_odds(self, log_price: float) -> Array:
        return np.asarray(np.clip(log_price - self._log_costs, LOG_ODDS[0], LOG_ODDS[-1]))

    def _fill_rate(self, log_price: float) -> float:
        """Each item's unmet demand is read off between the levels that were tried."""
        at = np.interp(self._log_odds(log_price)[self._sample], LOG_ODDS, np.arange(len(TRIED)))
        weights = np.maximum(1 - np.abs(at - np.arange(len(TRIED))[:, None]), 0)
        return float(1 - (weights * self._unmet).sum() / self._demand.sum())
