"""One fill rate for a whole range of items, at the least value of stock."""

import numpy as np

from chainsim.base.arrays import Array

LOWEST, HIGHEST = 0.5, 0.999
"""No item is given a fill rate outside these, unless the range's own is."""
LOG_ODDS = -3.0, 12.0
"""The limits of an item's cycle service level."""
HALVINGS = 40


class RangeTargets:
    """Gives each item a fill rate, so that all together meet the range's.

    Stock has the least value when one more unit of money saves as many sales on every item. That
    is the newsvendor's rule with one price on all unmet units, and the price is found by bisection.

    Errors are taken as normal, but only to share out the shortage. Each item's own estimator then
    finds the stock for its fill rate.

    Args:
        costs: Of holding a unit of each item through a review period.
        forecast, sigma: The mean demand of its protection interval, and the standard deviation.
        cycle_share: Its review period ÷ its protection interval.
    """

    def __init__(self, costs: Array, *, forecast: Array, sigma: Array, cycle_share: Array) -> None:
        self._sells = forecast > 0
        self._log_costs, self._sigma = np.log(costs[self._sells]), sigma[self._sells]
        self._demand = (forecast * cycle_share)[self._sells]
        self._sigma_at_start = self._sigma * np.sqrt(1 - cycle_share[self._sells])

    def fill_rates(self, target: float, review_periods: Array) -> Array:
        """An item that is not expected to sell has the range's target."""
        rates = np.full(len(self._sells), target)
        if not self._sells.any():
            return rates
        weights = self._demand / review_periods[self._sells]
        low, high = self._log_costs.min() + LOG_ODDS[0], self._log_costs.max() + LOG_ODDS[1]
        for _ in range(HALVINGS):
            price = (low + high) / 2
            achieved = np.average(self._at_price(price, target), weights=weights)
            low, high = (price, high) if achieved < target else (low, price)
        # Very steady items are hardly ever short at any price, so the rest is shared out evenly.
        at_price = self._at_price(high, target)
        rates[self._sells] = at_price - (np.average(at_price, weights=weights) - target)
        return rates.clip(target / 2, max(HIGHEST, target))

    def _at_price(self, log_price: float, target: float) -> Array:
        """A cycle's shortage is the backlog at its end, less that at its start."""
        from scipy.special import expit, ndtri

        safety_stock = self._sigma * ndtri(expit(np.clip(log_price - self._log_costs, *LOG_ODDS)))
        at_end = _backlog(safety_stock, self._sigma)
        at_start = _backlog(safety_stock + self._demand, self._sigma_at_start)
        rates = 1 - (at_end - at_start) / self._demand
        return np.asarray(rates.clip(min(LOWEST, target), max(HIGHEST, target)))


def _backlog(stock: Array, sigma: Array) -> Array:
    """The mean excess of a normal error over the stock."""
    from scipy.special import ndtr

    score = (stock / np.maximum(sigma, 1e-100)).clip(-40, 40)
    density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray(sigma * density - stock * ndtr(-score))
