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
        self._lags = padded([differencing.lags for differencing in self.differencing])
        self._recent = np.zeros_like(self._lags)

    def update(self, demand: Array) -> Array:
        forecasts = np.empty((len(demand), self._steps))
        _roll(
            np.ascontiguousarray(demand),
            self._seen,
            (self._tables, self._sizes, self._variances, self._means),
            (self._lags, self._spans, self._recent),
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
    filters: tuple[Array, Indices, Array, Array],
    differences: tuple[Array, Indices, Array],
    forecasts: Array,
) -> None:
    """Difference the new value, filter it, forecast, and undo the differences.

    `recent` holds each lane's last values, newest first. Until there are enough of them to take a
    difference, the forecast is the last value.
    """
    tables, sizes, variances, means = filters
    lags, spans, recent = differences
    steps = forecasts.shape[1]
    stationary = np.empty(steps)
    for lane in range(len(demand)):
        size, span, value = sizes[lane], spans[lane], demand[lane]
        for i in range(span - 1, -1, -1):
            value -= lags[lane, i] * recent[lane, i]
            recent[lane, i] = recent[lane, i - 1] if i else demand[lane]
        if seen >= span:
            variances[lane] = advance(tables[lane], size, variances[lane], value - means[lane])
        for step in range(steps):
            value = tables[lane, STATE, step] if step < size else 0.0
            for i in range(min(step, size)):
                value += tables[lane, AR, i] * stationary[step - 1 - i]
            stationary[step] = value
            value += means[lane]
            for i in range(span):
                if lags[lane, i] != 0.0:
                    past = forecasts[lane, step - 1 - i] if i < step else recent[lane, i - step]
                    value += lags[lane, i] * past
            forecasts[lane, step] = value if seen + 1 >= span else demand[lane]
