"""What a source of customer demand must do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from chainsim.base.arrays import Array
from chainsim.base.random_streams import Streams
from chainsim.base.settings import Number, Spec, setting
from chainsim.base.traits import Traits
from chainsim.theory.arima import ArimaParameters, Differencing


@dataclass(frozen=True)
class Realisation:
    """The demand of some replications.

    Attributes:
        blocks: Consecutive arrays of `(replications, some periods)`, from period 0.
        true_models: For each replication, the process behind it, where that is known.
        notes: For each replication, what was done to its values, or "".
    """

    blocks: Iterable[Array]
    true_models: Sequence[ArimaParameters] | None = None
    notes: Sequence[str] | None = None


class Demand(Protocol):
    """Customer demand. `DemandTraits` lists the attributes that it may set."""

    def generate(self, streams: Streams, periods: int) -> Realisation:
        """`periods` values for each of `streams.replications`."""
        ...


class DemandTraits(Traits):
    """What a demand may set, and what holds if it does not."""

    season_length: int = 1
    """Periods in a season, which is passed on to forecasters."""
    has_true_model: bool = True
    """If not, a forecaster that needs the process behind it is refused before the run."""


class Correlated(Spec):
    """A process whose shocks can move with those of other nodes."""

    correlation: Number = setting(
        0.0,
        "Of its normal shocks with those of every other node that has the same value",
        give="a fraction from 0 to 1, such as 0.5",
        ge=0,
        le=1,
    )


def constant_mean(mean: float, streams: Streams) -> list[ArimaParameters]:
    """The true models of demand whose past says nothing about its mean."""
    none = np.empty(0)
    model = ArimaParameters(none, none, none, none, Differencing(), mean)
    return [model] * len(streams.replications)
