"""Independent demand that is skewed, whole-numbered or often zero."""

import math
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from chainsim.arrays import Array
from chainsim.demand.base import Realisation, constant_mean
from chainsim.errors import SettingError
from chainsim.randomness import Streams, block_lengths
from chainsim.spec import REQUIRED, Number, Spec, setting


def _positive(meaning: str) -> Any:
    return setting(REQUIRED, meaning, give="a number from 1e-50 to 1e50", ge=1e-50, le=1e50)


def _count(meaning: str) -> Any:
    return setting(REQUIRED, meaning, give="a number from 1e-9 to 1e12", ge=1e-9, le=1e12)


class Independent(Spec):
    """Values that are drawn one by one from a distribution with this `mean`."""

    mean: Number

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        raise NotImplementedError

    def generate(self, streams: Streams, periods: int) -> Realisation:
        generators = streams.generators("demand")
        blocks = (
            np.array([self.draw(generator, length) for generator in generators])
            for length in block_lengths(periods)
        )
        return Realisation(blocks, constant_mean(self.mean, streams))


class LogNormal(Independent):
    """Independent log-normal values. `mean` and `sigma` are those of demand, not of its log."""

    kind: Literal["lognormal"] = "lognormal"
    mean: Number = _positive("Mean")
    sigma: Number = _positive("Standard deviation")

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        variance = math.log1p((self.sigma / self.mean) ** 2)
        return generator.lognormal(math.log(self.mean) - variance / 2, math.sqrt(variance), count)


class Gamma(Independent):
    """Independent gamma values, with shape (mean / sigma)² and scale sigma² / mean."""

    kind: Literal["gamma"] = "gamma"
    mean: Number = _positive("Mean")
    sigma: Number = _positive("Standard deviation")

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        return generator.gamma((self.mean / self.sigma) ** 2, self.sigma**2 / self.mean, count)


class Poisson(Independent):
    """Independent whole numbers whose variance equals their mean."""

    kind: Literal["poisson"] = "poisson"
    mean: Number = _count("Mean")

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        return generator.poisson(self.mean, count).astype(float)


class NegativeBinomial(Independent):
    """Independent whole numbers whose variance exceeds their mean."""

    kind: Literal["negative_binomial"] = "negative_binomial"
    mean: Number = _count("Mean")
    sigma: Number = _count("Standard deviation; above the square root of the mean")

    @model_validator(mode="after")
    def _is_overdispersed(self) -> Self:
        if self.sigma**2 <= self.mean:
            mend = f"give more than √mean, which is {math.sqrt(self.mean):.6g}, or use poisson"
            raise SettingError("sigma", f"is {self.sigma:g}; {mend}")
        return self

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        variance = self.sigma**2
        successes = self.mean**2 / (variance - self.mean)
        return generator.negative_binomial(successes, self.mean / variance, count).astype(float)


class Intermittent(Spec):
    """Zero in most periods. Otherwise 1 plus a Poisson number, so that it averages `mean_size`."""

    kind: Literal["intermittent"] = "intermittent"
    probability: Number = setting(
        REQUIRED, "The chance of demand in a period", give="a fraction, such as 0.3", ge=0, le=1
    )
    mean_size: Number = setting(
        REQUIRED,
        "The mean of demand that is not zero",
        give="a number from 1 to 1e12",
        ge=1,
        le=1e12,
    )

    def generate(self, streams: Streams, periods: int) -> Realisation:
        pairs = list(
            zip(streams.generators("occurrence"), streams.generators("demand"), strict=True)
        )

        def block(length: int) -> Array:
            occurs = np.array([each.random(length) < self.probability for each, _ in pairs])
            extra = np.array([each.poisson(self.mean_size - 1, length) for _, each in pairs])
            return np.asarray(occurs * (1.0 + extra))

        models = constant_mean(self.probability * self.mean_size, streams)
        return Realisation(map(block, block_lengths(periods)), models)
