"""Safety stock from the ranks of past lead-time errors, each scaled by the volatility of its time.

Nothing is assumed about the errors' shape, and a biased forecast is corrected too. Scaling makes
errors of calm and rough times comparable, and lets different items share theirs.
"""

from collections import deque
from typing import ClassVar, Literal

import numpy as np

from chainsim.base.arrays import Array, Mask, sum_last_axis
from chainsim.base.settings import Number, Spec, Whole, setting
from chainsim.safety_stock.base import Errors, Estimate, SafetyStockTask, note_where
from chainsim.safety_stock.errors.recent import RecentErrors, root_mean_square
from chainsim.safety_stock.targets import Target, order_statistic

LONG_RUN_SHARE = 0.5
"""The part of the scale that is the long-run mean error, so that a calm spell cannot empty it."""
POOLED_BINS = 200
TOO_FEW = "at times there were too few errors to show the tail that this service level needs"


class ScaledErrors(Spec):
    """What the three conformal estimators have."""

    window: Whole = setting(
        200, "The most errors that are kept", give="a whole number from 2 to 10,000", ge=2, le=10**4
    )
    smoothing: Number = setting(
        0.1,
        "How fast the scale follows the size of one-step errors; 0 for no scaling",
        give="a fraction from 0 to 1, such as 0.1",
        ge=0,
        le=1,
    )


class Conformal(ScaledErrors):
    """The ⌈(n + 1)·α⌉-th smallest of the last n scaled errors, times today's scale.

    If errors are exchangeable, that covers the next one with a chance of at least α.

    An error's scale is the mean of the long-run and the smoothed size of one-step errors at its
    time, widened for a random lead time. Where n is too small for the rank, the largest error is
    raised as a normal tail would be, with a note. A fill rate gets the note, but no tail. Errors
    that are all zero give no safety stock.
    """

    kind: Literal["conformal"] = "conformal"

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _Ranked(self, in_sample, task)


class AdaptiveConformal(ScaledErrors):
    """`conformal`, plus a margin that rises after each miss and falls after each hit.

    The margin stands still only when service is on target. It moves by a bounded step, so unlike
    an adapted quantile level it can never ask for infinite stock.
    """

    kind: Literal["adaptive_conformal"] = "adaptive_conformal"
    step: Number = setting(
        0.1,
        "How far a miss raises the margin, in scales",
        give="a number above 0 and up to 10, such as 0.1",
        gt=0,
        le=10,
    )

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _Steered(_Ranked(self, in_sample, task), self.step, task)


class Pooled(ScaledErrors):
    """`conformal` on the scaled errors of many items together, for histories too short alone.

    The pool is the items, or replications, whose demand starts in the same period. More than
    1,000 are split into equal pools, in their order.

    A pool always runs together, in a trace too, and an item's result depends on the others in it.
    """

    kind: Literal["pooled"] = "pooled"
    pools: ClassVar[bool] = True

    def start(self, in_sample: Errors, task: SafetyStockTask) -> Estimate:
        return _Pool(self, in_sample, task)


class _Ranked:
    """`scale` is today's. A score is an error ÷ the scale at its origin; NaN if that was 0."""

    def __init__(self, spec: ScaledErrors, in_sample: Errors, task: SafetyStockTask) -> None:
        assert in_sample.cumulative is not None
        self._target, self._smoothing = task.target, spec.smoothing
        self._interval = task.interval
        self._rate = sum_last_axis(in_sample.demand) / in_sample.demand.shape[1]
        sizes = np.abs(in_sample.by_step[..., 0])
        self._count = sizes.shape[1]
        self._long_run = self._recent = sum_last_axis(sizes) / self._count
        scales = np.empty_like(sizes)
        for origin, size in enumerate(sizes.T):
            scales[:, origin] = self.scale
            self._recent = self._recent + self._smoothing * (size - self._recent)
        self._scores = RecentErrors(_scaled(in_sample.cumulative, scales), spec.window)
        self._scales = deque([self.scale], maxlen=task.interval.longest)
        self._too_few = np.zeros(len(sizes), dtype=bool)

    @property
    def scale(self) -> Array:
        size = LONG_RUN_SHARE * self._long_run + (1 - LONG_RUN_SHARE) * self._recent
        of_lead_time = self._interval.variance * self._rate**2
        return np.asarray(np.sqrt(self._interval.mean * size**2 + of_lead_time))

    @property
    def notes(self) -> list[str]:
        return note_where(self._too_few.tolist(), TOO_FEW)

    def update(self, errors: Errors) -> None:
        if errors.cumulative is not None:
            self._scores.add(_scaled(errors.cumulative, self._scales[0]))
        size, self._count = np.abs(errors.by_step[:, 0]), self._count + 1
        self._recent = self._recent + self._smoothing * (size - self._recent)
        self._rate = self._rate + self._smoothing * (errors.demand - self._rate)
        moves = (self._smoothing > 0) | (self._long_run == 0)
        self._long_run = self._long_run + moves * (size - self._long_run) / self._count
        self._scales.append(self.scale)

    def safety_stock(self, forecast: Array) -> Array:
        scores = np.nan_to_num(self._scores.values())
        if self._target.is_fill_rate:
            self._too_few |= (scores.shape[1] + 1) * (1 - self._target.level) < 1
            return self._target.of_sample(scores * self.scale[:, None], forecast)
        scores.sort(axis=1)
        quantiles, too_few = _conformal_quantiles(scores, self._target.level)
        self._too_few |= too_few
        return quantiles * self.scale


