"""The least error of a linear forecast of the orders of each retailer in scenarios/retailers.toml.

Orders are sums of past shocks: those of demand, and any noise in the retailer's decisions. Sales
and orders together reveal both kinds, so only the shocks to come are unknown. From orders alone,
the best forecast is the regression on a long history of them.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

SIGMA = 10.0
LAGS = 400


class Bounds(NamedTuple):
    """Root mean squared errors of the total of the next H orders."""

    orders_alone: float
    with_sales: float


def bounds(retailer: str, horizon: int) -> Bounds:
    if retailer == "Every fourth period":
        return _with_reviews(4, horizon)
    # An addition is a gamma draw, with a standard deviation of √100 ÷ 5, times that of demand.
    addition = 2 * SIGMA / np.sqrt(1 - 0.7**2)
    responses = {
        "Orders reveal sales": [_ar_1(0.7, cover=3)],
        "Orders hide sales": [_ar_1(-0.7, cover=1)],
        "Noisy decisions": [_ar_1(0.7, cover=1), _noise(addition)],
        # The level is 4 × the mean of 8, so an order is 1.5 D(t) − 0.5 D(t − 8).
        "Moving average": [_response(SIGMA, [1.5, 0, 0, 0, 0, 0, 0, 0, -0.5])],
        # What is rounded up is uniform over a batch of 20.
        "Batches": [_response(SIGMA, [1]), _noise(20 / np.sqrt(12))],
        "Late orders": [_response(SIGMA, [0, 1])],
    }[retailer]
    return Bounds(_orders_alone(responses, horizon), _with_sales(responses, horizon))


def _response(spread: float, weights: list[float], ar: float = 0.0) -> np.ndarray:
    """The orders that follow one shock of one standard deviation."""
    return lfilter(weights, [1, -ar], spread * np.eye(1, LAGS)[0])


def _ar_1(ar: float, cover: int) -> np.ndarray:
    """An order is sales plus the change in the level, which is `slope` × sales."""
    slope = sum(ar**step for step in range(1, cover + 1))
    return _response(SIGMA, [1 + slope, -slope], ar)


def _noise(spread: float) -> np.ndarray:
    """What is added to one order comes off the next."""
    return _response(spread, [1, -1])


def _with_sales(responses: list[np.ndarray], horizon: int) -> float:
    return float(np.sqrt(sum((np.cumsum(each)[:horizon] ** 2).sum() for each in responses)))


def _orders_alone(responses: list[np.ndarray], horizon: int) -> float:
    autocovariances = sum(np.correlate(each, each, "full")[LAGS - 1 :] for each in responses)
    covariances = toeplitz(autocovariances)
    past, with_total = covariances[horizon:, horizon:], covariances[horizon:, :horizon].sum(axis=1)
    explained = with_total @ np.linalg.solve(past, with_total)
    return float(np.sqrt(covariances[:horizon, :horizon].sum() - explained))


def _with_reviews(review_period: int, horizon: int) -> Bounds:
    """An order is the independent demands since the last, and the horizon is under a cycle.

    The next order is 1 to `review_period` periods away. With sales, only so many are unknown.
    """
    unknown_with_sales = sum(range(1, horizon + 1)) / review_period
    return Bounds(SIGMA * np.sqrt(horizon), SIGMA * np.sqrt(unknown_with_sales))
