"""Independent demand from a table of values and their chances."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.random_streams import Streams, block_lengths
from chainsim.base.settings import REQUIRED, Number, setting
from chainsim.demand.base import Correlated, Realisation, constant_mean
from chainsim.demand.independent import correlated_ranks

NotNegative = Annotated[Number, Field(ge=0, le=1e100)]


class Discrete(Correlated):
    """In each period one of the `values`, drawn independently."""

    kind: Literal["discrete"] = "discrete"
    values: tuple[NotNegative, ...] = setting(
        REQUIRED, "What demand can be", give="a list of numbers, 0 or more", min_length=1
    )
    weights: tuple[NotNegative, ...] | None = setting(
        None, "Their chances, or counts; equal if absent", give="a list of numbers, 0 or more"
    )

    @model_validator(mode="after")
    def _has_one_weight_each(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.values):
            problem = f"has {len(self.weights)} entries; give one for each value"
            raise SettingError("weights", problem)
        if self.weights is not None and not any(self.weights):
            raise SettingError("weights", "are all 0; give at least one value a chance")
        return self

    def generate(self, streams: Streams, periods: int) -> Realisation:
        ascending = np.argsort(self.values, kind="stable")
        values = np.array(self.values)[ascending]
        weights = np.array(self.weights or np.ones(len(values)))[ascending]
        cumulative = np.cumsum(weights)
        steps = cumulative[:-1] / cumulative[-1]
        draw = streams.uniforms("demand")
        ranks = correlated_ranks(streams, "demand", self.correlation) if self.correlation else None
        upcoming = iter(range(periods))

        def block(length: int) -> Array:
            if ranks is not None:
                draws = ranks(length)
            else:
                draws = np.concatenate([draw(next(upcoming)) for _ in range(length)]).T
            return np.asarray(values[steps.searchsorted(draws, side="right")])

        models = constant_mean(float(np.average(values, weights=weights)), streams)
        return Realisation(map(block, block_lengths(periods)), models)
