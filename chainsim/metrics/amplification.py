"""How variability and uncertainty grow on the way upstream."""

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices
from chainsim.base.kernels import kernel
from chainsim.metrics.base import Closing, Terms
from chainsim.metrics.running import (
    MOMENTS,
    SQUARES,
    add_moments,
    add_squares,
    denoised,
    mean_and_variance,
    ratio,
    root_mean_square,
)

ORDERS, SALES, ERRORS, CUSTOMER_ERRORS = 0, MOMENTS, 2 * MOMENTS, 2 * MOMENTS + SQUARES
NET_STOCK, DEMAND = 0, MOMENTS


class Ratios:
    """Orders beside customer demand, and forecast errors beside those made at the customer."""

    def __init__(self, noise: Array) -> None:
        self._noise, self.count = noise, 0
        self._totals = np.zeros((2 * MOMENTS + 2 * SQUARES, len(noise)))
        self._whole_periods = np.zeros(2, dtype=np.int64)

    def add(self, order: Array, sales: Array, error: Array, customer_error: Array) -> None:
        flows = order, sales, error, customer_error
        _add_flows(*flows, self._totals, self._whole_periods, self.count == 0)
        self.count += 1

    def beside_sales(self, variance: Array) -> Array:
        noise = self._rounding**2
        return ratio(denoised(variance, noise), self._sales[1], noise)

    @property
    def bullwhip(self) -> Array:
        return self.beside_sales(mean_and_variance(self._totals, ORDERS, self.count)[1])

    @property
    def root_mean_square(self) -> Array:
        return denoised(
            root_mean_square(self._totals, ERRORS, self._whole_periods[0]), self._rounding
        )

    @property
    def uncertainty(self) -> Array:
        # Without sales, the retailer's errors are only a forecast that is decaying to zero.
        mean, variance = self._sales
        at_customer = root_mean_square(self._totals, CUSTOMER_ERRORS, self._whole_periods[1])
        values = ratio(self.root_mean_square, at_customer, self._rounding)
        return np.where((mean == 0) & ~(variance > 0), np.nan, values)

    @property
    def _sales(self) -> tuple[Array, Array]:
        return mean_and_variance(self._totals, SALES, self.count)

    @property
    def _rounding(self) -> Array:
        return np.maximum(self._noise, ROUNDING * np.abs(self._sales[0]))


class Amplification:
    """The bullwhip ratio, net stock amplification, and the ratio of forecast uncertainty."""

    def __init__(self, terms: Terms) -> None:
        self._ratios = Ratios(terms.noise)
        self._totals = np.zeros((2 * MOMENTS, len(terms.noise)))

    def observe(self, closing: Closing) -> None:
        ratios = self._ratios
        _add_stock(
            closing.on_hand, closing.backlog, closing.demand, self._totals, ratios.count == 0
        )
        ratios.add(closing.order, closing.customer_demand, closing.error, closing.customer_error)

    def metrics(self) -> dict[str, Array]:
        ratios = self._ratios
        mean, variance = mean_and_variance(self._totals, DEMAND, ratios.count)
        net_stock = mean_and_variance(self._totals, NET_STOCK, ratios.count)[1]
        return {
            "bwr": ratios.bullwhip,
            "cum_rmse": ratios.root_mean_square,
            "rfu": ratios.uncertainty,
            "nsamp": ratios.beside_sales(net_stock),
            "mean_demand": mean,
            "demand_variance": variance,
        }


@kernel
def _add_flows(
    order: Array,
    sales: Array,
    error: Array,
    customer_error: Array,
    totals: Array,
    whole_periods: Indices,
    is_first: bool,
) -> None:
    add_moments(order, totals, ORDERS, is_first)
    add_moments(sales, totals, SALES, is_first)
    whole_periods[0] += add_squares(error, totals, ERRORS)
    whole_periods[1] += add_squares(customer_error, totals, CUSTOMER_ERRORS)


@kernel
def _add_stock(
    on_hand: Array, backlog: Array, demand: Array, totals: Array, is_first: bool
) -> None:
    first, sums, squares = totals[NET_STOCK], totals[NET_STOCK + 1], totals[NET_STOCK + 2]
    for lane in range(len(on_hand) if is_first else 0):
        first[lane] = on_hand[lane] - backlog[lane]
    for lane in range(len(on_hand)):
        deviation = on_hand[lane] - backlog[lane] - first[lane]
        sums[lane] += deviation
        squares[lane] += deviation * deviation
    add_moments(demand, totals, DEMAND, is_first)
