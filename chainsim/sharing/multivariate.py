"""Forecasting from orders and point-of-sale data together (section 4.3 of the thesis).

The node's forecaster is fitted to the orders. Its one-step residuals are regressed on lags up to
H + 1 of the stationary point-of-sale series, chosen stepwise by AICc. The regression's forecast is
undifferenced as the orders are, and added to the forecaster's.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Indices, padded
from chainsim.base.kernels import kernel
from chainsim.base.settings import Spec, Whole, setting
from chainsim.forecasting.arima.differencing import choose_differencing, is_flat
from chainsim.forecasting.base import ForecasterTraits, Model, ModelTraits, describe, fitted
from chainsim.sharing.base import SharedModel, SharingTask, Signals, notes_of
from chainsim.sharing.stepwise import SPARE_ROWS, regress_on_lags
from chainsim.theory.arima import Differencing


class RegressionOnSales(Spec):
    """A strategy that corrects the forecast of the orders with lags of point-of-sale data."""

    horizon: Whole | None = setting(
        None,
        "The H of its lags; the node's own protection interval if absent",
        give="a whole number of periods from 1 to 1,000",
        ge=1,
        le=1000,
    )


class MultivariateSharing(RegressionOnSales):
    """MIS: the regression uses only lags that are already known when the forecast is made.

    The node forecasts its orders, and regresses that model's residuals on lags H and H + 1 of
    point-of-sale data, as far as that has been reported. The data is first made stationary by the
    Friedman and KPSS tests, and lags enter and leave one at a time, by AICc. The regression's
    forecast is undifferenced as the orders are, and added to the forecaster's. If no lag is chosen,
    the result is that of `nis`.
    """

    kind: Literal["mis"] = "mis"
    lags: Literal["horizon", "per_step"] = setting(
        "horizon",
        "One regression on lags H and H + 1, or one for each step j on lags j to H + 1",
        give='"horizon" or "per_step"',
    )

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        task = replace(task, horizon=self.horizon or task.horizon)
        steps = range(1, task.on_orders.steps + 1)
        shortest = 1 if self.lags == "per_step" else task.horizon
        first_lags = [max(step, shortest) for step in steps]
        return _WithSales(history, task, first_lags, sales_model=None)


class ForecastSharing(RegressionOnSales):
    """FIS: the regression may use every lag, with forecasts for those still in the future.

    It works as `mis` does, with lags 1 to H + 1. The stores' promotions inform its forecast of
    sales, as they do that of `uis`.
    """

    kind: Literal["fis"] = "fis"
    first_lag: Whole = setting(
        1, "The shortest lag; 0 lets a period's own sales explain it", give="0 or 1", ge=0, le=1
    )

    def fit(self, history: Signals, task: SharingTask) -> SharedModel:
        task = replace(task, horizon=self.horizon or task.horizon)
        sales_model = fitted(task.forecaster, history.point_of_sale, task.on_sales)
        return _WithSales(history, task, [self.first_lag] * task.on_orders.steps, sales_model)


@dataclass(frozen=True)
class _Regressions:
    """For each lane and step: the weights of lags 0 to H + 1, and the intercept."""

    weights: Array
    intercepts: Array
    notes: list[str]


class _WithSales:
    def __init__(
        self, history: Signals, task: SharingTask, first_lags: list[int], sales_model: Model | None
    ) -> None:
        lanes, season = len(history.orders), task.on_sales.season_length
        season = ForecasterTraits(task.forecaster).season_length or season
        self.model = fitted(task.forecaster, history.orders, task.on_orders)
        self._sales_model = sales_model
        of_orders = list(ModelTraits(self.model).differencing or [Differencing()] * lanes)
        self._of_sales = task.on_sales.fits.each(
            ("stationary", season),
            history.point_of_sale,
            lambda sales: choose_differencing(sales, season, "friedman"),
        )
        self._regressions = _regress(history, task, first_lags, of_orders, self._of_sales)
        self._order_lags = padded([differencing.lags for differencing in of_orders])
        self._sales_lags = padded([differencing.lags for differencing in self._of_sales])
        self._recent = np.zeros_like(self._sales_lags), np.zeros((lanes, task.horizon + 2))
        self._ready = np.array([each.span + task.horizon + 1 for each in self._of_sales])
        self._corrected_lanes = np.flatnonzero(self._regressions.weights.any(axis=(1, 2)))
        self._seen = 0

    @property
    def notes(self) -> list[str] | None:
        return notes_of(self.model, self._sales_model, self._regressions)

    def update(self, signals: Signals) -> Array:
        forecasts = np.array(self.model.update(signals.orders), dtype=float, order="C")
        sales = np.ascontiguousarray(signals.point_of_sale)
        coming = forecasts[:, :0] if self._sales_model is None else self._sales_model.update(sales)
        self._seen += 1
        _correct(
            forecasts,
            (sales, np.array(coming, dtype=float, order="C")),
            (self._regressions.weights, self._regressions.intercepts),
            (self._order_lags, self._sales_lags),
            self._recent,
            self._ready - self._seen,
            self._corrected_lanes,
        )
        return forecasts

    def describe(self, lane: int) -> str:
        weights, intercept = (
            self._regressions.weights[lane, 0],
            self._regressions.intercepts[lane, 0],
        )
        text = describe(self.model, lane)
        if not self._regressions.weights[lane].any():
            return f"{text}; no lag of point-of-sale data improves it"
        terms = "".join(f" {weight:+.3f}·x(t−{k})" for k, weight in enumerate(weights) if weight)
        d, seasonal_d, _ = self._of_sales[lane]
        text += f"; one-step residual = {intercept:.4g}{terms}, where x is point-of-sale data"
        text += f" after {d} plain and {seasonal_d} seasonal difference(s)"
        if self._sales_model is not None:
            text += f", forecast by {describe(self._sales_model, lane)}"
        return text


def _regress(
    history: Signals,
    task: SharingTask,
    first_lags: list[int],
    of_orders: list[Differencing],
    of_sales: list[Differencing],
) -> _Regressions:
    residuals = _one_step_residuals(history.orders, task)
    (lanes, periods), longest = residuals.shape, task.horizon + 1
    weights = np.zeros((lanes, len(first_lags), longest + 1))
    intercepts, remarks = np.zeros((lanes, len(first_lags))), [""] * lanes
    steps_by_lag = {lag: np.equal(first_lags, lag) for lag in first_lags if lag <= longest}
    for lane, (sales, differencing) in enumerate(zip(history.point_of_sale, of_sales, strict=True)):
        # A copy is always writable, so the kernels are compiled for one type of array.
        span, stationary = differencing.span, differencing.apply(sales).copy()
        start = max(span + longest, of_orders[lane].span)
        if periods - start < SPARE_ROWS:
            remarks[lane] = "too few periods to regress on point-of-sale data, so it is not used"
        elif _varies(residuals[lane, start:], history.orders[lane]) and not is_flat(
            stationary, float(np.abs(sales).max())
        ):
            for first_lag, steps in steps_by_lag.items():
                chosen = np.zeros(longest + 1)
                intercepts[lane, steps] = regress_on_lags(
                    residuals[lane, span:], stationary, start - span, first_lag, chosen
                )
                weights[lane, steps] = chosen
    return _Regressions(weights, intercepts, remarks)


def _varies(residuals: Array, orders: Array) -> bool:
    """Whether the residuals are more than the rounding noise of a perfect forecast."""
    return bool(np.abs(residuals).max() > ROUNDING * np.abs(orders).max())


def _one_step_residuals(orders: Array, task: SharingTask) -> Array:
    model = fitted(task.forecaster, orders, replace(task.on_orders, steps=1))
    residuals = np.zeros_like(orders)
    for t in range(1, orders.shape[1]):
        residuals[:, t] = orders[:, t] - model.update(orders[:, t - 1])[:, 0]
    return residuals


@kernel
def _correct(
    forecasts: Array,
    sales: tuple[Array, Array],
    regressions: tuple[Array, Array],
    differences: tuple[Array, Array],
    recent: tuple[Array, Array],
    periods_to_wait: Array,
    lanes: Indices,
) -> None:
    """Add the regression's forecast, undifferenced, to `forecasts` in some `lanes`.

    `sales` is this period's value and the forecasts of the coming ones, of which MIS has none.
    `recent` holds the last values of the sales and of their stationary series, newest first.
    """
    latest, coming = sales
    weights, intercepts = regressions
    order_lags, sales_lags = differences
    levels, stationary = recent
    steps, span = forecasts.shape[1], sales_lags.shape[1]
    ahead, corrections = np.zeros(steps), np.empty(steps)
    for lane in lanes:
        value = latest[lane]
        for i in range(span - 1, -1, -1):
            value -= sales_lags[lane, i] * levels[lane, i]
            levels[lane, i] = levels[lane, i - 1] if i else latest[lane]
        for i in range(stationary.shape[1] - 1, -1, -1):
            stationary[lane, i] = stationary[lane, i - 1] if i else value
        if periods_to_wait[lane] > 0:
            continue
        for step in range(coming.shape[1]):
            ahead[step] = coming[lane, step]
            for i in range(span):
                past = coming[lane, step - 1 - i] if i < step else levels[lane, i - step]
                ahead[step] -= sales_lags[lane, i] * past
        for step in range(steps):
            value = intercepts[lane, step]
            for lag in range(weights.shape[2]):
                lagged = ahead[step - lag] if lag <= step else stationary[lane, lag - step - 1]
                value += weights[lane, step, lag] * lagged
            for i in range(min(step, order_lags.shape[1])):
                value += order_lags[lane, i] * corrections[step - 1 - i]
            corrections[step] = value
            forecasts[lane, step] += value
