"""Independent demand that is skewed, whole-numbered or often zero."""

import math
from collections.abc import Callable
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.random_streams import Streams, block_lengths
from chainsim.base.settings import REQUIRED, Number, setting
from chainsim.demand.base import Correlated, Realisation, constant_mean

LARGEST_EXACT_MEAN = 1e4
"""Beyond this, rounding could give our quicker Poisson values other numbers than NumPy's."""


def _positive(meaning: str) -> Any:
    return setting(REQUIRED, meaning, give="a number from 1e-50 to 1e50", ge=1e-50, le=1e50)


def _count(meaning: str) -> Any:
    return setting(REQUIRED, meaning, give="a number from 1e-9 to 1e12", ge=1e-9, le=1e12)


def correlated_ranks(streams: Streams, purpose: str, correlation: float) -> Callable[[int], Array]:
    """Correlated values between 0 and 1: a Gaussian copula."""
    from scipy.special import ndtr

    normals = streams.normals(purpose, correlation)
    return lambda count: np.clip(ndtr(normals(count)), 1e-15, 1 - 1e-15)


class Independent(Correlated):
    """Values that are drawn one by one from a distribution with this `mean`."""

    family: ClassVar[str]
    """Its name in `scipy.stats`."""
    mean: Number

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        raise NotImplementedError

    def parameters(self) -> dict[str, float]:
        """As `scipy.stats` names them."""
        raise NotImplementedError

    def generate(self, streams: Streams, periods: int) -> Realisation:
        lengths, models = block_lengths(periods), constant_mean(self.mean, streams)
        if self.correlation:
            import scipy.stats

            quantile = getattr(scipy.stats, self.family)(**self.parameters()).ppf
            ranks = map(correlated_ranks(streams, "demand", self.correlation), lengths)
            return Realisation(map(quantile, ranks), models)
        generators = streams.generators("demand")
        blocks = (np.array([self.draw(each, length) for each in generators]) for length in lengths)
        return Realisation(blocks, models)


class LogNormal(Independent):
    """Independent log-normal values. `mean` and `sigma` are those of demand, not of its log."""

    kind: Literal["lognormal"] = "lognormal"
    mean: Number = _positive("Mean")
    sigma: Number = _positive("Standard deviation")
    family: ClassVar[str] = "lognorm"

    def parameters(self) -> dict[str, float]:
        variance = math.log1p((self.sigma / self.mean) ** 2)
        return {"scale": self.mean * math.exp(-variance / 2), "s": math.sqrt(variance)}

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        median, spread = self.parameters().values()
        return generator.lognormal(math.log(median), spread, count)


class Gamma(Independent):
    """Independent gamma values, with shape (mean / sigma)² and scale sigma² / mean."""

    kind: Literal["gamma"] = "gamma"
    mean: Number = _positive("Mean")
    sigma: Number = _positive("Standard deviation")
    family: ClassVar[str] = "gamma"

    def parameters(self) -> dict[str, float]:
        return {"a": (self.mean / self.sigma) ** 2, "scale": self.sigma**2 / self.mean}

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        shape, scale = self.parameters().values()
        return generator.gamma(shape, scale, count)


class Poisson(Independent):
    """Independent whole numbers whose variance equals their mean."""

    kind: Literal["poisson"] = "poisson"
    mean: Number = _count("Mean")
    family: ClassVar[str] = "poisson"

    def parameters(self) -> dict[str, float]:
        return {"mu": self.mean}

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        return generator.poisson(self.mean, count).astype(float)

    def generate(self, streams: Streams, periods: int) -> Realisation:
        if self.correlation or self.mean > LARGEST_EXACT_MEAN:
            return super().generate(streams, periods)
        blocks = map(streams.poissons("demand", self.mean), block_lengths(periods))
        return Realisation(blocks, constant_mean(self.mean, streams))


class NegativeBinomial(Independent):
    """Independent whole numbers whose variance exceeds their mean."""

    kind: Literal["negative_binomial"] = "negative_binomial"
    mean: Number = _count("Mean")
    sigma: Number = _count("Standard deviation; above the square root of the mean")
    family: ClassVar[str] = "nbinom"

    @model_validator(mode="after")
    def _is_overdispersed(self) -> Self:
        if self.sigma**2 <= self.mean:
            mend = f"give more than √mean, which is {math.sqrt(self.mean):.6g}, or use poisson"
            raise SettingError("sigma", f"is {self.sigma:g}; {mend}")
        return self

    def parameters(self) -> dict[str, float]:
        return {"n": self.mean**2 / (self.sigma**2 - self.mean), "p": self.mean / self.sigma**2}

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        successes, chance = self.parameters().values()
        return generator.negative_binomial(successes, chance, count).astype(float)


class Intermittent(Correlated):
    """Zero in most periods. Otherwise 1 plus a Poisson number, so that it averages `mean_size`.

    `correlation` ties the periods in which there is demand, not its size.
    """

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
        chances, sizes = streams.generators("occurrence"), streams.generators("demand")
        ranks = (
            correlated_ranks(streams, "occurrence", self.correlation) if self.correlation else None
        )

        def block(length: int) -> Array:
            draws = ranks(length) if ranks else np.array([each.random(length) for each in chances])
            extra = np.array([each.poisson(self.mean_size - 1, length) for each in sizes])
            return np.asarray((draws < self.probability) * (1.0 + extra))

        models = constant_mean(self.probability * self.mean_size, streams)
        return Realisation(map(block, block_lengths(periods)), models)
