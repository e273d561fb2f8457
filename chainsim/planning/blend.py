"""A weighted mean of simple forecasts, whose weights follow their recent errors."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.planning.history import History, with_rows
from chainsim.planning.profiles import FLAT, Profile, promotional, seasonal
from chainsim.planning.series import coming, counted, discounted, lagged, ratio

SMOOTHING = (0.01, 0.1, 0.3, 0.7)
FORGETTING = 0.03
FORGOTTEN = 0.9
"""The most of their relevance that errors lose, where the season has clearly helped since."""
LEARNING = 0.6
"""The log weight that a member loses for each independent error, per log of its relative size."""


class Outlook(NamedTuple):
    """Row t is known at the end of period t.

    Attributes:
        forecast: Demand over the horizon.
        spread: The standard deviation of the forecasts that were blended.
        first_season: The first row that had a whole season behind it.
        relevance: `(periods,)`. How much errors from before that row still say about those to come.
    """

    forecast: Array
    spread: Array
    first_season: int
    relevance: Array

    @property
    def seasonal_gain(self) -> Array:
        """`(periods,)`. From 0, until the season has helped, to 1 where it clearly has."""
        return (1 - self.relevance) / FORGOTTEN

    @classmethod
    def of(cls, forecast: Array) -> "Outlook":
        return cls(forecast, np.zeros(forecast.shape), 0, np.ones(len(forecast)))


def blend(history: History, horizon: int, *, seasons: bool, informed: bool) -> Outlook:
    """Each member is a smoothed level times a profile; where it is unknown, the plain level."""
    demand = history.launched
    lengths = [n for n in history.seasons if seasons and n <= len(demand)]
    sums = [discounted(demand, rate) for rate in SMOOTHING]
    counts = [counted(demand, rate) for rate in SMOOTHING]

    def members(profile: Profile) -> list[Array]:
        """Periods with a low index say little about the level, so the slowest one fills in."""
        exposures = [discounted(profile.now + demand * 0, rate) for rate in SMOOTHING]
        slowest, levels = ratio(sums[0], exposures[0]), []
        for sold, exposure, count in zip(sums, exposures, counts, strict=True):
            lacking = np.maximum(count / 2 - exposure, 0)
            levels.append(ratio(sold + lacking * slowest, exposure + lacking))
        return [np.maximum(level, 0) * profile.ahead * horizon for level in levels]

    def add(forecasts: list[Array], otherwise: list[Array]) -> list[Array]:
        team.extend(np.where(np.isnan(a), b, a) for a, b in zip(forecasts, otherwise, strict=True))
        return team[-len(forecasts) :]

    team = members(FLAT)
    base, uplift = team[:], FLAT
    if informed and history.promotions:
        uplift = promotional(history, horizon)
        base = add(members(uplift), base)
    if informed and history.supplied is not None:
        own = supplied(history, horizon)
        add([own] * len(SMOOTHING), base)
        add(_corrected(history, own), base)
    unseasonal = len(team)
    for length in lengths:
        for profile in seasonal(demand / uplift.now, length, horizon):
            add(members(profile.times(uplift)), base)

    forecasts, actual = np.array(team), coming(demand, horizon)
    team.clear()
    scores = _scores(forecasts, actual, horizon)
    weights = _weights(scores)
    forecast = np.einsum("mpi,mpi->pi", weights, forecasts)
    spread = np.sqrt(np.einsum("mpi,mpi->pi", weights, (forecasts - forecast) ** 2))
    if not lengths:
        return Outlook(forecast, spread, 0, np.ones(len(demand)))
    without = np.einsum("mpi,mpi->pi", _weights(scores[:unseasonal]), forecasts[:unseasonal])
    actual[: lengths[-1] - 1] = np.nan
    errors = [ratio(np.abs(actual - each), history.mean) for each in (forecast, without)]
    totals = [np.nansum(lagged(each, horizon), axis=1).cumsum() for each in errors]
    gain = np.clip(5 * (1 - ratio(totals[0], totals[1], 1.0)), 0, 1)
    return Outlook(forecast, spread, lengths[-1] - 1, 1 - FORGOTTEN * gain)


def supplied(history: History, horizon: int) -> Array:
    """The planner's forecast of the horizon; NaN unless each of its periods has one."""
    assert history.supplied is not None
    periods = len(history.demand)
    return np.maximum(coming(with_rows(history.supplied, periods + horizon), horizon)[:periods], 0)


def _corrected(history: History, own: Array) -> list[Array]:
    """The planner's forecast, times the recent ratio of demand to it."""
    assert history.supplied is not None
    expected = with_rows(history.supplied, len(own)) + history.launched * 0
    sold = history.launched + expected * 0
    biases = (ratio(discounted(sold, r), discounted(expected, r), 1.0) for r in SMOOTHING)
    return [own * np.clip(bias, 0, 10) for bias in biases]


def _scores(forecasts: Array, actual: Array, horizon: int) -> Array:
    """Log weights, from an item's own absolute errors and, as much, from those of all items."""
    losses = np.abs(actual - forecasts)
    for loss in losses:
        loss[:] = discounted(lagged(loss, horizon), FORGETTING)
    usual = losses.mean(axis=0)
    evidence = counted(lagged(actual, horizon), FORGETTING) / horizon * (usual > 0)
    most, total = evidence.max(axis=1, keepdims=True), evidence.sum(axis=1, keepdims=True)
    for loss in losses:
        own = evidence * np.log(ratio(loss, usual, 1.0) + 1e-3)
        loss[:] = -LEARNING * (own + most * ratio(own.sum(axis=1, keepdims=True), total))
    return np.asarray(losses)


def _weights(scores: Array) -> Array:
    weights = np.exp(scores - scores.max(axis=0))
    weights /= weights.sum(axis=0)
    return np.asarray(weights)
