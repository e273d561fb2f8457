"""Three estimates of the variance of lead-time forecast errors (section 2.4 of the thesis).

Each multiplies the square root of its estimate by the normal quantile of the service level.
"""

from collections.abc import Callable
from statistics import NormalDist
from typing import Literal

import numpy as np

from chainsim.arrays import Array, sum_last_axis
from chainsim.safety_stock.base import Errors, Estimate
from chainsim.spec import Spec

IN_SAMPLE_WEIGHT = 50
"""The most errors that the in-sample mean square counts as. Each new error displaces one."""


class Regular(Spec):
    """The one-step mean squared error times the protection interval, as textbooks have it."""

    kind: Literal["regular"] = "regular"

    def start(self, in_sample: Errors, service_level: Array) -> Estimate:
        horizon = in_sample.by_step.shape[-1]
        return _MeanSquares(lambda e: e.by_step[..., :1], in_sample, service_level, horizon)


class SumOfVariances(Spec):
    """The sum of the mean squared errors at each step of the protection interval.

    It sees that errors grow with the step, but not that they are correlated.
    """

    kind: Literal["sum"] = "sum"

    def start(self, in_sample: Errors, service_level: Array) -> Estimate:
        return _MeanSquares(lambda e: e.by_step, in_sample, service_level)


class CumulativeErrors(Spec):
    """The mean squared error of whole lead-time forecasts.

    Scaling the one-step variance by the lead time ignores the covariance between errors at
    different steps. Measuring their sum captures it without assuming a demand model.
    """

    kind: Literal["cumulative"] = "cumulative"

    def start(self, in_sample: Errors, service_level: Array) -> Estimate:
        return _MeanSquares(_cumulative, in_sample, service_level)


def _cumulative(errors: Errors) -> Array:
    return errors.by_step[..., :0] if errors.cumulative is None else errors.cumulative[..., None]


class _MeanSquares:
    """z · √(multiple · Σ mean squares), over the columns of errors that `pick` selects."""

    def __init__(
        self,
        pick: Callable[[Errors], Array],
        in_sample: Errors,
        service_level: Array,
        multiple: int = 1,
    ) -> None:
        self._pick = pick
        self._factor = normal_quantiles(service_level) * multiple**0.5
        errors = pick(in_sample).T
        origins = errors.shape[1]
        self._in_sample = sum_last_axis(np.square(errors).swapaxes(1, 2)) / origins
        self._weight = min(origins, IN_SAMPLE_WEIGHT)
        self._squares = np.zeros_like(self._in_sample)  # (columns, lanes)
        self._counts = [0] * len(self._squares)

    def update(self, errors: Errors) -> None:
        for column, values in enumerate(self._pick(errors).T):
            self._squares[column] += values * values
            self._counts[column] += 1

    def safety_stock(self) -> Array:
        variance = np.zeros(len(self._factor))
        for squares, count, start in zip(self._squares, self._counts, self._in_sample, strict=True):
            if count < self._weight:
                squares = squares + (self._weight - count) * start
            variance += squares * (1 / max(count, self._weight))
        return np.asarray(self._factor * np.sqrt(variance))


def normal_quantiles(probabilities: Array) -> Array:
    distinct, which = np.unique(probabilities, return_inverse=True)
    quantiles: Array = np.array([NormalDist().inv_cdf(probability) for probability in distinct])
    return quantiles.take(which)