def _scaled(errors: Array, scales: Array) -> Array:
    return np.asarray(
        np.divide(errors, scales, out=np.full(errors.shape, np.nan), where=scales > 0)
    )


def _conformal_quantiles(ordered: Array, level: Array) -> tuple[Array, Mask]:
    """Where the rank lies beyond the sample, its largest is raised as a normal tail would be."""
    from scipy.special import ndtri

    count = ordered.shape[1]
    rank = np.ceil((count + 1) * level - 1e-9)
    quantiles, beyond = order_statistic(ordered, rank - 1), rank > count
    if beyond.any():
        spread = root_mean_square(ordered)
        tail = spread * (ndtri(level) - ndtri(count / (count + 1)))
        quantiles = np.where(beyond, np.maximum(quantiles, 0.0) + tail, quantiles)
    return quantiles, beyond


class _Pool(_Ranked):
    def __init__(self, spec: ScaledErrors, in_sample: Errors, task: SafetyStockTask) -> None:
        super().__init__(spec, in_sample, task)
        self._size = task.pool

    def safety_stock(self, forecast: Array) -> Array:
        by_pool = self._scores.values().reshape(len(forecast) // self._size, -1)
        pools = [np.sort(each[~np.isnan(each)]) for each in by_pool]
        pools = [scores if len(scores) else np.zeros(1) for scores in pools]
        if self._target.is_fill_rate:
            bins = np.repeat([_bin_means(scores) for scores in pools], self._size, axis=0)
            return self._target.of_sample(bins * self.scale[:, None], forecast)
        levels = self._target.level[:: self._size, None]
        found = [
            _conformal_quantiles(s[None], level) for s, level in zip(pools, levels, strict=True)
        ]
        quantiles, too_few = (np.repeat(each, self._size) for each in zip(*found, strict=True))
        self._too_few |= too_few
        return np.asarray(quantiles * self.scale)


def _bin_means(ordered: Array) -> Array:
    """A smaller sample with the same expected excess over any of its bins' edges."""
    totals = np.r_[0.0, np.cumsum(ordered)]
    edges = np.linspace(0, len(ordered), POOLED_BINS + 1)
    return np.diff(np.interp(edges, np.arange(len(totals)), totals)) * POOLED_BINS / len(ordered)


class _Steered:
    def __init__(self, ranked: _Ranked, step: float, task: SafetyStockTask) -> None:
        self._ranked, self._step = ranked, step
        self._target: Target = task.target
        self._margin = np.zeros(len(task.target.level))
        self._decisions: deque[tuple[Array, Array]] = deque(maxlen=task.interval.longest)

    @property
    def notes(self) -> list[str]:
        return self._ranked.notes

    def update(self, errors: Errors) -> None:
        if errors.cumulative is not None:
            missed = self._target.missed(errors.cumulative, *self._decisions[0])
            steers = self._step * (self._ranked.scale > 0)
            self._margin = self._margin + steers * (missed - (1 - self._target.level))
        self._ranked.update(errors)

    def safety_stock(self, forecast: Array) -> Array:
        units = self._ranked.safety_stock(forecast) + self._margin * self._ranked.scale
        self._decisions.append((units, forecast))
        return units
