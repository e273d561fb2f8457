"""Forecast errors when demand is i.i.d. and its mean is estimated (Prak and others, 2017).

Every error of a lead time shares the error of the estimated mean, so errors are correlated even
though demand is not. v is the variance of that estimate ÷ σ²: 1/M for an average of M periods.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arrays import Array

Approach = Literal["demand_variance", "mse", "corrected"]


def smoothing_variance(
    alpha: ArrayLike, observations: int | None = None, of_start: ArrayLike = 1.0
) -> Array:
    """v for exponential smoothing: α / (2 − α) in the long run, and more after few observations.

    `of_start` is v for the starting level: 1 if that is a single observation.
    """
    alpha = np.asarray(alpha, dtype=float)
    left = 0.0 if observations is None else (1 - alpha) ** (2 * observations)
    return np.asarray(alpha / (2 - alpha) * (1 - left) + left * np.asarray(of_start))


def lead_time_factor(
    approach: Approach, level_variance: ArrayLike, mean_length: float, mean_square_length: float
) -> Array:
    """The variance ÷ σ² that an approach assumes: L, L(1 + v), or the true L + L²v."""
    weight = {"demand_variance": 0.0, "mse": mean_length, "corrected": mean_square_length}[approach]
    return np.asarray(mean_length + weight * np.asarray(level_variance))


def correction_factor(approach: Approach, level_variance: ArrayLike, length: int) -> Array:
    """The right safety stock ÷ that of a traditional approach (equations 3 and 4)."""
    right = lead_time_factor("corrected", level_variance, length, length**2)
    return np.sqrt(right / lead_time_factor(approach, level_variance, length, length**2))
