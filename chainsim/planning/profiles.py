"""How much more than its level an item sells in each period, by season or by promotion."""

from typing import NamedTuple

import numpy as np

from chainsim.base.arrays import Array
from chainsim.planning.history import History, with_rows
from chainsim.planning.series import average, counted, discounted, lagged, ratio

OWN_SEASONS = (1.5, 0.1)
"""For how many seasons of an item's own record the pattern of all items counts."""
OWN_PROMOTIONS = 20
"""For how many periods of an item's own record the uplift of all items counts."""
LARGEST_INDEX, SMALLEST_INDEX = 20.0, 0.02


class Profile(NamedTuple):
    """In row t: the index of period t, and the mean index of the horizon that follows it.

    `ahead` is NaN where it cannot be known at t. A row of `now` may look forward only as far as the
    first row that has an `ahead`.
    """

    now: Array
    ahead: Array

    def times(self, other: "Profile") -> "Profile":
        return Profile(self.now * other.now, self.ahead * other.ahead)


FLAT = Profile(np.ones((1, 1)), np.ones((1, 1)))


def seasonal(demand: Array, season: int, horizon: int) -> list[Profile]:
    """The pattern of all items, and each item's own, shrunk towards that by much and by little."""
    periods = len(demand)
    if periods < season:
        return []
    profiles = []
    # The first season has only itself to go by, so no forecast uses its index before it is over.
    first, later = _indices(demand[:season], season, horizon), _indices(demand, season, horizon)
    for own, carried in zip(first, later, strict=True):
        index = np.maximum(np.vstack([own[season:], carried[season:]]), SMALLEST_INDEX)
        starts = 1 + np.arange(horizon) % season
        ahead = np.zeros_like(index[:periods])
        for start in starts:
            ahead += index[start : start + periods] / horizon
        ahead[: season - 1] = np.nan
        profiles.append(Profile(index[:periods], ahead))
    return profiles


def _indices(demand: Array, season: int, horizon: int) -> list[Array]:
    ratios, weights = _ratios_to_season_mean(demand, season, horizon)
    pooled = ((weights * np.nan_to_num(ratios)).sum(axis=1) + 1) / (weights.sum(axis=1) + 1)
    shared = _carried_forward(pooled[:, None], season, np.ones(1), 0.1)
    return [shared, *(_carried_forward(ratios, season, shared, k) for k in OWN_SEASONS)]


def _ratios_to_season_mean(demand: Array, season: int, horizon: int) -> tuple[Array, Array]:
    """The mean is centred, as far as it can be and still be known when the ratio is needed.

    An item weighs in the pool by the share of periods in which it sells.
    """
    reach = min(season // 2, max(season - horizon, 0))
    ends = np.clip(np.arange(len(demand)) + reach + 1, season, len(demand))

    def window(values: Array) -> Array:
        sums = np.vstack([np.zeros(values.shape[1]), discounted(values, 0.0)])
        return np.asarray(sums[ends] - sums[ends - season])

    sold = np.maximum(demand, 0)
    records, sales = window(demand * 0 + 1), window(np.sign(sold))
    means = np.where((records >= 0.75 * season) & (sales > 0), ratio(window(sold), records), 0)
    ratios = np.minimum(ratio(sold, means, np.nan), LARGEST_INDEX)
    return ratios, np.where(np.isnan(ratios), 0, ratio(sales, records))


def _carried_forward(ratios: Array, season: int, prior: Array, strength: float) -> Array:
    """Each period's index from earlier seasons, to one season past the end."""
    periods, keep = len(ratios), 0.8 if season > 7 else 0.9
    sums, counts = np.zeros((2, periods + season, ratios.shape[1]))
    for start in range(0, periods, season):
        now = slice(start, min(start + season, periods))
        later = slice(now.start + season, now.stop + season)
        sums[later] = keep * sums[now] + np.nan_to_num(ratios[now])
        counts[later] = keep * counts[now] + ~np.isnan(ratios[now])
    return np.asarray((sums + strength * prior) / (counts + strength))


def promotional(history: History, horizon: int) -> Profile:
    """Uplift from a regression of log demand on the promotion columns, both less their levels."""
    demand, periods = history.launched, len(history.demand)
    columns = [with_rows(table, periods + horizon) for table in history.promotions]
    logs = np.log(np.maximum(demand, 0) + 0.1 * history.mean + 1e-200)
    past = [column[:periods] + demand * 0 for column in columns]

    def surprise(values: Array) -> Array:
        return values - lagged(ratio(discounted(values, 0.1), counted(values, 0.1), np.nan), 1)

    effects = _effects(np.stack([surprise(column) for column in past], axis=-1), surprise(logs))
    usual = np.stack([average(column) for column in past], axis=-1)
    planned = np.stack(columns, axis=-1)

    def index(step: int) -> Array:
        exponent = (effects * (planned[step : step + periods] - usual)).sum(axis=-1)
        return np.asarray(np.exp(np.clip(exponent, *np.log([SMALLEST_INDEX, LARGEST_INDEX]))))

    ahead = np.zeros(demand.shape)
    for step in range(1, horizon + 1):
        ahead += index(step) / horizon
    return Profile(np.nan_to_num(index(0), nan=1.0), ahead)


def _effects(causes: Array, outcome: Array) -> Array:
    """`(periods, items, columns)`: each item's coefficients so far, shrunk towards the pool's."""
    _, items, columns = causes.shape
    known = ~np.isnan(outcome + causes.sum(axis=-1))
    causes, outcome = np.where(known[..., None], causes, 0), np.where(known, outcome, 0)
    grams, moments = np.zeros((items, columns, columns)), np.zeros((items, columns))
    effects = np.empty(causes.shape)
    for period, records in enumerate(np.maximum(known.sum(axis=1).cumsum(), 1)):
        grams += causes[period, :, :, None] * causes[period, :, None, :]
        moments += causes[period] * outcome[period, :, None]
        gram = grams.sum(axis=0)
        spread = np.where(np.diag(gram) > 1e-18, np.diag(gram) / records, 1.0)
        pooled = np.linalg.solve(gram + 2 * np.diag(spread), moments.sum(axis=0))
        pull = OWN_PROMOTIONS * spread
        right = (moments + pull * pooled)[..., None]
        effects[period] = np.linalg.solve(grams + np.diag(pull), right)[..., 0]
    return effects
