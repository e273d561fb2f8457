"""Estimates of the variance of lead-time forecast errors from their mean squares.

The first three are those of section 2.4 of the thesis. With a random lead time, each is the mean
over its lengths: `sum` and `cumulative` are then Strategies 1 and 2 of Babai and others (2021).
"""

from collections.abc import Callable, Sequence
from typing import ClassVar, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from chainsim.base.arrays import Array, sum_last_axis
from chainsim.base.kernels import kernel
from chainsim.base.settings import Flag, Spec, setting
from chainsim.base.traits import Traits
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask
from chainsim.theory.errors import cumulative_variances, expected_over, weighted_variance
from chainsim.theory.interval import Interval

IN_SAMPLE_WEIGHT = 50
"""The most errors that the in-sample mean square counts as. Each new error displaces one."""


class Variance(Protocol):
    """A running estimate of the error variance, given the length of the interval."""

    def update(self, errors: Errors) -> None: ...

    def value(self) -> Array: ...


class VarianceTraits(Traits):
    """What an estimate of the variance may have."""

    notes: Sequence[str] | None = None
    """A text for each lane, empty unless it fell back on something simpler."""
    degrees_of_freedom: int | None = None
    """If set, errors follow Student's t."""


class NormalErrors(Spec):
    """An estimator that takes errors to be normal, with a variance that it keeps track of."""

    lead_time_variance: Flag = setting(
        True,
        "Whether to add the variance that a random lead time brings by itself",
        give="true or false",
    )

    def variance(self, in_sample: Errors, task: SafetyStockTask) -> Variance:
        raise NotImplementedError

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        interval = task.interval
        spread = interval.variance / interval.mean**2 if self.lead_time_variance else 0.0
        return _NormalEstimate(self.variance(in_sample, task), task, spread)


class _NormalEstimate:
    def __init__(self, variance: Variance, task: SafetyStockTask, spread: float) -> None:
        self._variance, self._target, self._spread = variance, task.target, spread
        self.update = variance.update
        self._traits = VarianceTraits(variance)
        self.notes = self._traits.notes

    def safety_stock(self, forecast: Array) -> Array:
        variance = self._variance.value()
        if self._spread:
            variance = variance + self._spread * forecast * forecast
        if degrees_of_freedom := self._traits.degrees_of_freedom:
            return self._target.of_student(np.sqrt(variance), degrees_of_freedom, forecast)
        return self._target.of_variance(variance, forecast)


class Regular(NormalErrors):
    """The one-step mean squared error times the protection interval, as textbooks have it."""

    kind: Literal["regular"] = "regular"

    def variance(self, in_sample: Errors, task: SafetyStockTask) -> Variance:
        return MeanSquares(one_step, in_sample, [task.interval.squared_cover.sum()])


class SumOfVariances(NormalErrors):
    """The sum of the mean squared errors at each step of the protection interval.

    It sees that errors grow with the step, but not that they are correlated.
    """

    kind: Literal["sum"] = "sum"

    def variance(self, in_sample: Errors, task: SafetyStockTask) -> Variance:
        return MeanSquares(lambda errors: errors.by_step, in_sample, task.interval.squared_cover)


class CumulativeErrors(NormalErrors):
    """The mean squared error of whole lead-time forecasts.

    Scaling the one-step variance by the lead time ignores the covariance between errors at
    different steps. Measuring their sum captures it without assuming a demand model.
    """

    kind: Literal["cumulative"] = "cumulative"
    uses_steps: ClassVar[bool] = False

    def variance(self, in_sample: Errors, task: SafetyStockTask) -> Variance:
        return cumulative_mean_squares(in_sample, task.interval)


class ExactVariance(NormalErrors):
    """The one-step mean squared error times the factor that the fitted model implies.

    The factor is the sum of the error covariance matrix (section 2.3 of the thesis). For `ses` it
    is H·(1 + α(H − 1) + α²(H − 1)(2H − 1)/6). It is right if the model is. A forecaster that
    implies no covariances gets `cumulative`, with a note.
    """

    kind: Literal["exact"] = "exact"
    needs: ClassVar[tuple[str, ...]] = ("demand", "forecaster")

    def variance(self, in_sample: Errors, task: SafetyStockTask) -> Variance:
        interval = task.interval
        if (psi := task.ask_model("psi_weights", interval.longest)) is not None:
            if interval.portions:
                factor = weighted_variance(psi, interval.cover)
            else:
                factor = expected_over(interval.probabilities, cumulative_variances(psi))
            return MeanSquares(one_step, in_sample, [1.0], factor)
        fallback = cumulative_mean_squares(in_sample, interval)
        note = "the forecaster implies no error covariances, so cumulative errors are used"
        fallback.notes = [note] * len(in_sample.by_step)
        return fallback


def one_step(errors: Errors) -> Array:
    return errors.by_step[..., :1]


def cumulative_mean_squares(
    in_sample: Errors, interval: Interval, chances: Array | None = None
) -> "MeanSquares":
    """Σ chance of a length × the mean squared error of totals of that length."""
    if chances is None:
        chances = interval.probabilities

    def totals(errors: Errors) -> Array:
        if errors.by_length is not None:
            return errors.by_length
        return (
            errors.by_step[..., :0] if errors.cumulative is None else errors.cumulative[..., None]
        )

    weights = np.ones(1) if interval.portions else chances[-totals(in_sample).shape[-1] :]
    return MeanSquares(totals, in_sample, weights)


class MeanSquares:
    """Σ weight × mean square, over the columns of errors that `pick` selects."""

    notes: Sequence[str] | None = None

    def __init__(
        self,
        pick: Callable[[Errors], Array],
        in_sample: Errors,
        weights: ArrayLike,
        scale: Array | None = None,
    ) -> None:
        """`weights` has one entry for each column, and `scale` a factor for each lane."""
        self._pick, errors = pick, pick(in_sample).T
        origins = errors.shape[1]
        self._in_sample = sum_last_axis(np.square(errors).swapaxes(1, 2)) / origins
        self._start = min(origins, IN_SAMPLE_WEIGHT)
        self._squares = np.zeros_like(self._in_sample)  # (columns, lanes)
        self._weights, self._scale = np.array(weights, dtype=float), scale
        self._counts = np.zeros(len(self._squares))

    def update(self, errors: Errors) -> None:
        _add_squares(np.ascontiguousarray(self._pick(errors).T), self._squares, self._counts)

    def value(self) -> Array:
        total = _blend(self._squares, self._counts, self._in_sample, self._start, self._weights)
        return total if self._scale is None else total * self._scale


@kernel
def _add_squares(errors: Array, squares: Array, counts: Array) -> None:
    for column in range(len(errors)):
        counts[column] += 1
        for lane in range(errors.shape[1]):
            squares[column, lane] += errors[column, lane] * errors[column, lane]


@kernel
def _blend(squares: Array, counts: Array, in_sample: Array, start: int, weights: Array) -> Array:
    """In-sample errors make up each column's count to `start`."""
    total = np.zeros(squares.shape[1])
    for column in range(len(squares)):
        missing, each = (
            max(start - counts[column], 0.0),
            weights[column] / max(counts[column], start),
        )
        for lane in range(len(total)):
            summed = squares[column, lane]
            if missing:
                summed += missing * in_sample[column, lane]
            total[lane] += summed * each
    return total
