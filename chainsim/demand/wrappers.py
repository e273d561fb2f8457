"""Events that scale another synthetic demand: promotions and lasting steps."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.random_streams import Streams
from chainsim.base.settings import REQUIRED, Number, Role, Spec, listed, setting
from chainsim.demand.arima import ArimaDemand
from chainsim.demand.base import Demand, DemandTraits, Realisation, constant_mean
from chainsim.demand.discrete import Discrete
from chainsim.demand.independent import (
    Gamma,
    Intermittent,
    LogNormal,
    NegativeBinomial,
    Poisson,
)
from chainsim.demand.normal import Normal
from chainsim.demand.volatile import ASCENDING, GarchDemand, Regimes, SomePeriods, require_ascending

LARGEST_FACTOR = 1e6


def is_synthetic(demand: object) -> bool:
    """Whether it is a built-in process, which makes any number of periods and replications."""
    return type(demand) in SYNTHETIC.kinds.values()


def _synthetic(value: Any) -> Demand:
    if isinstance(value, str | dict) or is_synthetic(value):
        kind = value.get("kind") if isinstance(value, dict) else value
        if kind not in ("file", "series"):
            return SYNTHETIC.resolve(value)
    mend = f"give a table whose kind is one of {listed(SYNTHETIC.kinds)}"
    raise SettingError("", f"is not a synthetic demand; {mend}")


class Wrapper(Spec):
    """A demand that multiplies another. It passes on the other's season and notes."""

    base: Annotated[Demand, PlainValidator(_synthetic)] = setting(
        REQUIRED,
        "The demand that it multiplies",
        give='a synthetic demand, such as { kind = "normal", mean = 100, sigma = 10 }',
    )

    @property
    def season_length(self) -> int:
        return DemandTraits(self.base).season_length

    @property
    def depth(self) -> int:
        return 1 + self.base.depth if isinstance(self.base, Wrapper) else 1


class Promotions(Wrapper):
    """Another demand, multiplied in random periods that no node knows in advance.

    It has a true model only if the mean of its base is constant: not over `arima` or `steps`.
    """

    kind: Literal["promotions"] = "promotions"
    probability: Number = setting(
        REQUIRED,
        "The chance of a promotion in a period",
        give="a fraction, such as 0.1",
        ge=0,
        le=1,
    )
    factor: Number = setting(
        REQUIRED,
        "What a promotion multiplies demand by",
        give="a number from 0 to 1,000,000, such as 3",
        ge=0,
        le=LARGEST_FACTOR,
    )

    @property
    def has_true_model(self) -> bool:
        return not isinstance(self.base, ArimaDemand) and DemandTraits(self.base).has_true_model

    def generate(self, streams: Streams, periods: int) -> Realisation:
        base = self.base.generate(streams, periods)
        generators = streams.generators(f"promotions {self.depth}")

        def promoted(block: Array) -> Array:
            draws = np.array([generator.random(block.shape[1]) for generator in generators])
            return np.where(draws < self.probability, self.factor * block, block)

        models = None
        if self.has_true_model and base.true_models:
            uplift = 1 + self.probability * (self.factor - 1)
            models = constant_mean(base.true_models[0].mean * uplift, streams)
        return Realisation(map(promoted, base.blocks), models, base.notes)


class Steps(Wrapper):
    """Another demand, multiplied by a factor that changes in given periods. No true model."""

    kind: Literal["steps"] = "steps"
    at: SomePeriods = setting(
        REQUIRED, "The periods in which a step begins", give=ASCENDING, min_length=1
    )
    factors: tuple[Annotated[Number, Field(ge=0, le=LARGEST_FACTOR)], ...] = setting(
        REQUIRED,
        "What the base is multiplied by, from each step until the next",
        give="a list of numbers from 0 to 1,000,000, such as [2, 1]",
    )

    @model_validator(mode="after")
    def _pairs_up(self) -> Self:
        require_ascending(self.at)
        if len(self.factors) != len(self.at):
            problem = f"has {len(self.factors)} value(s), but `at` has {len(self.at)}"
            raise SettingError("factors", f"{problem}; give one factor for each step")
        return self

    @property
    def has_true_model(self) -> bool:
        return False

    def generate(self, streams: Streams, periods: int) -> Realisation:
        base, factors = self.base.generate(streams, periods), np.array([1.0, *self.factors])

        def blocks() -> Iterator[Array]:
            end = 0
            for block in base.blocks:
                start, end = end, end + block.shape[1]
                yield block * factors[np.searchsorted(self.at, np.arange(start, end), side="right")]

        return Realisation(blocks(), None, base.notes)


SYNTHETIC = Role[Demand](
    "generate",
    ArimaDemand,
    Normal,
    LogNormal,
    Gamma,
    Poisson,
    NegativeBinomial,
    Intermittent,
    Discrete,
    GarchDemand,
    Regimes,
    Promotions,
    Steps,
)
