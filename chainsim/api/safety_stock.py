"""Safety stock from a plain array of errors, without a scenario."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arguments import as_series
from chainsim.base.arrays import Array, read_only, sum_last_axis
from chainsim.base.errors import InputError
from chainsim.base.settings import fresh
from chainsim.forecasting.base import ForecastTask, ask_model, fitted, notes, warm_up
from chainsim.safety_stock.base import Errors, SafetyStockTask, SafetyStockTraits
from chainsim.safety_stock.targets import Target
from chainsim.scenario.keys.node import Node
from chainsim.scenario.validation.unused_keys import unused_keys
from chainsim.theory.interval import Interval


def estimate_safety_stock(
    errors: ArrayLike,
    method: Any = "cumulative",
    service_level: float = 0.95,
    *,
    service_measure: str = "cycle_service_level",
    demand: ArrayLike | None = None,
    forecaster: Any = None,
) -> Any:
    """The safety stock that a node would start with, given these forecast errors.

    Args:
        errors: Demand less forecast, oldest first. Either one error for each protection interval,
            or a table with a row for each forecast and a column for each step of the interval.
            For `"pooled"`, a list of either, one for each item, all of the same length.
        method: A `safety_stock` kind, as a name or a dict.
        service_level: The target.
        service_measure: `"cycle_service_level"` or `"fill_rate"`.
        demand: The demand history, in the periods of one step. A fill rate needs it, and so do
            the methods that are built on demand; those take little more than the length of the
            interval from `errors`.
        forecaster: The forecaster behind the errors, for the methods that ask their model.

    Returns:
        Units of safety stock; for `"pooled"`, an array with one for each item.

    Raises:
        InputError: If a value is missing, or the method needs `demand` or `forecaster`.

    Warns:
        UserWarning: If the method fell back on a simpler one.

    Example:
        >>> round(estimate_safety_stock([3, -4, 3, -4], "cumulative", 0.95), 2)
        5.82
    """
    keys = {} if forecaster is None else {"forecaster": forecaster}
    node = Node(
        safety_stock=method, service_level=service_level, service_measure=service_measure, **keys
    )
    estimator, for_fill_rate = node.safety_stock, service_measure == "fill_rate"
    if "safety_stock.lead_time_variance" in unused_keys(node):
        raise InputError("lead_time_variance has no effect on plain errors; remove it")
    by_step = _table("errors", errors, SafetyStockTraits(estimator).pools, most_axes=2)
    by_step = by_step.reshape(*by_step.shape[:2], -1)
    needs = {*SafetyStockTraits(estimator).needs, *(["demand"] if for_fill_rate else [])}
    for name, given in {"demand": demand, "forecaster": forecaster}.items():
        if (name in needs) == (given is None):
            mend = "is needed by" if given is None else "has no effect with"
            raise InputError(f"{name} {mend} this method and service_measure")
    lanes, _, horizon = by_step.shape
    history = (
        np.zeros((lanes, 1))
        if demand is None
        else _table("demand", demand, SafetyStockTraits(estimator).pools, 1)
    )
    if len(history) != lanes:
        raise InputError(f"demand has {len(history)} items and errors {lanes}; give the same")

    interval, made = Interval.fixed(horizon), None
    asked = ForecastTask(horizon, horizon=horizon)
    forecast, model = horizon * sum_last_axis(history) / history.shape[1], None
    if forecaster is not None:
        if (least := warm_up(node.forecaster, history.shape[1], 1)) > history.shape[1]:
            raise InputError(
                f"demand is too short for the forecaster; give at least {least} values"
            )
        model = fitted(node.forecaster, history, asked)
        made = np.stack([model.update(values.copy()) for values in history.T], axis=1)
        forecast, made = sum_last_axis(made[:, -1]), made[:, least - 1 :]

    target = Target(np.full(lanes, node.service_level), interval, for_fill_rate)
    task = SafetyStockTask(
        target, interval, node.forecaster, asked, partial(ask_model, model), lanes
    )
    in_sample = Errors(by_step, sum_last_axis(by_step), None, history, made)
    estimate = fresh(estimator).start(in_sample, task)
    units = np.array(estimate.safety_stock(forecast))
    for note in dict.fromkeys(filter(None, notes(estimate) or ())):
        warnings.warn(note, stacklevel=2)
    return units if SafetyStockTraits(estimator).pools else float(units[0])


def _table(name: str, values: ArrayLike, per_item: bool, most_axes: int) -> Array:
    """With a first axis for items."""
    try:
        table = np.array(values if per_item else [values], dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, in rows of equal length") from None
    if not table.size or not 1 <= table.ndim - 1 <= most_axes:
        wanted = "a list of numbers" + (" for each item" if per_item else "")
        raise InputError(f"{name} has shape {np.shape(values)}; give {wanted}")
    if np.abs(as_series(name, table.ravel())).max() > 1e100:
        raise InputError(f"{name} holds a number beyond 1e100; use larger units")
    return read_only(table)
