"""Demand with a constant mean and a variance that changes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from chainsim.base.arrays import Array, Indices
from chainsim.base.errors import SettingError
from chainsim.base.kernels import kernel
from chainsim.base.random_streams import BLOCK, Streams, block_lengths
from chainsim.base.settings import REQUIRED, Number, Whole, setting, shown
from chainsim.demand.normal import AroundMean

SomePeriods = tuple[Annotated[Whole, Field(ge=0, le=10**9)], ...]
ASCENDING = "a list of periods in ascending order, counted from 0 with training, such as [250, 450]"


def require_ascending(periods: Sequence[int]) -> None:
    if any(earlier >= later for earlier, later in pairwise(periods)):
        raise SettingError("at", f"is {shown(periods)}; give {ASCENDING}")


class GarchDemand(AroundMean):
    """Normal shocks whose variance is omega + alpha × the last shock² + beta × the last variance.

    It starts from the long-run variance, omega / (1 − alpha − beta), and runs unseen for 512
    periods. A negative value becomes zero, and the replication is noted.
    """

    kind: Literal["garch"] = "garch"
    omega: Number = setting(
        REQUIRED, "The constant of the variance", give="a positive number", gt=0, le=1e100
    )
    alpha: Number = setting(
        REQUIRED, "The weight of the last squared shock", give="a fraction, such as 0.1", ge=0, lt=1
    )
    beta: Number = setting(
        REQUIRED, "The weight of the last variance", give="a fraction, such as 0.8", ge=0, lt=1
    )

    @model_validator(mode="after")
    def _has_a_variance(self) -> Self:
        if self.alpha + self.beta >= 1:
            problem = f"is {self.beta:g}, so the variance has no long-run value"
            raise SettingError("beta", f"{problem}; keep alpha + beta below 1")
        return self

    def shocks(self, streams: Streams, periods: int) -> Iterator[Array]:
        normals = streams.normals("demand", self.correlation, unseen=BLOCK)
        variances = np.full(len(streams.replications), self.omega / (1 - (self.alpha + self.beta)))

        def block(length: int) -> Array:
            values = normals(length)
            _scale_in_place(self.omega, self.alpha, self.beta, variances, values)
            return values

        block(BLOCK)
        return map(block, block_lengths(periods))


@kernel
def _scale_in_place(
    omega: float, alpha: float, beta: float, variances: Array, values: Array
) -> None:
    for row in range(len(values)):
        for t in range(values.shape[1]):
            values[row, t] = shock = values[row, t] * np.sqrt(variances[row])
            variances[row] = omega + alpha * shock * shock + beta * variances[row]


class Regimes(AroundMean):
    """Normal values whose standard deviation switches between those of `sigmas`.

    With `switch_probability` it starts in a random regime and moves to any other with equal chance.
    With `at` it starts in the first and takes them in turn, over and over. A negative value becomes
    zero, and the replication is noted.
    """

    kind: Literal["regimes"] = "regimes"
    sigmas: tuple[Annotated[Number, Field(ge=0, le=1e100)], ...] = setting(
        REQUIRED,
        "The standard deviation in each regime",
        give="a list of two or more numbers, none negative, such as [25, 50]",
        min_length=2,
    )
    switch_probability: Number | None = setting(
        None, "The chance of a switch in each period", give="a fraction, such as 0.02", gt=0, le=1
    )
    at: SomePeriods | None = setting(
        None, "Instead, the periods in which a new regime begins", give=ASCENDING, min_length=1
    )

    @model_validator(mode="after")
    def _switches_one_way(self) -> Self:
        if self.at is None and self.switch_probability is None:
            mend = "give a fraction, such as 0.02, or list the periods of the switches in `at`"
            raise SettingError("switch_probability", f"is missing; {mend}")
        if self.at is not None and self.switch_probability is not None:
            raise SettingError("at", "is set, and so is switch_probability; remove one of the two")
        require_ascending(self.at or ())
        return self

    def shocks(self, streams: Streams, periods: int) -> Iterator[Array]:
        normals, sigmas = streams.normals("demand", self.correlation), np.array(self.sigmas)
        for regimes in self._regimes(streams, periods):
            yield sigmas[regimes % len(sigmas)] * normals(regimes.shape[-1])

    def _regimes(self, streams: Streams, periods: int) -> Iterator[Indices]:
        """Blocks of numbers whose remainder is the regime."""
        if (chance := self.switch_probability) is None:
            for start in range(0, periods, BLOCK):
                block = np.arange(start, min(start + BLOCK, periods))
                yield np.searchsorted(self.at or (), block, side="right")
            return
        generators, others = streams.generators("regime"), len(self.sigmas) - 1
        regimes = np.array([[generator.integers(others + 1)] for generator in generators])
        for length in block_lengths(periods):
            draws = np.array([generator.random(length) for generator in generators])
            jumps = (draws < chance) * (1 + np.minimum(draws, chance) / chance * others)
            regimes = regimes[:, -1:] + np.cumsum(jumps.astype(np.int64), axis=1)
            yield regimes
