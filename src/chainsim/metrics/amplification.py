"""How variability and uncertainty grow on the way upstream."""

import numpy as np

from chainsim.arrays import ROUNDING, Array
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import Moments, RootMeanSquare, denoised, ratio


class Ratios:
    """Orders beside customer demand, and forecast errors beside those made at the customer."""

    def __init__(self, noise: Array) -> None:
        self._noise = noise
        self._orders, self._sales = map(Moments, [len(noise)] * 2)
        self._errors, self._customer_errors = map(RootMeanSquare, [len(noise)] * 2)

    def add(self, order: Array, sales: Array, error: Array, customer_error: Array) -> None:
        self._orders.add(order)
        self._sales.add(sales)
        self._errors.add(error)
        self._customer_errors.add(customer_error)

    def beside_sales(self, variance: Array) -> Array:
        noise = self._rounding**2
        return ratio(denoised(variance, noise), self._sales.variance, noise)

    @property
    def bullwhip(self) -> Array:
        return self.beside_sales(self._orders.variance)

    @property
    def root_mean_square(self) -> Array:
        return denoised(self._errors.value, self._rounding)

    @property
    def uncertainty(self) -> Array:
        # Without sales, the retailer's errors are only a forecast that is decaying to zero.
        nothing_sold = (self._sales.mean == 0) & ~(self._sales.variance > 0)
        values = ratio(self.root_mean_square, self._customer_errors.value, self._rounding)
        return np.where(nothing_sold, np.nan, values)

    @property
    def _rounding(self) -> Array:
        return np.maximum(self._noise, ROUNDING * np.abs(self._sales.mean))


class Amplification:
    """The bullwhip ratio, net stock amplification, and the ratio of forecast uncertainty."""

    def __init__(self, terms: Terms) -> None:
        self._ratios = Ratios(terms.noise)
        self._net_stock, self._demand = map(Moments, [len(terms.noise)] * 2)

    def observe(self, closing: Closing) -> None:
        self._ratios.add(
            closing.order, closing.customer_demand, closing.error, closing.customer_error
        )
        self._net_stock.add(closing.on_hand - closing.backlog)
        self._demand.add(closing.demand)

    def metrics(self) -> dict[str, Array]:
        return {
            "bwr": self._ratios.bullwhip,
            "cum_rmse": self._ratios.root_mean_square,
            "rfu": self._ratios.uncertainty,
            "nsamp": self._ratios.beside_sales(self._net_stock.variance),
            "mean_demand": self._demand.mean,
            "demand_variance": self._demand.variance,
        }
