"""Exponential smoothing of ARMA(1,1) demand under a random lead time (Babai and others, 2021).

Demand is d(t) = c + φ·d(t − 1) + ε(t) + θ·ε(t − 1). The paper writes θ with the other sign, and its
lead time L is the protection interval here.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.theory.interval import Interval
from chainsim.theory.polynomials import autocovariances

MOST_UNCERTAIN_ORDERS = 16


class StrategyVariances(NamedTuple):
    """The lead-time error variance of each strategy, and the variance of lead-time demand."""

    sum: float
    cumulative: float
    aggregated: float
    lead_time_demand: float


def strategy_variances(
    phi: float,
    theta: float,
    sigma: float,
    mean: float,
    interval: Interval,
    alpha: float,
    beta: float,
) -> StrategyVariances:
    """Equations 10, 15, 22 and 12, each as a mean over the lengths l of the interval.

    α smooths demand, and β its totals over l periods. γ₀ and γ₁ are demand's autocovariances.
    """
    lengths = np.arange(1, interval.longest + 1, dtype=np.float64)
    gamma_0 = sigma**2 * (1 + 2 * phi * theta + theta**2) / (1 - phi**2)
    gamma_1 = sigma**2 * (1 + phi * theta) * (phi + theta) / (1 - phi**2)
    powers = (1 - phi**lengths) / (1 - phi)
    of_total = lengths * gamma_0 + 2 * gamma_1 * (lengths - powers) / (1 - phi)

    of_forecast, with_next = _smoothing_moments(gamma_0, gamma_1, phi, alpha)
    by_step = lengths * (gamma_0 + of_forecast) - 2 * with_next * powers
    cumulative = of_total + lengths**2 * of_forecast - 2 * lengths * with_next * powers
    # Totals of l periods are ARMA(1,1) again, with φ^l.
    of_forecast, with_next = _smoothing_moments(of_total, gamma_1 * powers**2, phi**lengths, beta)
    aggregated = of_total + of_forecast - 2 * with_next

    demand = of_total + (mean * (lengths - interval.mean)) ** 2
    by_length = np.array([by_step, cumulative, aggregated, demand])
    return StrategyVariances(*(by_length @ interval.probabilities).tolist())


def _smoothing_moments(
    gamma_0: Array | float, gamma_1: Array | float, phi: Array | float, alpha: float
) -> tuple[Array, Array]:
    """The variance of the forecast, and its covariance with the next value (equations 7 and 8)."""
    with_next = np.asarray(alpha * gamma_1 / (1 - phi + alpha * phi))
    return (alpha * gamma_0 + 2 * (1 - alpha) * with_next) / (2 - alpha), with_next


@dataclass(frozen=True, eq=False)
class InventoryDistribution:
    """Net stock less safety stock, as a mixture of normals with these weights and moments."""

    weights: Array
    means: Array
    deviations: Array

    def service(self, safety_stock: float) -> float:
        """The share of periods that end without a backlog."""
        from scipy.special import ndtr

        return float(self.weights @ ndtr((safety_stock + self.means) / self.deviations))

    def cost(self, safety_stock: float, holding_cost: float, shortage_cost: float) -> float:
        """The expected holding and backlog cost of a period."""
        from scipy.special import ndtr

        means = safety_stock + self.means
        k = means / self.deviations
        backlog = self.deviations * (np.exp(-k * k / 2) / np.sqrt(2 * np.pi) - k * ndtr(-k))
        return float(self.weights @ (holding_cost * (means + backlog) + shortage_cost * backlog))


def inventory_distribution(
    phi: float, theta: float, sigma: float, mean: float, interval: Interval, alpha: float
) -> InventoryDistribution:
    """Appendix C: orders may be negative and may cross, and stock is reviewed every period.

    There is one normal for each set of orders that may be outstanding. Orders, and so net stock,
    are linear in the present and past forecasts f, which are ARMA(2,1).
    """
    cover, lags = interval.cover, np.arange(interval.longest + 1)
    ar = np.array([phi + 1 - alpha, -phi * (1 - alpha)])
    of_forecasts = (alpha * sigma) ** 2 * autocovariances(ar, np.array([theta]), len(cover))
    covariance = of_forecasts[np.abs(lags[:, None] - lags)]

    choices = [(1.0,) if chance > 1 - 1e-12 else (1.0, 0.0) for chance in cover]
    outstanding = np.array(list(product(*choices)))
    weights = np.where(outstanding, cover, 1 - cover).prod(axis=1)
    # o(t) = mean interval × (f(t) − f(t − 1)) + d(t), and α·d(t) = f(t) − (1 − α)·f(t − 1).
    gain = interval.mean + 1 / alpha
    orders = gain * np.eye(len(cover), len(lags)) - (gain - 1) * np.eye(len(cover), len(lags), 1)
    net_stock = interval.mean * (lags == 0) - outstanding @ orders
    variances = ((net_stock @ covariance) * net_stock).sum(axis=1)
    return InventoryDistribution(weights, mean * net_stock.sum(axis=1), np.sqrt(variances))
