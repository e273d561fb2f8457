"""From a series to a fitted ARIMA model, with its order chosen automatically or given."""

import math
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arguments import as_series, whole_number
from chainsim.base.arrays import Array
from chainsim.base.errors import InputError
from chainsim.forecasting.arima.differencing import SeasonalTest, choose_differencing, is_flat
from chainsim.forecasting.arima.estimation import fit_conditional, fit_exact
from chainsim.forecasting.arima.model import ArimaModel
from chainsim.forecasting.arima.residuals import Shape, split
from chainsim.forecasting.arima.search import FINAL, RANKING, Limits, select
from chainsim.theory.arima import ArimaParameters, Differencing

LAUNCH = 8
SHORT_SERIES = 15
"""Below this length the limit of n/3 rules out some of the usual orders."""


def auto_arima(
    y: ArrayLike,
    season_length: int = 1,
    *,
    seasonal_test: SeasonalTest = "stl",
    max_order: int = 5,
    max_seasonal_order: int = 2,
    exclude: tuple[int, ...] | None = None,
) -> ArimaModel:
    """Choose and fit a seasonal ARIMA model by the method of Hyndman and Khandakar (2008).

    Args:
        y: The series, oldest value first.
        season_length: Periods in a season; 1 for none.
        seasonal_test: What decides on a seasonal difference: the strength of an `"stl"`
            decomposition, or a `"friedman"` test at 5% on the detrended series.
        max_order: The most AR terms, and the most MA terms.
        max_seasonal_order: The same for seasonal terms.
        exclude: An order (p, d, q, P, D, Q) that the search may not choose.

    Returns:
        The model with the lowest AICc that the stepwise search finds, fitted by exact likelihood.
        A series that is flat or short gets a simpler model, and `note` says so.

    Raises:
        InputError: If the series is empty or has a missing value.

    Example:
        >>> model = auto_arima(range(1, 101))
        >>> model.order, model.forecast(2).round().tolist()
        ((0, 1, 0), [101.0, 102.0])
    """
    series = as_series("y", y)
    n = len(series)
    if n == 0:
        raise InputError("y is empty; give at least one value")
    if seasonal_test not in get_args(SeasonalTest):
        raise InputError(f'seasonal_test is {seasonal_test!r}; give "stl" or "friedman"')
    season_length = whole_number("season_length", season_length, 1)
    order = min(whole_number("max_order", max_order, 0), n // 3)
    seasonal_order = whole_number("max_seasonal_order", max_seasonal_order, 0)
    seasonal_order = min(seasonal_order, n // (3 * season_length)) if season_length > 1 else 0
    if seasonal_order:
        order = min(order, season_length - 1)  # Longer lags would overlap the seasonal ones.

    if _is_launch(series):
        walk = _Scaled(series, Differencing(1, 0, season_length))
        note = "flat until its last few values, so the last one is forecast"
        return walk.model((0, 0, 0, 0, 0, season_length), np.empty(0), note)
    differencing = choose_differencing(series, season_length, seasonal_test)
    constant = differencing.d + differencing.seasonal_d < 2
    scaled = _Scaled(series, differencing)
    if scaled.flat:
        return scaled.without_terms("no variation is left to model, so the pattern is continued")
    if not differencing.span and _has_one_spike(series):
        return scaled.without_terms("all values but one are equal, so the mean is used")
    excluded = None
    if exclude is not None:
        if len(exclude) != 6:
            raise InputError(f"exclude is {exclude!r}; give six numbers: p, d, q, P, D and Q")
        if tuple(exclude[1::3]) == differencing[:2]:
            excluded = exclude[0], exclude[2], exclude[3], exclude[5]
    limits = Limits(order, seasonal_order, constant, season_length, excluded)
    best = select(scaled.views, limits, approximate=n > 150 or season_length > 12)
    if best is None or (constant and len(scaled.views[0]) < 4):
        return scaled.without_terms("too few values to compare models, so the mean is used")
    note = ""
    if season_length > 1 and n <= 2 * season_length:
        note = "no more than two seasons of data, so the season is not modelled"
    elif n < SHORT_SERIES:
        note = "few values, so only small models were tried"
    return scaled.model(best.shape, best.coefficients, note)


def fit_arima(series: Array, shape: Shape, differencing: Differencing) -> ArimaModel:
    """Fit a given order by exact likelihood, from the better of two starting points."""
    scaled = _Scaled(series, differencing)
    if scaled.flat and (shape[4] or not scaled.centre):
        return scaled.without_terms("no variation is left to model, so the pattern is continued")
    values = scaled.views[shape[4]]
    start, _ = fit_conditional(values, shape, RANKING)
    fits = [fit_exact(values, shape, x, FINAL) for x in (start, np.zeros_like(start))]
    if not (fits := [fit for fit in fits if fit[1] < math.inf]):
        return scaled.without_terms("the given order could not be fitted, so the mean is used")
    return scaled.model(shape, min(fits, key=lambda fit: fit[1])[0], "")


def _is_launch(series: Array) -> bool:
    """A long flat start, then a few values: too few to estimate any coefficient from."""
    changed = np.flatnonzero(series != series[0])
    return len(changed) > 1 and len(series) - int(changed[0]) <= min(LAUNCH, len(series) // 3)


def _has_one_spike(series: Array) -> bool:
    return any(np.count_nonzero(series != usual) == 1 for usual in series[:2])


class _Scaled:
    """The differenced series in units of its own spread, so that the units change no choice."""

    def __init__(self, series: Array, differencing: Differencing) -> None:
        self._series, self._differencing = series, differencing
        differenced = differencing.apply(series)
        self.flat = is_flat(differenced, float(np.abs(series).max()))
        self.centre = float(differenced[-1] if self.flat else differenced.mean())
        centred = differenced - self.centre
        self._unit = abs(self.centre) or 1.0 if self.flat else float(np.abs(centred).max())
        self.views = differenced / self._unit, centred / self._unit

    def model(self, shape: Shape, x: Array, note: str) -> ArimaModel:
        mean = self.centre + float(x[-1]) * self._unit if shape[4] else 0.0
        parameters = ArimaParameters(*split(x, shape), self._differencing, mean)
        return ArimaModel(parameters, bool(shape[4]), self._series, note)

    def without_terms(self, note: str) -> ArimaModel:
        return self.model((0, 0, 0, 0, 1, self._differencing.season_length), np.zeros(1), note)
