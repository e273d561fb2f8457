"""How variability and uncertainty grow on the way upstream."""

import numpy as np

from chainsim.arrays import ROUNDING, Array
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import Moments, RootMeanSquare, ratio


class Amplification:
    """The bullwhip ratio, net stock amplification, and the ratio of forecast uncertainty."""

    def __init__(self, terms: Terms) -> None:
        lanes = len(terms.lead_time)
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
        noise = ROUNDING * np.abs(self._sales.mean)
        return {
            "bwr": ratio(self._orders.variance, self._sales.variance, noise * noise),
            "cum_rmse": self._errors.value,
            "rfu": ratio(self._errors.value, self._customer_errors.value, noise),
            "nsamp": ratio(self._net_stock.variance, self._sales.variance, noise * noise),
            "mean_demand": self._demand.mean,
            "demand_variance": self._demand.variance,
        }
