"""What the estimators that learn from a window of lead-time errors have in common."""

from typing import ClassVar

import numpy as np

from chainsim.base.arrays import ROUNDING, Array, Mask
from chainsim.base.settings import Spec, Whole, setting
from chainsim.safety_stock.base import Errors, SafetyStockTask
from chainsim.safety_stock.errors.recent import RecentErrors, root_mean_square

TOO_FEW, FLAT, FAILED = "too few errors", "flat errors", "a failed fit"


class Windowed(Spec):
    """An estimator that needs `fewest_errors` of the recent errors of whole lead times."""

    window: Whole = setting(
        250,
        "The most errors that it keeps; those of the run displace those of training",
        give="a whole number, from 20 to 10,000",
        ge=20,
        le=10_000,
    )
    fixed_after: Whole | None = setting(
        None,
        "Periods of the run after which its window takes no more errors; never if absent",
        give="a whole number of periods, such as the burn-in; 0 keeps the fit of training",
        ge=0,
        le=10**8,
    )
    fewest_errors: ClassVar[int] = 10
    uses_steps: ClassVar[bool] = False


class Learning:
    """The window of one estimate, when it closes, and the fallback to a constant variance."""

    def __init__(self, name: str, spec: Windowed, in_sample: Errors, task: SafetyStockTask) -> None:
        assert in_sample.cumulative is not None
        self.recent = RecentErrors(in_sample.cumulative, spec.window)
        self.periods = 0
        self._name, self._spec, self._target = name, spec, task.target
        self._sigma: Array | None = None
        lanes = len(in_sample.cumulative)
        self.fallen: Mask = np.zeros(lanes, dtype=bool)
        self._ever = {reason: self.fallen.copy() for reason in (TOO_FEW, FLAT, FAILED)}

    @property
    def has_enough(self) -> bool:
        return self.recent.count >= self._spec.fewest_errors

    def take(self, errors: Errors) -> bool:
        """Count a period, and say whether it put an error in the window."""
        self.periods += 1
        last = self._spec.fixed_after
        if errors.cumulative is None or (last is not None and self.periods > last):
            return False
        self.recent.add(errors.cumulative)
        self._sigma = None
        return True

    def screen(self) -> Array:
        """The window's errors. Lanes where they are too few or flat fall back; no others do."""
        errors = self.recent.values()
        self.fallen = np.zeros(len(errors), dtype=bool)
        if self.has_enough:
            spread, size = errors.max(axis=1) - errors.min(axis=1), root_mean_square(errors)
            self.fall_back((spread <= ROUNDING * size) | (size == 0), FLAT)
        else:
            self.fall_back(~self.fallen, TOO_FEW)
        return errors

    def fall_back(self, lanes: Mask, reason: str) -> None:
        self.fallen = self.fallen | lanes
        self._ever[reason] |= lanes

    def or_fallback(self, stocks: Array, forecast: Array) -> Array:
        """`stocks`, but normal errors with the window's mean square where a lane fell back."""
        if not self.fallen.any():
            return stocks
        if self._sigma is None:
            self._sigma = root_mean_square(self.recent.values())
        return np.where(self.fallen, self._target.of_normal(self._sigma, forecast), stocks)

    def notes(self) -> list[str]:
        """For each lane, every reason for which it fell back at any time."""
        by_lane = zip(*self._ever.values(), strict=True)
        reasons = ([r for r, met in zip(self._ever, lane, strict=True) if met] for lane in by_lane)
        text = f"{self._name} safety stock fell back on a constant variance, because of "
        return [text + " and ".join(each) if each else "" for each in reasons]
