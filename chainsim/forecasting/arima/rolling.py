"""Rolling-origin forecasts from ARIMA models with fixed parameters, one model to a lane."""

from collections.abc import Sequence

import numpy as np

from chainsim.base.arrays import Array, Indices, padded
from chainsim.base.kernels import kernel
from chainsim.forecasting.arima.kalman import AR, STATE, advance, start_filter
from chainsim.theory.arima import ArimaParameters
from chainsim.theory.errors import psi_weights


class RollingArima:
    """The exact conditional mean of the next `steps` periods, given all that it has been told."""

    def __init__(
        self, models: Sequence[ArimaParameters], steps: int, notes: Sequence[str] | None = None
    ) -> None:
        self.models = models
        self.notes = notes
        self.differencing = [model.differencing for model in models]
        self._steps = steps
        self._seen = 0
        self._sizes = np.array([max(len(m.expanded_ar), len(m.expanded_ma)) for m in models])
        self._tables = np.zeros((len(models), 4, self._sizes.max() + 1))
        self._variances = np.array(
            [
                start_filter(model.expanded_ar, model.expanded_ma, table)
                for model, table in zip(models, self._tables, strict=True)
            ]
        )
        self._means = np.array([model.mean for model in models], dtype=float)
        self._spans = np.array([differencing.span for differencing in self.differencing])
        self._ar_orders = np.array([len(model.expanded_ar) for model in models])
        weights = padded([differencing.lags for differencing in self.differencing])
        self._recent = np.zeros((len(models), weights.shape[1] + 1))
        # A season's differences have three weights or so among many zeros, so those come first.
        self._counts = np.count_nonzero(weights, axis=1)
        order = np.argsort(weights == 0, axis=1, kind="stable")[:, : self._counts.max()]
        self._lags, self._weights = order + 1, np.take_along_axis(weights, order, axis=1)

    def update(self, demand: Array) -> Array:
        forecasts = np.empty((len(demand), self._steps))
        _roll(
            np.ascontiguousarray(demand),
            self._seen,
            (self._tables, self._sizes, self._ar_orders, self._variances, self._means),
            (self._lags, self._weights, self._counts, self._spans, self._recent),
            forecasts,
        )
        self._seen += 1
        return forecasts

    def psi_weights(self, count: int) -> Array:
        weights = {model: psi_weights(model, count) for model in set(self.models)}
        return np.array([weights[model] for model in self.models])

    def describe(self, lane: int) -> str:
        return str(self.models[lane])


@kernel
def _roll(
    demand: Array,
    seen: int,
    filters: tuple[Array, Indices, Indices, Array, Array],
    differences: tuple[Indices, Array, Indices, Indices, Array],
    forecasts: Array,
) -> None:
    """Difference the new value, filter it, forecast, and undo the differences.

    `recent` is a ring of each lane's last values. Until there are enough of them to take a
    difference, the forecast is the last value.
    """
    tables, sizes, ar_orders, variances, means = filters
    lags, weights, counts, spans, recent = differences
    steps, now = forecasts.shape[1], seen % recent.shape[1]
    stationary = np.empty(steps)
    for lane in range(len(demand)):
        size, span, value = sizes[lane], spans[lane], demand[lane]
        recent[lane, now] = value
        for term in range(counts[lane] - 1, -1, -1):
            value -= weights[lane, term] * recent[lane, now - lags[lane, term]]
        if seen >= span:
            variances[lane] = advance(tables[lane], size, variances[lane], value - means[lane])
        for step in range(steps):
            value = tables[lane, STATE, step] if step < size else 0.0
            for i in range(min(step, ar_orders[lane])):
                value += tables[lane, AR, i] * stationary[step - 1 - i]
            stationary[step] = value
            value += means[lane]
            for term in range(counts[lane]):
                back = step - lags[lane, term]
                past = forecasts[lane, back] if back >= 0 else recent[lane, now + 1 + back]
                value += weights[lane, term] * past
            forecasts[lane, step] = value if seen + 1 >= span else demand[lane]
