"""The closed forms of the papers, for use without a simulation.

`demand` is the table of an `arima` demand with fixed coefficients, and `lead_time` a number or the
table of a distribution, both as in a scenario. Stock is reviewed every period, so the protection
interval is the lead time + 1.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chainsim.base.arguments import whole_number
from chainsim.base.arrays import Array
from chainsim.base.errors import InputError, SettingError
from chainsim.demand.arima import TERMS, ArimaDemand, Uniform
from chainsim.forecasting.moving_average import MovingAverage
from chainsim.forecasting.smoothing import ExponentialSmoothing
from chainsim.scenario.keys.node import Node
from chainsim.theory import errors, random_lead_times, stationary
from chainsim.theory.arima import ArimaParameters, Differencing
from chainsim.theory.interval import Interval

__all__ = [
    "correction_factors",
    "error_covariance",
    "inventory_distribution",
    "lead_time_variance",
    "strategy_variances",
]

Table = Mapping[str, Any]


def error_covariance(demand: Table, lead_time: int) -> Array:
    """The covariance matrix of the true model's errors at each step (section 2.3 of the thesis).

    Example:
        >>> error_covariance({"ma": [0.5], "sigma": 1}, lead_time=1).tolist()
        [[1.0, 0.5], [0.5, 1.25]]
    """
    process = _process(demand)
    psi = errors.psi_weights(_parameters(process), _interval(lead_time).longest)
    return process.sigma**2 * errors.covariance_of_errors(psi)


def lead_time_variance(demand: Table, lead_time: int | Table) -> float:
    """The variance of the true model's cumulative error, given the length of the lead time."""
    process, interval = _process(demand), _interval(lead_time)
    by_length = errors.cumulative_variances(
        errors.psi_weights(_parameters(process), interval.longest)
    )
    return float(process.sigma**2 * by_length @ interval.probabilities)


def correction_factors(
    forecaster: Table, lead_time: int, observations: int | None = None
) -> dict[str, float]:
    """The right safety stock for i.i.d. demand ÷ a traditional one (Prak and others, 2017).

    Args:
        forecaster: The table of an `sma`, or of an `ses` with its `alpha`.
        lead_time: A whole number.
        observations: For `ses`, how many values it has seen; very many if absent.

    Returns:
        The factor for `"per_period_mse"`, and that for `"demand_variance"`.
    """
    node = Node(forecaster=forecaster, lead_time=lead_time)
    method = node.forecaster
    if observations is not None:
        observations = whole_number("observations", observations, 0)
    if isinstance(method, MovingAverage) and observations is None:
        level_variance = 1 / method.window
    elif isinstance(method, ExponentialSmoothing) and method.alpha is not None:
        level_variance = float(stationary.smoothing_variance(method.alpha, observations))
    else:
        raise InputError("give an sma with its window, or an ses with its alpha and observations")
    if node.interval.is_random:
        raise InputError("lead_time is random; give a whole number")
    return {
        "per_period_mse": float(stationary.correction_factor("mse", level_variance, node.horizon)),
        "demand_variance": float(
            stationary.correction_factor("demand_variance", level_variance, node.horizon)
        ),
    }


def strategy_variances(
    demand: Table, lead_time: int | Table, alpha: float, beta: float | None = None
) -> random_lead_times.StrategyVariances:
    """Strategies 1, 2 and 3 of Babai and others (2021), for smoothing of ARMA(1,1) demand.

    Args:
        demand: At most one `ar` and one `ma` term. The paper's θ is minus the `ma` term.
        lead_time: The paper's is this + 1.
        alpha: The smoothing constant.
        beta: That for the totals of Strategy 3; `alpha` if absent.

    Returns:
        The variances `sum`, `cumulative` and `aggregated`, and that of `lead_time_demand`.
    """
    constants = _constant("alpha", alpha), _constant("beta", alpha if beta is None else beta)
    return random_lead_times.strategy_variances(*_arma(demand), _interval(lead_time), *constants)


def inventory_distribution(
    demand: Table, lead_time: int | Table, alpha: float
) -> random_lead_times.InventoryDistribution:
    """The exact distribution of net stock under a random lead time (their Appendix C).

    It holds for `ses`, a constant safety stock, backorders, returns, and shipments that may cross.

    Returns:
        An object with `service(safety_stock)` and `cost(safety_stock, holding, shortage)`.
    """
    interval, most = _interval(lead_time), random_lead_times.MOST_UNCERTAIN_ORDERS
    if not interval.crossing or np.count_nonzero(interval.cover < 1 - 1e-12) > most:
        raise InputError(f"lead_time must let shipments cross, and vary by at most {most} periods")
    return random_lead_times.inventory_distribution(
        *_arma(demand), interval, _constant("alpha", alpha)
    )


def _process(demand: Table) -> ArimaDemand:
    if not isinstance(demand, Mapping):
        raise InputError(f"demand is {demand!r}; give a dict of the keys of an arima demand")
    try:
        process = ArimaDemand(**demand)
    except SettingError as error:
        raise error.within("demand") from None
    if any(isinstance(term, Uniform) for key in TERMS for term in getattr(process, key)):
        raise InputError("demand has a random coefficient; give each as a number")
    return process


def _parameters(process: ArimaDemand) -> ArimaParameters:
    terms = {key: np.array(getattr(process, key), dtype=float) for key in TERMS}
    differencing = Differencing(process.d, process.seasonal_d, process.season_length)
    return ArimaParameters(**terms, differencing=differencing, mean=0.0)


def _arma(demand: Table) -> tuple[float, float, float, float]:
    process = _process(demand)
    model = _parameters(process)
    if model.differencing.span or len(model.expanded_ar) > 1 or len(model.expanded_ma) > 1:
        raise InputError("demand is not ARMA(1,1); give at most one ar and one ma term")
    if process.sigma == 0:
        raise InputError("demand.sigma is 0; give a positive number")
    return float(model.ar.sum()), float(model.ma.sum()), process.sigma, process.mean


def _interval(lead_time: int | Table) -> Interval:
    return Node(lead_time=lead_time).interval


def _constant(name: str, value: float) -> float:
    if not isinstance(value, int | float) or not 0 < value <= 1:
        raise InputError(f"{name} is {value}; give a fraction above 0, such as 0.1")
    return value
