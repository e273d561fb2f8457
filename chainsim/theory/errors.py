"""The covariances of forecast errors over a lead time (section 2.3 of the thesis)."""

import numpy as np

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.theory.arima import ArimaParameters
from chainsim.theory.polynomials import multiply


def psi_weights(model: ArimaParameters, count: int) -> Array:
    """ψ₀ = 1, ψ₁, …: what is left of a shock after 0, 1, … periods."""
    ar = multiply(model.expanded_ar, model.differencing.lags, 1, -1.0)
    psi = np.zeros(count)
    psi[0] = 1.0
    psi[1 : 1 + len(model.expanded_ma)] = model.expanded_ma[: count - 1]
    for lag in range(1, count):
        terms = min(lag, len(ar))
        psi[lag] += sum(ar[:terms] * psi[lag - terms : lag][::-1])
    return psi


def covariance_of_errors(psi: Array) -> Array:
    """Cov(eᵢ, eⱼ) ÷ σ² for the errors 1 to len(psi) steps ahead, where eᵢ = Σₖ ψₖ ε(t + i − k)."""
    lags = np.subtract.outer(np.arange(len(psi)), np.arange(len(psi)))
    response = np.where(lags >= 0, psi[lags], 0.0)
    return np.asarray(response @ response.T)


def cumulative_variances(psi: Array) -> Array:
    """Var(e₁ + … + eₗ) ÷ σ² for each length l, along the last axis."""
    return np.cumsum(np.cumsum(psi, axis=-1) ** 2, axis=-1)


def weighted_variance(psi: Array, weights: Array) -> Array:
    """Var(Σ weightᵢ × eᵢ) ÷ σ², along the last axis."""
    steps = len(weights)
    shocks = [sum_last_axis(psi[..., : steps - k] * weights[k:]) for k in range(steps)]
    return sum_last_axis(np.stack(shocks, axis=-1) ** 2)


def expected_over(probabilities: Array, by_length: Array) -> Array:
    """The mean over a random length, of values for lengths 1, 2, … along the last axis."""
    return sum_last_axis(by_length * probabilities)
