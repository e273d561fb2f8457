"""Lead times: fixed ones, and those that are drawn anew for each shipment.

The forecast covers the mean protection interval. It is scored once the longest interval has passed,
against the demand of a drawn one, so `cum_rmse` includes the lead time's own spread. With a review
period above 1, a cycle ends just before its shipment really arrives.

With `crossing = false`, lead times are longer than drawn. The node plans for that as if every
review placed an order, so it holds too much if orders are much rarer.
"""

import math
from functools import cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from chainsim.base.arrays import Array
from chainsim.base.errors import SettingError
from chainsim.base.settings import REQUIRED, Flag, Number, Role, Spec, Whole, setting
from chainsim.theory.interval import Interval

LONGEST = 1000
GEOMETRIC_TAIL = 1e-4
Periods = Annotated[Whole, Field(ge=0, le=LONGEST)]
A_LEAD_TIME = "a whole number of periods, from 0 to 1,000"


class RandomLeadTime(Spec):
    """What every distribution of lead times has."""

    crossing: Flag = setting(
        True,
        "Whether a shipment may overtake an earlier one; if not, it waits for it",
        give="true or false",
    )

    def probabilities(self) -> Array:
        """Of the lead times 0, 1, 2, …, up to the longest."""
        raise NotImplementedError


class UniformLeadTime(RandomLeadTime):
    """Every whole number from `low` to `high` is equally likely."""

    kind: Literal["uniform"] = "uniform"
    low: Periods = setting(REQUIRED, "The shortest", give=A_LEAD_TIME)
    high: Periods = setting(REQUIRED, "The longest", give=A_LEAD_TIME)

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.high < self.low:
            raise SettingError("high", f"is {self.high}; give at least low, {self.low}")
        return self

    def probabilities(self) -> Array:
        return (np.arange(self.high + 1) >= self.low) / (self.high - self.low + 1)


class GeometricLeadTime(RandomLeadTime):
    """In each period a shipment arrives with chance `p`, so the mean lead time is 1 / p − 1.

    The longest lead time is the one that all but one shipment in 10,000 would meet.
    """

    kind: Literal["geometric"] = "geometric"
    p: Number = setting(
        REQUIRED, "The chance of arriving", give="a fraction from 0.01 to 1", ge=0.01, le=1
    )

    def probabilities(self) -> Array:
        count = 1 if self.p == 1 else math.ceil(math.log(GEOMETRIC_TAIL) / math.log1p(-self.p))
        reaches = (1 - self.p) ** np.arange(count)
        return np.append(self.p * reaches[:-1], reaches[-1])


class DiscreteLeadTime(RandomLeadTime):
    """Any distribution: a list of lead times, such as those of past deliveries."""

    kind: Literal["discrete"] = "discrete"
    values: tuple[Periods, ...] = setting(
        REQUIRED, "Lead times", give="a list of whole numbers from 0 to 1,000", min_length=1
    )
    weights: tuple[Annotated[Number, Field(gt=0, le=1e100)], ...] | None = setting(
        None, "Their chances, or counts; equal if absent", give="a list of positive numbers"
    )

    @model_validator(mode="after")
    def _one_each(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.values):
            raise SettingError(
                "weights", f"has {len(self.weights)} entries; give one for each value"
            )
        return self

    def probabilities(self) -> Array:
        counts = np.bincount(self.values, self.weights)
        return np.asarray(counts / counts.sum())


class GammaLeadTime(RandomLeadTime):
    """From a mean and a standard deviation, as an ERP keeps them.

    Lead times are whole periods with that mean. They vary by `sigma`, or by as little as whole
    periods can. All but one shipment in 500 would meet the longest.
    """

    kind: Literal["gamma"] = "gamma"
    mean: Number = setting(REQUIRED, "In periods", give="a number above 0, up to 500", gt=0, le=500)
    sigma: Number = setting(
        REQUIRED, "The standard deviation", give="a number above 0, up to 100", gt=0, le=100
    )

    def probabilities(self) -> Array:
        from scipy.optimize import brentq

        def excess(sigma: float) -> float:
            chances = self._in_whole_periods(sigma)
            deviations = np.arange(len(chances)) - self.mean
            return float(chances @ deviations**2 - self.sigma**2)

        least, most = self.sigma / 1000, 1.5 * self.sigma
        if excess(least) >= 0 or excess(most) <= 0:
            return self._in_whole_periods(least if excess(least) >= 0 else self.sigma)
        return self._in_whole_periods(brentq(excess, least, most))

    def _in_whole_periods(self, sigma: float) -> Array:
        """Each of many equally likely times is shared between the whole periods on either side."""
        from scipy.special import gammaincinv

        shape = min(max(self.mean / max(sigma, 1e-300), 1e-3), 1e6) ** 2
        times = gammaincinv(shape, (np.arange(250) + 0.5) / 250) + 1e-300
        times = np.minimum(times * (self.mean / times.mean()), LONGEST - 1)
        below, part = times.astype(np.int64), times % 1
        counts = np.bincount(np.append(below, below + 1), np.append(1 - part, part))
        counts = np.trim_zeros(np.where(counts > 0.25, counts, 0.0), "b")
        return np.asarray(counts / counts.sum())


LEAD_TIMES = Role[RandomLeadTime](
    "probabilities", UniformLeadTime, GeometricLeadTime, DiscreteLeadTime, GammaLeadTime
)


def as_lead_time(value: Any) -> float | RandomLeadTime:
    if isinstance(value, dict | RandomLeadTime):
        return LEAD_TIMES.resolve(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= LONGEST:
        raise ValueError("not a lead time")
    return int(value) if value % 1 == 0 else value


@cache
def protection_interval(
    lead_time: float | RandomLeadTime, review_period: int, order_delay: int = 0
) -> Interval:
    """A shipment that may not overtake is on time only if all those before it are."""
    if not isinstance(lead_time, RandomLeadTime):
        if order_delay:
            return protection_interval(lead_time + order_delay, review_period, 0)
        whole, part = int(lead_time), lead_time % 1
        shorter = Interval.fixed(whole + review_period, review_period)
        if not part:
            return shorter
        longer = Interval.fixed(whole + 1 + review_period, review_period)
        return Interval.split([(1 - part, shorter), (part, longer)])
    chances = lead_time.probabilities()
    if not lead_time.crossing:
        within = np.cumsum(chances)
        within = np.array([within[k::review_period].prod() for k in range(len(within))])
        chances = np.diff(within, prepend=0.0)
    chances = chances[max(-order_delay, 0) :]  # A node's own service time is a negative delay.
    chances = np.pad(chances, (max(order_delay, 0) + review_period - 1, 0))
    return Interval(chances, review_period, lead_time.crossing)
