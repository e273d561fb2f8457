"""What a safety-stock estimator must do, and the errors that it is told."""

from dataclasses import dataclass
from typing import Protocol

from chainsim.arrays import Array


@dataclass(frozen=True)
class Errors:
    """Forecast errors, as demand less forecast.

    In a period of the run, `by_step[:, i]` is the error of the forecast that was made i + 1
    periods ago for this period, and `cumulative` that of the whole protection interval that has
    just ended. In the first periods `by_step` has fewer columns, and `cumulative` is None.

    In-sample errors have a further axis, for the origin of the forecast: they are
    `(lanes, origins, horizon)` and `(lanes, origins)`.
    """

    by_step: Array
    cumulative: Array | None


class Estimate(Protocol):
    """An estimator's state for some lanes."""

    def update(self, errors: Errors) -> None:
        """Take the out-of-sample errors that this period has revealed."""
        ...

    def safety_stock(self) -> Array:
        """Units to hold above the forecast of the protection interval, `(lanes,)`."""
        ...


class SafetyStock(Protocol):
    """A way to set safety stock.

    It may set `learns = False` if it needs no errors, and so no training data of its own.
    """

    def start(self, in_sample: Errors, service_level: Array) -> Estimate:
        """Begin from the errors of the training window, with a service level for each lane."""
        ...


def learns(estimator: SafetyStock) -> bool:
    return bool(getattr(estimator, "learns", True))
