"""Demand from a seasonal ARIMA process."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from chainsim.base.arrays import Array, padded, sum_last_axis
from chainsim.base.errors import InputError, SettingError
from chainsim.base.kernels import kernel
from chainsim.base.random_streams import Streams, block_lengths
from chainsim.base.settings import REQUIRED, Number, Spec, Whole, setting
from chainsim.demand.base import Correlated, Realisation
from chainsim.theory.arima import ArimaParameters, Differencing
from chainsim.theory.polynomials import roots_outside

WARM_UP = 200
WARM_UP_SEASONS = 10
LONGEST_SETTLING = 1_000_000
DRAWS_FOR_STATIONARITY = 1000
MOST_LAGS = 5000
TERMS = ("ar", "ma", "seasonal_ar", "seasonal_ma")


class Uniform(Spec):
    """A coefficient that is drawn once for each replication."""

    uniform: tuple[Number, Number] = setting(
        REQUIRED, "The range", give="the lowest value, then the highest, such as [0.0, 0.9]"
    )

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.uniform[0] > self.uniform[1]:
            raise SettingError("uniform", f"is {list(self.uniform)}; give {self.mend('uniform')}")
        return self


def _coefficient(value: Any) -> float | Uniform:
    if isinstance(value, dict):
        return Uniform(**value)
    if isinstance(value, Uniform):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e6:
        raise ValueError("not a coefficient")
    return float(value)


Coefficients = tuple[Annotated[float | Uniform, PlainValidator(_coefficient)], ...]
A_LIST = "a list, such as [0.7] or [{ uniform = [0.0, 0.9] }]"


class ArimaDemand(Correlated):
    """A seasonal ARIMA process with normal innovations, warmed up and kept from going negative.

    The process runs unseen for 200 periods or 10 seasons, and longer if its AR part forgets
    slowly. A process with differences is then shifted so that its last unseen season averages
    `mean`. If a replication would still go negative, the smallest constant that prevents it is
    added to all its periods: unlike clipping, that leaves the process what it was.

    The replication is then noted. The constant depends on the whole run, so a longer test can raise
    the level of earlier periods. A higher `mean` makes this rarer.

    The model is (1 − φB)(1 − B)^d y = (1 + θB)ε, with seasonal factors alike. A seasonal pattern,
    and the slope of a twice-differenced process, are already there in period 0. Random AR
    coefficients are drawn again until they are stationary.
    """

    kind: Literal["arima"] = "arima"
    ar: Coefficients = setting((), "AR coefficients", give=A_LIST)
    d: Whole = setting(0, "Differences", give="0, 1 or 2", ge=0, le=2)
    ma: Coefficients = setting((), "MA coefficients, which enter with a plus sign", give=A_LIST)
    seasonal_ar: Coefficients = setting((), "Seasonal AR coefficients", give=A_LIST)
    seasonal_d: Whole = setting(0, "Seasonal differences", give="0 or 1", ge=0, le=1)
    seasonal_ma: Coefficients = setting((), "Seasonal MA coefficients", give=A_LIST)
    season_length: Whole = setting(
        1, "Periods in a season", give="a whole number up to 1,000, such as 12", ge=1, le=1000
    )
    mean: Number = setting(
        100.0,
        "The mean, or the starting level if there are differences",
        give="a number, 0 or more",
        ge=0,
        le=1e100,
    )
    sigma: Number = setting(
        10.0, "Standard deviation of the innovations", give="a number, 0 or more", ge=0, le=1e100
    )

    @model_validator(mode="after")
    def _is_a_process(self) -> Self:
        if self.season_length == 1 and (self.seasonal_ar or self.seasonal_d or self.seasonal_ma):
            raise SettingError("season_length", "is needed for seasonal terms; give 2 or more")
        for key in TERMS:
            span = self.season_length if key.startswith("seasonal") else 1
            if (lags := span * len(getattr(self, key))) > MOST_LAGS:
                problem = f"looks back {lags:,} periods, and the limit is {MOST_LAGS:,}"
                raise SettingError(key, f"{problem}; give fewer coefficients")
        for key in ("ar", "seasonal_ar"):
            if _draw(getattr(self, key), np.random.default_rng(0), stationary=True) is None:
                raise SettingError(
                    key,
                    "is not stationary; give smaller coefficients (one alone must lie between "
                    "-1 and 1), and use d or seasonal_d for a unit root",
                )
        return self

    def generate(self, streams: Streams, periods: int) -> Realisation:
        models = self._models(streams)
        first_pass = self._deviations(models, streams, periods)
        first_block = next(first_pass)
        lowest = first_block.min(axis=1)
        for block in first_pass:
            lowest = np.minimum(lowest, block.min(axis=1))
        levels = np.maximum(self.mean, -lowest)
        # A run of several blocks is generated again rather than kept in memory.
        whole = first_block.shape[1] == periods
        blocks = [first_block] if whole else self._deviations(models, streams, periods)
        if not (self.d or self.seasonal_d):
            models = [
                model if level == self.mean else replace(model, mean=float(level))
                for model, level in zip(models, levels, strict=True)
            ]
        lifted = "demand was lifted so that it is never negative"
        notes = [lifted if level > self.mean else "" for level in levels]
        return Realisation((block + levels[:, None] for block in blocks), models, notes)

    def _models(self, streams: Streams) -> list[ArimaParameters]:
        if any(isinstance(term, Uniform) for key in TERMS for term in getattr(self, key)):
            return [self._model(generator) for generator in streams.generators("coefficients")]
        return [self._model(np.random.default_rng(0))] * len(streams.replications)

    def _model(self, generator: np.random.Generator) -> ArimaParameters:
        terms = {}
        for key in TERMS:
            if (drawn := _draw(getattr(self, key), generator, key.endswith("ar"))) is None:
                raise InputError(f"demand.{key} is almost never stationary; narrow its ranges")
            terms[key] = drawn
        differencing = Differencing(self.d, self.seasonal_d, self.season_length)
        mean = 0.0 if differencing.span else self.mean
        return ArimaParameters(**terms, differencing=differencing, mean=mean)

    def _deviations(
        self, models: list[ArimaParameters], streams: Streams, periods: int
    ) -> Iterator[Array]:
        """Blocks of demand less its level."""
        arma = _Filter([m.expanded_ar for m in models], [m.expanded_ma for m in models])
        differencing = models[0].differencing
        sums = _Filter([differencing.lags] * len(models), [np.empty(0)] * len(models))
        warm_up = max(WARM_UP, WARM_UP_SEASONS * self.season_length, arma.size)
        settling = {model: _settling_time(model) - warm_up for model in set(models)}
        for row, (model, replication) in enumerate(zip(models, streams.replications, strict=True)):
            if settling[model] > 0:
                earlier = streams.generator("settling", replication)
                arma.run(earlier.standard_normal((1, settling[model])), slice(row, row + 1))
        normals = streams.normals("demand", self.correlation, unseen=warm_up)
        unseen = sums.run(arma.run(normals(warm_up)))
        last_season = sum_last_axis(unseen[:, -self.season_length :]) / self.season_length
        start = last_season[:, None] if differencing.span else 0.0
        for length in block_lengths(periods):
            yield self.sigma * (sums.run(arma.run(normals(length))) - start)


def _draw(terms: Coefficients, generator: np.random.Generator, stationary: bool) -> Array | None:
    """Values for one polynomial, drawn again until they are stationary if they have to be."""
    for _ in range(DRAWS_FOR_STATIONARITY):
        values = np.array(
            [generator.uniform(*t.uniform) if isinstance(t, Uniform) else t for t in terms]
        )
        if not (stationary and terms) or roots_outside(values, -1.0, 1.0):
            return values
    return None


def _settling_time(model: ArimaParameters) -> int:
    """Periods, to a factor of two, until the AR part has forgotten all but 1% of its start."""
    periods = WARM_UP
    while periods < LONGEST_SETTLING:
        if roots_outside(model.expanded_ar, -1.0, math.exp(math.log(100) / periods)):
            break
        periods *= 2
    return periods


class _Filter:
    """y(t) = Σ arᵢ y(t − i) + x(t) + Σ maᵢ x(t − i) for each row, continued from block to block."""

    def __init__(self, ar: list[Array], ma: list[Array]) -> None:
        self._ar, self._ma = np.split(padded(ar + ma), 2)
        self.size = self._ar.shape[1]
        self._state = np.zeros((len(ar), self.size + 1))

    def run(self, values: Array, rows: slice = slice(None)) -> Array:
        values = np.asfortranarray(values)
        if self.size:
            _filter_in_place(self._ar[rows], self._ma[rows], self._state[rows], values.T)
        return values


@kernel
def _filter_in_place(ar: Array, ma: Array, state: Array, values: Array) -> None:
    """`values` is `(periods, rows)`."""
    for t in range(len(values)):
        for row in range(values.shape[1]):
            given = values[t, row]
            values[t, row] = result = given + state[row, 0]
            for i in range(ar.shape[1]):
                state[row, i] = state[row, i + 1] + ma[row, i] * given + ar[row, i] * result
