"""Simple exponential smoothing."""

from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array, or_zero
from chainsim.base.kernels import kernel
from chainsim.base.settings import Number, Spec, setting
from chainsim.demand.known import with_gaps
from chainsim.forecasting.base import ForecastTask, Model, flat
from chainsim.theory.stationary import smoothing_variance

FEWEST_TO_FIT, USUAL_ALPHA = 4, 0.2
GRID = 20
GOLDEN = (5**0.5 - 1) / 2


class ExponentialSmoothing(Spec):
    """A level that moves a share `alpha` of the way towards each new value.

    The starting level, and `alpha` if it is not given, minimise the squared one-step errors of
    the training window. It passes over the gaps of a file with `skip_gaps`.
    """

    kind: Literal["ses"] = "ses"
    alpha: Number | None = setting(
        None,
        "The smoothing constant; fitted if absent",
        give="a fraction from 0 to 1, such as 0.3",
        ge=0,
        le=1,
    )
    fit_seconds: ClassVar[float] = 3e-5
    per_lane: ClassVar[tuple[str, ...]] = ("alpha",)

    def fit(self, history: Array, task: ForecastTask) -> Model:
        if task.recorded is not None:
            return _LevelWithGaps(history, task, self.alpha)
        return _Level(*fit_levels(history, self.alpha), task.steps, history.shape[1])


def fit_levels(history: Array, alpha: float | None = None) -> tuple[Array, Array]:
    """Each lane's alpha and starting level."""
    history = np.ascontiguousarray(history)
    alphas = _best_alphas(history) if alpha is None else np.full(len(history), alpha)
    return alphas, _best_starts(history, alphas)


class _Level:
    def __init__(self, alphas: Array, starts: Array, steps: int, trained: int) -> None:
        self._alphas, self._level, self._steps = alphas, starts, steps
        self._seen, self._trained = 0, trained

    def update(self, demand: Array) -> Array:
        self._seen += 1
        self._level = _smoothed(self._level, self._alphas, demand)
        return flat(self._level, self._steps)

    def psi_weights(self, count: int) -> Array:
        return np.where(np.arange(count) > 0, self._alphas[:, None], 1.0)

    def level_variance(self) -> Array:
        """The fitted start averages the training window with weights (1 − α)^k."""
        decay = (1 - self._alphas) ** 2
        of_start = np.full(len(decay), 1 / self._trained)
        np.divide(1 - decay, 1 - decay**self._trained, out=of_start, where=self._alphas > 1e-9)
        return smoothing_variance(self._alphas, self._seen, of_start)

    def describe(self, lane: int) -> str:
        return f"exponential smoothing, alpha={self._alphas[lane]:.3f}"


class _LevelWithGaps(_Level):
    """A lane with too few records, or only zeros, starts at its first, with a usual alpha."""

    def __init__(self, history: Array, task: ForecastTask, alpha: float | None) -> None:
        assert task.recorded is not None
        self._recorded, self._first_period = task.recorded, task.first_period
        lanes, periods = history.shape
        recorded = task.recorded[task.first_period :][:periods].T
        packed = np.take_along_axis(history, (~recorded).argsort(axis=1, kind="stable"), axis=1)
        records = recorded.sum(axis=1) * (history * recorded != 0).any(axis=1)
        alphas = np.full(lanes, USUAL_ALPHA if alpha is None else alpha)
        starts = np.full(lanes, np.nan)
        for count in np.unique(records[records >= FEWEST_TO_FIT]):
            rows = records == count
            values = np.ascontiguousarray(packed[rows, :count])
            if alpha is None:
                alphas[rows] = _best_alphas(values)
            starts[rows] = _best_starts(values, alphas[rows])
        self._first_error = packed[:, 0] - starts
        super().__init__(alphas, starts, task.steps, periods)

    def update(self, demand: Array) -> Array:
        demand = with_gaps(demand, self._recorded, self._first_period + self._seen)
        self._seen += 1
        moved = np.where(
            np.isnan(self._level), demand, _smoothed(self._level, self._alphas, demand)
        )
        self._level = np.where(np.isnan(demand), self._level, moved)
        return flat(or_zero(self._level), self._steps)

    def first_error(self) -> Array:
        return np.asarray(self._first_error)


@kernel
def _smoothed(levels: Array, alphas: Array, values: Array) -> Array:
    moved = np.empty(len(levels))
    for lane in range(len(levels)):
        moved[lane] = levels[lane] + alphas[lane] * (values[lane] - levels[lane])
    return moved


@kernel
def _profile(series: Array, alpha: float) -> tuple[float, float]:
    """The least sum of squared errors for this alpha, and the starting level that gives it.

    Errors are linear in the starting level, whose weight decays by 1 − alpha each period.
    """
    level, weight = series[0], 1.0
    squares = cross = weights = 0.0
    for value in series:
        error = value - level
        squares += error * error
        cross += error * weight
        weights += weight * weight
        level += alpha * error
        weight = weight * (1 - alpha) if weight > 1e-20 else 0.0
    shift = cross / weights
    return squares - cross * shift, series[0] + shift


@kernel
def _best_starts(history: Array, alphas: Array) -> Array:
    starts = np.empty(len(history))
    for lane in range(len(history)):
        starts[lane] = _profile(history[lane], alphas[lane])[1]
    return starts


@kernel
def _best_alphas(history: Array) -> Array:
    """A grid, because there can be several minima, then golden sections around its best point."""
    alphas = np.empty(len(history))
    for lane in range(len(history)):
        series, best, least = history[lane], 0.0, np.inf
        for point in range(GRID + 1):
            squares = _profile(series, point / GRID)[0]
            if squares < least:
                best, least = point / GRID, squares
        low, high = max(0.0, best - 1 / GRID), min(1.0, best + 1 / GRID)
        for _ in range(20):
            wider_above = high - best > best - low
            trial = best + (1 - GOLDEN) * ((high if wider_above else low) - best)
            squares = _profile(series, trial)[0]
            if squares < least:
                low, high = (best, high) if wider_above else (low, best)
                best, least = trial, squares
            else:
                low, high = (low, trial) if wider_above else (trial, high)
        alphas[lane] = best
    return alphas
