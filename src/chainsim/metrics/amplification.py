"""How variability and uncertainty grow on the way upstream."""

import numpy as np

from chainsim.arrays import ROUNDING, Array
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import Moments, RootMeanSquare, denoised, ratio


class Amplification:
    """The bullwhip ratio, net stock amplification, and the ratio of forecast uncertainty."""

    def __init__(self, terms: Terms) -> None:
        lanes, self._noise = len(terms.lead_time), terms.noise
        self._orders, self._net_stock, self._demand, self._sales = map(Moments, [lanes] * 4)
        self._errors, self._customer_errors = map(RootMeanSquare, [lanes] * 2)

    def observe(self, closing: Closing) -> None:
        self._orders.add(closing.order)
        self._net_stock.add(closing.on_hand - closing.backlog)
        self._demand.add(closing.demand)
        self._sales.add(closing.customer_demand)
        self._errors.add(closing.error)
        self._customer_errors.add(closing.customer_error)

    def metrics(self) -> dict[str, Array]:
        noise = np.maximum(self._noise, ROUNDING * np.abs(self._sales.mean))
        sales, squared_noise = self._sales.variance, noise * noise
        errors = denoised(self._errors.value, noise)
        # Without sales, the retailer's errors are only a forecast that is decaying to zero.
        nothing_sold = (self._sales.mean == 0) & ~(sales > 0)
        return {
            "bwr": ratio(denoised(self._orders.variance, squared_noise), sales, squared_noise),
            "cum_rmse": errors,
            "rfu": np.where(
                nothing_sold, np.nan, ratio(errors, self._customer_errors.value, noise)
            ),
            "nsamp": ratio(denoised(self._net_stock.variance, squared_noise), sales, squared_noise),
            "mean_demand": self._demand.mean,
            "demand_variance": self._demand.variance,
        }
